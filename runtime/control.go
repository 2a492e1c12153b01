package runtime

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/control"
)

// trialTime is how long a change from the page waits for its first map, which includes planning.
const trialTime = time.Minute

// newSetup lays the stored changes over the settings. It takes the host's sources, if there are any,
// in place of those of the settings.
func newSetup(c config.Config, sources ...capture.Source) (*setup, error) {
	return newSetupWith(c, nil, sources)
}

func newSetupWith(c config.Config, passing map[string]string, sources []capture.Source) (*setup, error) {
	layers, err := control.Load(withSources(c, sources))
	if err != nil {
		return nil, ConfigError{err}
	}
	if c.HTTP.Control {
		layers.Passing = passing
	}
	s, err := setupOf(layers, sources)
	if names := layers.InForce(); err != nil && len(names) > 0 {
		err = fmt.Errorf("%w (with %s as changed in the page; deleting %s undoes that)", err, strings.Join(names, ", "), layers.Path())
	}
	return s, err
}

func setupOf(layers control.Layers, sources []capture.Source) (_ *setup, err error) {
	s := &setup{layers: layers}
	if s.Config, err = layers.Config(); err == nil {
		err = s.complete(sources)
	}
	if err != nil {
		return nil, ConfigError{err}
	}
	return s, nil
}

// logChanges says where the settings in use differ from the config's.
func (d *Daemon) logChanges(s *setup) {
	if names := s.layers.InForce(); len(names) > 0 {
		d.log.say("control", "changed in the page: %s (stored in %s)", strings.Join(names, ", "), s.layers.Path())
	}
}

// controlled is the daemon as package control sees it.
type controlled struct{ *Daemon }

func (d controlled) Layers() control.Layers {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.state.layers
}

func (d controlled) Change(ctx context.Context, edit func(control.Layers) (control.Layers, error), keep func() error) error {
	select {
	case d.changing <- struct{}{}:
		defer func() { <-d.changing }()
	case <-ctx.Done():
		return ctx.Err()
	}
	old := d.Layers()
	next, err := edit(old)
	if err == nil {
		err = d.try(next)
	}
	if err != nil {
		return err
	}
	if err := keep(); err != nil {
		return errors.Join(err, d.try(old))
	}
	return nil
}

// try changes to other settings, and waits until they have given a map or been taken back. A
// refusal is for the one who asked, and does not stay in the status.
func (d controlled) try(layers control.Layers) error {
	s, err := setupOf(layers, d.host.Sources)
	if err != nil {
		return err
	}
	defer d.update(func(s *state) { s.ReloadError = "" })
	if err := d.submit(s); err != nil {
		return err
	}
	frames := d.Status().Frames
	for begin := time.Now(); time.Since(begin) < trialTime; {
		d.mu.Lock()
		now := &d.state
		refusal, settled := now.ReloadError, now.Frames > frames || now.triggered || now.unusable != "" || now.camera().State != capture.Running
		d.mu.Unlock()
		if refusal != "" {
			return errors.New(refusal)
		}
		if settled {
			break
		}
		select {
		case <-time.After(10 * time.Millisecond):
		case <-d.stopping:
			return errStopped
		}
	}
	return nil
}
