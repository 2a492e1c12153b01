package runtime

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"runtime/debug"
	"time"

	"github.com/saddle-vision/saddle/sink"
)

const (
	// turnTime is how long the loop works or waits before it sees to its other duties.
	turnTime = 100 * time.Millisecond
	// Autopilots give up on a sensor after this long.
	usualMaxAge = 500 * time.Millisecond
)

// run is the frame loop.
func (d *Daemon) run(ctx context.Context) error {
	for {
		err := d.turn(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case errors.Is(err, io.EOF):
			return d.finish(ctx)
		case err == nil:
			err = d.attend()
		case d.fallback != nil:
			err, d.fallback = d.revert(d.fallback, err), nil
		}
		if err != nil {
			return err
		}
	}
}

// turn makes maps for a short while. One deadline for several frames spares each an allocation.
func (d *Daemon) turn(ctx context.Context) error {
	wait, cancel := context.WithTimeout(ctx, min(turnTime, cmp.Or(d.supervisor.watchdog/8, turnTime)))
	defer cancel()
	for {
		if !d.frameWaits {
			if err := d.gate.next(wait, d.stream, &d.frame); errors.Is(err, wait.Err()) && err != nil {
				return nil
			} else if err != nil {
				return err
			}
		}
		d.frameWaits = !d.stream.Live()
		if err := d.process(ctx); err != nil {
			return err
		}
		d.frameWaits = false
	}
}

// attend does what is due between frames.
func (d *Daemon) attend() error {
	d.supervisor.alive()
	d.log.catchUp()
	d.mu.Lock()
	problem, frames, computeMS := d.state.problem(d.state.camera()), d.state.Frames, d.state.ComputeMS
	d.mu.Unlock()
	d.supervisor.report(problem, frames, computeMS)
	select {
	case r := <-d.reloads:
		return d.reload(r)
	default:
		return nil
	}
}

// process turns the frame into a map and publishes it.
func (d *Daemon) process(ctx context.Context) error {
	if d.engine == nil || d.engine.Size != d.frame.Left.Rect.Size() {
		// A camera has a newer frame by the time that the plan is made.
		if err := d.replaceEngine(ctx); err != nil || d.engine == nil || d.stream.Live() && !d.gate.onRequest() {
			return err
		}
	}
	compute := d.engine.Consume
	if d.frameWaits { // it may be needed again
		compute = d.engine.Compute
	}
	m, err := compute(&d.frame)
	if m == nil {
		return err
	}
	defer m.Release()
	if err := d.watch(m); err != nil {
		return err
	}
	d.fallback = nil
	m.Expires = m.Captured.Add(d.maxAge())
	d.watchZones(m)
	d.update(func(s *state) { s.count(m, d.engine.governor.Budget) })
	d.watchGap(m.Stats.GapPerCell())
	if !d.stream.Live() {
		d.awaitDisk(ctx, 1)
	}
	d.outputs.hub.Publish(m)
	d.stream.WantColor(d.engine.ColorWanted())
	return d.govern(m.Compute)
}

// maxAge does not follow the measured times: when the board slows down, maps do go stale.
func (d *Daemon) maxAge() time.Duration {
	frame := max(d.engine.planned, period(d.setup.Plan.FPS), period(d.setup.Capture.FPS))
	return cmp.Or(d.setup.MaxAge, max(usualMaxAge, 4*frame))
}

// awaitDisk waits until no output to disk has more than so many maps to write.
func (d *Daemon) awaitDisk(ctx context.Context, maps int) {
	for d.outputs.behind(maps) && ctx.Err() == nil {
		d.supervisor.alive()
		time.Sleep(time.Millisecond)
	}
}

// replaceEngine plans for the size of the frame. A camera whose pictures do not suit the settings
// leaves the daemon waiting without an engine, since it may come back in its usual mode.
func (d *Daemon) replaceEngine(ctx context.Context) error {
	size := d.frame.Left.Rect.Size()
	if size == d.refused {
		return nil
	}
	d.dropEngine()
	var e *engine
	err := d.checkSize(size)
	if err == nil {
		e, err = newEngine(ctx, d.setup.recipe, &d.frame, d.supervisor.alive)
	}
	if err != nil {
		if !d.stream.Live() || d.fallback != nil || ctx.Err() != nil {
			return err
		}
		d.refused = size
		d.update(func(s *state) { s.unusable = err.Error() })
		d.log.say("plan", "%v", err)
		return nil
	}
	d.engine = e
	d.keepSize(size)
	plan := e.plan(ctx, &d.frame, d.supervisor.alive)
	d.log.say("plan", "%v", plan)
	d.warn("budget", plan.Problem)
	debug.FreeOSMemory() // the loop makes too little garbage for the last engine to be collected soon
	return nil
}

func (d *Daemon) dropEngine() {
	if d.engine != nil {
		d.engine.Close()
	}
	d.engine, d.refused = nil, image.Point{}
	d.update(func(s *state) { s.unusable = "" })
	d.warn("budget", "")
	d.warn(fitTopic, "")
	d.fault(sightTopic, "")
}

// govern re-plans if the machine's speed has changed.
func (d *Daemon) govern(frame time.Duration) error {
	g := d.engine.governor
	before := g.Count
	typical, read := g.Observe(frame)
	switch {
	case !read:
	case g.Count != before:
		d.update(func(s *state) { s.Replans++ })
		d.log.say("replan", "frames take %.1f ms of the budget of %.1f ms, so the iterations go from %d to %d",
			sink.Milliseconds(typical), sink.Milliseconds(g.Budget), before, g.Count)
		return d.engine.SetIterations(g.Count)
	case typical <= g.Budget*9/10:
		d.warn("budget", "")
	case typical > g.Budget && g.Fits(): // or else the plan has said so already
		d.warn("budget", fmt.Sprintf("frames take %.1f ms, over the budget of %.1f ms, and the count of %d iterations cannot go lower; is the board hot or busy?",
			sink.Milliseconds(typical), sink.Milliseconds(g.Budget), g.Count))
	}
	return nil
}
