package runtime

import (
	"errors"
	"net"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

func TestReloadChangesOnlyWhatDiffers(t *testing.T) {
	c, folder := small(), t.TempDir()
	c.HTTP.Listen = "127.0.0.1:0"
	r := launch(t, c)
	before, address := r.next(), r.Addr().String()
	for _, step := range []struct {
		change         func()
		plans, cameras int
	}{
		{func() {}, 1, 1},
		{func() { c.Save.Folder = folder }, 1, 1},
		{func() { c.Plan.Iterations = 7 }, 2, 1},
		{func() { c.Capture.Flip = "vertical" }, 2, 2},
		{func() { c.Task = "segment" }, 3, 3},
	} {
		step.change()
		if err := r.change(c); err != nil {
			t.Fatal(err)
		}
		if r.next(); r.logged("plan: task") != step.plans || r.logged("camera: running") > step.cameras || r.Addr().String() != address {
			t.Fatalf("want %d plans and %d openings, and the same server", step.plans, step.cameras)
		}
	}
	if m := r.next(); m.Task != sink.Segment || m.Stats.Iterations != 7 || m.Sequence <= before.Sequence || r.Status().Reloads != 5 {
		t.Errorf("got %+v", r.Status())
	}
}

func TestBadReloadKeepsTheOldSettings(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	good := small()
	good.HTTP.Listen, good.Plan.Iterations = "127.0.0.1:0", 5
	r := launch(t, good)
	r.next()
	if err := r.Reload(func() (config.Config, error) { return good, errors.New("line 3") }); err == nil || !strings.Contains(r.Status().ReloadError, "line 3") {
		t.Errorf("got %v and %q", err, r.Status().ReloadError)
	}
	for want, spoil := range map[string]func(*config.Config){
		"disparities is 0": func(c *config.Config) { c.Stereo.Disparities = 0 },
		"absent.mp4":       func(c *config.Config) { c.Capture.Source, c.Capture.Split = "absent.mp4", "side-by-side" },
		"in use":           func(c *config.Config) { c.HTTP.Listen = taken.Addr().String() },
		"compute.cpus":     func(c *config.Config) { c.Compute.CPUs = []int{1023} },
		"nothing to match": func(c *config.Config) { c.Stereo.MinDisparity = 2 * width }, // which only a frame shows
	} {
		bad := good
		bad.Plan.Iterations = 9
		spoil(&bad)
		_ = r.change(bad)
		eventually(t, want, func() bool { return strings.Contains(r.Status().ReloadError, want) })
		if m := r.next(); m.Stats.Iterations != 5 || r.Addr() == nil {
			t.Errorf("after %q there are %d iterations, served at %v", want, m.Stats.Iterations, r.Addr())
		}
	}
	if err := r.change(good); err != nil || r.Status().ReloadError != "" {
		t.Errorf("got %v and %q", err, r.Status().ReloadError)
	}
}
