// Package pins connects the daemon to a board's GPIO lines.
package pins

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/host/v3"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

const (
	tick      = 50 * time.Millisecond
	blinkTime = 250 * time.Millisecond
	// An obstacle must recede this far beyond the distance to clear, or noise would rattle the output.
	hysteresis = 1.05
)

// Pins drives the lines. As a sink it takes the maps that decide the obstacle output.
type Pins struct {
	options                           config.GPIO
	nearest                           func(*sink.Map) float64
	trigger, strobe, health, obstacle gpio.PinIO // nil if unused
	triggers                          chan struct{}
	stop                              context.CancelFunc
	running                           sync.WaitGroup

	mu         sync.Mutex
	clearUntil time.Time // the way is known to be free until then
}

// Open claims the lines. The health LED is lit while healthy reports true, and blinks otherwise.
// Nearest gives the metres to a map's nearest obstacle.
func Open(options config.GPIO, healthy func() bool, nearest func(*sink.Map) float64) (*Pins, error) {
	p := &Pins{options: options, nearest: nearest}
	low := func(pin gpio.PinIO) error { return pin.Out(gpio.Low) }
	err := errors.Join(
		claim(&p.obstacle, options.Obstacle, func(pin gpio.PinIO) error { return pin.Out(gpio.Level(!options.ActiveLow)) }),
		claim(&p.trigger, options.Trigger, func(pin gpio.PinIO) error { return pin.In(gpio.PullDown, gpio.RisingEdge) }),
		claim(&p.strobe, options.Strobe, low),
		claim(&p.health, options.Health, low))
	if err != nil {
		return nil, err
	}
	var ctx context.Context
	ctx, p.stop = context.WithCancel(context.Background())
	if p.trigger != nil {
		p.triggers = make(chan struct{}, 1)
		p.running.Go(func() { p.listen(ctx) })
	}
	if p.health != nil || p.obstacle != nil {
		p.running.Go(func() { p.refresh(ctx, healthy) })
	}
	return p, nil
}

func claim(pin *gpio.PinIO, name string, prepare func(gpio.PinIO) error) error {
	if name == "" {
		return nil
	}
	if gpioreg.ByName(name) == nil {
		if _, err := host.Init(); err != nil {
			return fmt.Errorf("cannot load the GPIO drivers: %w", err)
		}
	}
	if *pin = gpioreg.ByName(name); *pin == nil {
		return fmt.Errorf("no GPIO line is named %q among the %d found; see gpioinfo for names, and check access to /dev/gpiochip*",
			name, len(gpioreg.All()))
	}
	if err := prepare(*pin); err != nil {
		return fmt.Errorf("cannot use GPIO line %s: %w", name, err)
	}
	return nil
}

// Triggers delivers each rising edge; it is nil without a trigger line. One edge waits
// while a frame is being made, and further ones are lost.
func (p *Pins) Triggers() <-chan struct{} { return p.triggers }

// Strobe switches the strobe line.
func (p *Pins) Strobe(on bool) { _ = set(p.strobe, on) }

// Write decides the obstacle output. An unknown distance counts as an obstacle.
func (p *Pins) Write(_ context.Context, m *sink.Map) error {
	if p.obstacle == nil {
		return nil
	}
	nearest := p.nearest(m)
	p.mu.Lock()
	limit := p.options.Distance
	if time.Now().After(p.clearUntil) {
		limit *= hysteresis
	}
	p.clearUntil = time.Time{}
	if nearest >= limit {
		p.clearUntil = m.Expires
	}
	p.mu.Unlock()
	return p.showObstacle()
}

// Close leaves the obstacle output active, since nothing watches any more, and the others low.
func (p *Pins) Close() error {
	p.stop()
	p.running.Wait()
	p.clearUntil = time.Time{}
	return errors.Join(p.showObstacle(), set(p.strobe, false), set(p.health, false))
}

func (p *Pins) showObstacle() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	return set(p.obstacle, time.Now().After(p.clearUntil) != p.options.ActiveLow)
}

func (p *Pins) listen(ctx context.Context) {
	for ctx.Err() == nil {
		asked := time.Now()
		if !p.trigger.WaitForEdge(tick) {
			time.Sleep(tick - time.Since(asked)) // a failing driver returns at once
			continue
		}
		select {
		case p.triggers <- struct{}{}:
		default:
		}
	}
}

// refresh runs apart from the frame loop, so that the lines tell the truth when that is stuck.
func (p *Pins) refresh(ctx context.Context, healthy func() bool) {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for ticks := 0; ; ticks++ {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			_ = p.showObstacle() // Write reports a failing line
			_ = set(p.health, healthy() || ticks/int(blinkTime/tick)%2 == 0)
		}
	}
}

func set(pin gpio.PinIO, high bool) error {
	if pin == nil {
		return nil
	}
	return pin.Out(gpio.Level(high))
}
