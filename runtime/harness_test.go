package runtime

import (
	"context"
	"errors"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/sink"
)

const width, height = 160, 120

// small returns settings for quick maps that never go stale, whatever else the machine does.
func small() config.Config {
	c := config.Default()
	c.Capture.Width, c.Capture.Height, c.Stereo.Disparities, c.Flow.Range = width, height, 16, 8
	c.MaxAge, c.HTTP.Listen = time.Hour, ""
	c.Compute.Threads = 1 // more would poll the clock, which under synctest stands still
	return c
}

// running is a daemon under test.
type running struct {
	*Daemon
	t    testing.TB
	stop context.CancelFunc

	textMu sync.Mutex
	text   strings.Builder
}

func (r *running) Write(line []byte) (int, error) {
	r.textMu.Lock()
	defer r.textMu.Unlock()
	return r.text.Write(line)
}

func (r *running) logged(text string) int {
	r.textMu.Lock()
	defer r.textMu.Unlock()
	return strings.Count(r.text.String(), text)
}

// launch starts a daemon. Sources take the place of the demo's camera, whose geometry stays.
func launch(t testing.TB, c config.Config, sources ...capture.Source) *running {
	t.Helper()
	s, err := newSetup(c)
	if err != nil {
		t.Fatal(err)
	}
	if sources != nil {
		s.source.Custom = sources
	}
	ctx, stop := context.WithCancel(context.Background())
	r := &running{t: t, stop: stop}
	if r.Daemon, err = start(ctx, s, Host{Log: r}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		stop()
		if _ = r.Wait(); t.Failed() {
			t.Logf("the log:\n%s", &r.text)
		}
	})
	return r
}

func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for begin := time.Now(); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Since(begin) > time.Minute {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

// watch hands each new map to see, until that returns false.
func (r *running) watch(see func(*sink.Map) bool) {
	r.t.Helper()
	ctx, cancel := context.WithTimeout(r.t.Context(), time.Minute)
	defer cancel()
	err := r.outputs.hub.Subscribe(diskQueue).Each(ctx, func(m *sink.Map) error {
		if see(m) {
			return nil
		}
		return io.EOF
	})
	if !errors.Is(err, io.EOF) {
		r.t.Fatalf("waiting for maps: %v", err)
	}
}

// next returns a map of a frame that is yet to be taken.
func (r *running) next() (found *sink.Map) {
	r.t.Helper()
	asked := time.Now()
	r.watch(func(m *sink.Map) bool {
		if m.Captured.After(asked) {
			found = m.Retain()
		}
		return found == nil
	})
	return found
}

func (r *running) change(c config.Config) error {
	return r.Reload(func() (config.Config, error) { return c, nil })
}

// camera is a live source that shows what it is given.
type camera struct {
	mu       sync.Mutex
	pictures []capture.Picture // taken in turn; none if it is unplugged
	taken    int
}

func (c *camera) show(pictures ...capture.Picture) *camera {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.pictures = pictures
	return c
}

func (c *camera) source(interval time.Duration) capture.Source {
	return capture.Source{Name: "test camera", Live: true, Open: func(context.Context) (capture.Reader, error) {
		return readerFunc(func() (capture.Picture, error) {
			time.Sleep(interval)
			c.mu.Lock()
			defer c.mu.Unlock()
			if c.taken++; len(c.pictures) == 0 {
				return capture.Picture{}, errors.New("unplugged")
			}
			return c.pictures[c.taken%len(c.pictures)], nil
		}), nil
	}}
}

type readerFunc func() (capture.Picture, error)

func (f readerFunc) Read() (capture.Picture, error) { return f() }
func (readerFunc) Close() error                     { return nil }

// file is a source that plays pictures once.
func file(pictures ...capture.Picture) capture.Source {
	return capture.Source{Name: "test file", Open: func(context.Context) (capture.Reader, error) {
		rest := pictures
		return readerFunc(func() (picture capture.Picture, err error) {
			if len(rest) == 0 {
				return picture, io.EOF
			}
			picture, rest = rest[0], rest[1:]
			return picture, nil
		}), nil
	}}
}

func pairOf(s scene.Scene, width, height, frame int) capture.Picture {
	return shoot(scene.New(s, scene.NewCamera(width, height)), frame, true, false)
}

// wall is a pair of a textured wall so many metres away.
func wall(metres float64) capture.Picture {
	return pairOf(scene.Scene{Objects: []scene.Object{{Shape: scene.Wall(metres)}}}, width, height, 0)
}

const brisk = 5 * time.Millisecond
