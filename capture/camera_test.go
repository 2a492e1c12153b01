package capture

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/saddle-vision/saddle/internal/system/v4l2"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// fakeCamera sends grey frames of 4×1 that hold their number. Each reaches the reader a period after its stamp.
type fakeCamera struct {
	formats     []string
	multiPlanar bool

	mu      sync.Mutex
	count   uint8
	damaged func(count uint8) bool
	set     []string // the controls, in order
}

func (c *fakeCamera) Formats() []string { return c.formats }
func (c *fakeCamera) MultiPlanar() bool { return c.multiPlanar }
func (*fakeCamera) Start() error        { return nil }
func (*fakeCamera) Close() error        { return nil }
func (c *fakeCamera) Modes() []v4l2.Mode {
	return []v4l2.Mode{{Format: c.formats[0], Width: 4, Height: 1}}
}

func (c *fakeCamera) Set(v4l2.Mode) (v4l2.Layout, error) { return v4l2.Layout{Mode: c.Modes()[0]}, nil }
func (c *fakeCamera) SetExposure(d time.Duration) error  { return c.note(d) }
func (c *fakeCamera) SetGain(percent float64) error      { return c.note(percent) }

func (c *fakeCamera) note(value any) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.set = append(c.set, fmt.Sprint(value))
	return nil
}

func (c *fakeCamera) Read(ctx context.Context, _ []byte) (v4l2.Frame, error) {
	taken := time.Now()
	sleep(ctx, period)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.count++
	return v4l2.Frame{Data: []byte{c.count, 0, 0, 0}, Time: taken, Damaged: c.damaged != nil && c.damaged(c.count)}, ctx.Err()
}

func (c *fakeCamera) start(t *testing.T, o Options) *watched {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("V4L2 is Linux's")
	}
	source, err := o.deviceSource(os.DevNull, func(string) (device, error) { return c, nil })
	if err != nil {
		t.Fatal(err)
	}
	source.Open = func(context.Context) (Reader, error) { return nil, errors.ErrUnsupported }
	o.Custom = []Source{source}
	return start(t, o)
}

func TestDamagedFramesMakeNoFrameAndTheDriversTimeCounts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := (&fakeCamera{formats: []string{"GREY"}, damaged: func(n uint8) bool { return n%3 == 0 || n > 30 }}).start(t, Options{})
		for range 20 {
			if f := s.next(); f.Left.Pix[0]%3 == 0 || time.Since(f.Time) != period {
				t.Fatalf("picture %d came, aged %v", f.Left.Pix[0], time.Since(f.Time))
			}
		}
		if s.within(2*time.Second) == nil {
			t.Error("a damaged picture came")
		}
		s.await(Failed, "every picture comes damaged")
	})
}

func TestDamagedFramesAreCountedWhileTheReaderIsBusy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := (&fakeCamera{formats: []string{"GREY"}, damaged: func(n uint8) bool { return n%3 == 0 }}).start(t, Options{Keep: "all"})
		for range 10 {
			time.Sleep(5 * period)
			if f := s.next(); f.Sequence != uint64(f.Left.Pix[0]) {
				t.Fatalf("picture %d has the number %d", f.Left.Pix[0], f.Sequence)
			}
		}
	})
}

func TestExposureReachesACameraThatTheWorkerReads(t *testing.T) {
	// This worker opens and grabs, and then has no picture to give.
	program := filepath.Join(t.TempDir(), worker.Name)
	must(t, os.WriteFile(program, fmt.Appendf(nil, "#!/bin/sh\nwhile read -r _; do echo {} >&%d; done\n", worker.Output), 0o700))
	c := &fakeCamera{formats: []string{"BA81"}}
	s := c.start(t, Options{Exposure: 5 * time.Millisecond, Worker: program})
	s.await(Failed, worker.ErrGarbled.Error())
	if s.Close(); len(c.set) < 2 || c.set[0] != "5ms" || c.set[len(c.set)-1] != "0s" {
		t.Errorf("set %v", c.set)
	}
}

func TestExposureAndGainChangeAtOnceAndAreGivenBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := &fakeCamera{formats: []string{"GREY"}}
		s := c.start(t, Options{Exposure: 5 * time.Millisecond})
		s.next()
		if s.Adjust(time.Minute, 0) == nil || s.Adjust(2*time.Millisecond, 40) != nil {
			t.Error("the wrong one was refused")
		}
		time.Sleep(2 * period)
		status := s.Status()
		if s.Close(); !slices.Equal(c.set, []string{"5ms", "2ms", "40", "0s", "0"}) || status.Reopens > 0 || !status.Adjustable {
			t.Errorf("set %v; %+v", c.set, status)
		}
	})
}

func TestCamerasThatCannotBeUsedGetTheRightAdvice(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		(&fakeCamera{formats: []string{"RG10"}, multiPlanar: true}).start(t, Options{}).await(Failed, "rkisp_mainpath")
		(&fakeCamera{formats: []string{"GREY"}}).start(t, Options{Width: 8, Height: 1}).await(Failed, "when asked for 8x1; in GREY it has 4x1")
		s := (&fakeCamera{formats: []string{"GREY"}, multiPlanar: true}).start(t, Options{})
		if s.next(); !strings.Contains(s.Status().Mode, "GREY (MJPG is not offered)") {
			t.Error(s.Status())
		}
	})
}
