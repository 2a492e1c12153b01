package runtime

import (
	"context"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

// collector keeps every map, and counts how often it is closed.
type collector struct {
	maps   chan *sink.Map
	closed atomic.Int32
}

func newCollector() *collector { return &collector{maps: make(chan *sink.Map, 16)} }

func (c *collector) Write(ctx context.Context, m *sink.Map) error {
	select {
	case c.maps <- m.Retain():
	case <-ctx.Done():
	}
	return nil
}

func (c *collector) Close() error {
	c.closed.Add(1)
	return nil
}

func TestAHostGetsEveryMapOfItsFileAndNotTheDemosMetres(t *testing.T) {
	out, pair := newCollector(), wall(2)
	d, err := Host{Sources: []capture.Source{file(pair, pair, pair)}, Outputs: []Output{{"mine", out, true}}}.Start(t.Context(), small())
	if err != nil {
		t.Fatal(err)
	}
	if err := d.Wait(); err != nil || len(out.maps) != 3 || out.closed.Load() != 1 {
		t.Fatalf("got %d maps and %d calls of Close; %v", len(out.maps), out.closed.Load(), err)
	}
	if m := <-out.maps; m.Camera != nil || len(m.Depth) > 0 {
		t.Errorf("the settings have no geometry, but the map has %+v", m.Camera)
	}
}

func TestAHostsSourceAndSinkOutlastAReload(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	out, c := newCollector(), small()
	c.Capture.Freeze = -time.Second
	d, err := Host{Sources: []capture.Source{new(camera).show(wall(2)).source(brisk)}, Outputs: []Output{{Name: "mine", Sink: out}}}.Start(ctx, c)
	if err != nil {
		t.Fatal(err)
	}
	c.Task = "flow"
	if err := d.Reload(func() (config.Config, error) { return c, nil }); err != nil {
		t.Fatal(err)
	}
	eventually(t, "a map of flow", func() bool { return len(out.maps) > 0 && (<-out.maps).Task == sink.Flow })
	if s := d.Status(); s.Camera.Source != "test camera" || len(s.Outputs) != 1 || s.Outputs[0].Name != "mine" || out.closed.Load() != 0 {
		t.Errorf("closed %d times; %+v", out.closed.Load(), s)
	}
	stop()
	_ = d.Wait()
}

func TestAFailedStartClosesTheHostsSinksOnce(t *testing.T) {
	for want, spoil := range map[string]func(*Host, *config.Config){
		"another output is named": func(h *Host, _ *config.Config) { h.Outputs[0].Name = "http" },
		"needs both":              func(h *Host, _ *config.Config) { h.Outputs = append(h.Outputs, Output{Name: "empty"}) },
		"disparities":             func(_ *Host, c *config.Config) { c.Stereo.Disparities = -1 },
		"Open":                    func(h *Host, _ *config.Config) { h.Sources = []capture.Source{{Name: "shut"}} },
	} {
		out, c := newCollector(), small()
		h := Host{Outputs: []Output{{Name: "mine", Sink: out}}}
		spoil(&h, &c)
		if _, err := h.Start(t.Context(), c); err == nil || !strings.Contains(err.Error(), want) || out.closed.Load() != 1 {
			t.Errorf("got %v and %d calls of Close; want %q and one", err, out.closed.Load(), want)
		}
	}
}
