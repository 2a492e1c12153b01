package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"

	"github.com/coreos/go-systemd/v22/daemon"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/gpio"
	"github.com/saddle-vision/saddle/sink"
)

// reload asks the frame loop to change its settings.
type reload struct {
	setup  *setup
	result chan error
}

// Reload changes to the settings that load returns, between two frames. Whatever they leave as it
// was runs on: the camera, the plan, each output and its clients. If they are bad, the old ones stay,
// and the error is also logged and shown in the status. Settings that turn out not to suit the
// frames are taken back after Reload has returned.
func (d *Daemon) Reload(load func() (config.Config, error)) error {
	if load == nil {
		return errors.New("there is no function to load the settings")
	}
	d.supervisor.notify(daemon.SdNotifyReloading + "\n" + daemon.SdNotifyMonotonicUsec())
	defer d.supervisor.notify(daemon.SdNotifyReady)
	d.changing <- struct{}{}
	defer func() { <-d.changing }()
	var s *setup
	c, err := load()
	if err == nil {
		s, err = newSetupWith(c, controlled{d}.Layers().Passing, d.host.Sources)
	}
	if err != nil {
		d.refuse(err)
		return err
	}
	d.logChanges(s)
	return d.submit(s)
}

var errStopped = errors.New("the daemon has stopped")

// submit hands a setup to the frame loop, and waits until it is applied.
func (d *Daemon) submit(s *setup) error {
	r := reload{setup: s, result: make(chan error, 1)}
	select {
	case d.reloads <- r:
		return <-r.result
	case <-d.stopping:
		return errStopped
	}
}

// reload fails only if the old settings cannot be had again either.
func (d *Daemon) reload(r reload) error {
	old := d.setup
	err := d.apply(r.setup)
	defer func() { r.result <- err }()
	if err != nil {
		return d.revert(old, err)
	}
	d.fallback = cmp.Or(d.fallback, old)
	d.update(func(s *state) { s.Reloads, s.ReloadError = s.Reloads+1, "" })
	d.log.say("reload", "the new settings are in use")
	return nil
}

func (d *Daemon) revert(old *setup, cause error) error {
	d.refuse(cause)
	if err := d.apply(old); err != nil {
		// The cause is not wrapped: a restart may well mend this.
		return fmt.Errorf("cannot go back to the old settings: %s", err.Error())
	}
	return nil
}

func (d *Daemon) refuse(cause error) {
	text := fmt.Sprintf("the new settings are refused and the old ones stay: %v", cause)
	d.update(func(s *state) { s.ReloadError = text })
	d.log.say("reload", "%s", text)
}

// apply changes what differs between the daemon's setup and the next. After an error, applying the
// old setup undoes what was done.
func (d *Daemon) apply(next *setup) error {
	old := d.setup
	newSource := withoutControls(old.Capture) != withoutControls(next.Capture) || old.source.Color != next.source.Color || next.source.Custom != nil && old.Task != next.Task
	if newSource {
		if err := next.findSource(); err != nil {
			return err
		}
	}
	if err := d.schedule(next.Compute); err != nil {
		return err
	}
	d.gate.endRequest()
	d.gate = gate{period: period(next.Plan.FPS)}
	d.zones.Configure(next.ResolvedZones(), next.Masks)
	if err := d.outputs.match(d.wiring(next)); err != nil {
		return err
	}
	if next.GPIO.Trigger != "" || next.GPIO.Strobe != "" {
		d.gate.lines = find[*gpio.Lines](&d.outputs)
	}
	if newSource {
		if err := d.openSource(next.source); err != nil {
			return err
		}
	} else if err := d.stream.Adjust(next.source.Exposure, next.source.Gain); err != nil {
		return ConfigError{fmt.Errorf("capture: %w", err)}
	}
	if !reflect.DeepEqual(old.recipe, next.recipe) {
		d.dropEngine()
	} else if newSource && d.engine != nil {
		d.engine.Interrupt()
	}
	d.setup = next
	d.update(func(s *state) {
		s.layers = next.layers
		s.Task, s.BudgetMS, s.triggered = next.recipe.Task, sink.Milliseconds(next.recipe.goal.Budget), next.GPIO.Trigger != ""
	})
	return nil
}

// withoutControls leaves out the keys that change while the camera runs.
func withoutControls(c config.Capture) config.Capture {
	c.Exposure, c.Gain = 0, 0
	return c
}

// schedule remembers even a change that failed half way, so that it is undone.
func (d *Daemon) schedule(to config.Compute) error {
	from := d.scheduled
	d.scheduled = to
	return schedule(from, to)
}

func (d *Daemon) openSource(options capture.Options) error {
	var ended capture.Status
	if d.stream != nil {
		d.stream.Close()
		ended = d.stream.Status()
	}
	options.Notify = func(status capture.Status) { d.log.say("camera", "%v", status) }
	stream, err := capture.Start(options)
	if err != nil {
		return err
	}
	d.stream, d.frameWaits = stream, false
	d.update(func(s *state) {
		s.stream = stream
		s.earlier.Dropped += ended.Dropped
		s.earlier.Reopens += ended.Reopens
	})
	return nil
}
