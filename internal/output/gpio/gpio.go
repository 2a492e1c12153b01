// Package gpio connects the daemon to a board's GPIO lines.
package gpio

import (
	"context"
	"errors"
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

const (
	tick      = 50 * time.Millisecond // also half a period of the pulsed line
	blinkTime = 250 * time.Millisecond
	// An obstacle must recede this far beyond the distance to clear, or noise would rattle the output.
	hysteresis = 1.05
)

// Lines drives the configured lines. As a sink it takes the maps that decide the obstacle outputs.
type Lines struct {
	distance                       float64
	obstacle                       *Alarm
	trigger, strobe, health, pulse gpio.PinIO // nil if unused
	triggers                       chan struct{}
	stop                           context.CancelFunc
	running                        sync.WaitGroup
}

// Open claims the lines. The health LED is lit while healthy reports true, and blinks otherwise.
func Open(options config.GPIO, healthy func() bool) (*Lines, error) {
	l, err := claimOutputs(options)
	if err != nil {
		return nil, err
	}
	if l.trigger, err = claim(options.Trigger, func(line gpio.PinIO) error { return line.In(gpio.PullDown, gpio.RisingEdge) }); err != nil {
		return nil, err
	}
	var ctx context.Context
	ctx, l.stop = context.WithCancel(context.Background())
	if l.trigger != nil {
		l.triggers = make(chan struct{}, 1)
		l.running.Go(func() { l.listen(ctx) })
	}
	if l.health != nil || l.pulse != nil {
		l.running.Go(func() { l.refresh(ctx, healthy) })
	}
	return l, nil
}

// MakeSafe sets the outputs as a daemon leaves them when it stops: the obstacle line active, and the
// others low. It is for after a crash, as some kernels keep driving a line that was released.
func MakeSafe(options config.GPIO) error {
	_, err := claimOutputs(options)
	return err
}

// claimOutputs tries every line, so that a mistake in one leaves no other unsafe.
func claimOutputs(options config.GPIO) (*Lines, error) {
	l := &Lines{distance: options.Distance}
	var errs [4]error
	l.obstacle, errs[0] = OpenAlarm(options.Obstacle, options.ActiveLow)
	l.pulse, errs[1] = claimOutput(options.ClearPulse, false)
	l.strobe, errs[2] = claimOutput(options.Strobe, false)
	l.health, errs[3] = claimOutput(options.Health, false)
	return l, errors.Join(errs[:]...)
}

// Triggers delivers each rising edge; it is nil without a trigger line. One edge waits
// while a frame is being made, and further ones are lost.
func (l *Lines) Triggers() <-chan struct{} { return l.triggers }

// Strobe switches the strobe line.
func (l *Lines) Strobe(on bool) { _ = set(l.strobe, on) }

// Write decides the obstacle outputs. An unknown distance counts as an obstacle.
func (l *Lines) Write(_ context.Context, m *sink.Map) error {
	limit := l.distance
	if l.obstacle.Active() {
		limit *= hysteresis
	}
	if m.Scan != nil && m.Blind == "" && m.Scan.Nearest() >= limit {
		return l.obstacle.ClearUntil(m.Expires)
	}
	return l.obstacle.ClearUntil(time.Time{})
}

// Close leaves the obstacle output active, since nothing watches any more, and the others low.
func (l *Lines) Close() error {
	l.stop()
	l.running.Wait()
	return errors.Join(l.obstacle.Close(), set(l.pulse, false), set(l.strobe, false), set(l.health, false))
}

func (l *Lines) listen(ctx context.Context) {
	for ctx.Err() == nil {
		asked := time.Now()
		if !l.trigger.WaitForEdge(tick) {
			time.Sleep(tick - time.Since(asked)) // a failing driver returns at once
			continue
		}
		select {
		case l.triggers <- struct{}{}:
		default:
		}
	}
}

// refresh runs apart from the frame loop, so that the lines tell the truth when that is stuck.
func (l *Lines) refresh(ctx context.Context, healthy func() bool) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for ticks := 0; ; ticks++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			// A line that fails stops changing, which is its safe state.
			_ = set(l.pulse, ticks%2 == 0 && !l.obstacle.Active())
			_ = set(l.health, l.health != nil && healthy() || ticks/int(blinkTime/tick)%2 == 0)
		}
	}
}
