package runtime

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

// Host is what a program adds to the daemon that it embeds. All of it outlasts a Reload.
type Host struct {
	// Sources are read in place of capture.source and capture.right: one source, or the left and the
	// right eye. The other keys of the capture section still apply.
	Sources []capture.Source
	// Outputs get the maps, beside the outputs that the settings turn on.
	Outputs []Output
	// Log takes the events, one on a line. Nil discards them.
	Log io.Writer
	// NoSystemd keeps the daemon from telling systemd of its state and from feeding the watchdog, for
	// a program that does so itself.
	NoSystemd bool
}

// Output is a sink of the host program.
type Output struct {
	Name string    // stands in the status, the metrics and the log
	Sink sink.Sink // closed when the daemon stops or fails to start
	// EveryMap makes a file wait for the sink, and lets a few of a camera's maps queue for it.
	// Otherwise a slow sink skips to the newest map.
	EveryMap bool
}

// Start is the function [Start] with the host's additions.
func (h Host) Start(ctx context.Context, c config.Config) (d *Daemon, err error) {
	h.Sources, h.Outputs = slices.Clone(h.Sources), slices.Clone(h.Outputs)
	for i, out := range h.Outputs {
		if out.Sink != nil {
			h.Outputs[i].Sink = closedOnce{out.Sink, sync.OnceValue(out.Sink.Close)}
		}
	}
	defer func() {
		for _, out := range h.Outputs {
			if err != nil && out.Sink != nil {
				_ = out.Sink.Close()
			}
		}
	}()
	if err := h.check(ctx); err != nil {
		return nil, err
	}
	s, err := newSetup(c, h.Sources...)
	if err != nil {
		return nil, err
	}
	return start(ctx, s, h)
}

func (h Host) check(ctx context.Context) error {
	if ctx == nil {
		return errors.New("the context is nil")
	}
	var names []string
	for _, spec := range new(Daemon).builtIn(&setup{}) {
		names = append(names, spec.name)
	}
	for _, out := range h.Outputs {
		switch {
		case out.Name == "" || !utf8.ValidString(out.Name) || out.Sink == nil:
			return fmt.Errorf("the output %q needs both a Name in UTF-8 and a Sink", out.Name)
		case slices.Contains(names, out.Name):
			return fmt.Errorf("another output is named %q; choose a new name", out.Name)
		}
		names = append(names, out.Name)
	}
	return nil
}

func (h Host) specs() (specs []outputSpec) {
	for _, out := range h.Outputs {
		specs = append(specs, outputSpec{name: out.Name, on: true, disk: out.EveryMap, open: func() (sink.Sink, error) { return out.Sink, nil }})
	}
	return specs
}

// withSources names the host's sources in the settings, so that these do not pass for the demo's,
// which has a geometry and classes of its own.
func withSources(c config.Config, sources []capture.Source) config.Config {
	if len(sources) > 0 {
		c.Capture.Source, c.Capture.Right = "the program's source", ""
	}
	if len(sources) > 1 {
		c.Capture.Right = "the program's second source"
	}
	return c
}

// closedOnce is a sink whose Close takes effect only the first time.
type closedOnce struct {
	sink.Sink
	close func() error
}

func (c closedOnce) Close() error { return c.close() }
