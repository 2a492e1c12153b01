package runtime

import (
	"image"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/gpio/gpioreg"
	"periph.io/x/conn/v3/gpio/gpiotest"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/sink"
)

// line is a fake GPIO line. While a test holds its jam, setting it blocks as a hung driver would.
type line struct {
	gpiotest.Pin
	jam sync.Mutex
}

func (l *line) Out(level gpio.Level) error {
	l.jam.Lock()
	defer l.jam.Unlock()
	return l.Pin.Out(level)
}

func newLine(t *testing.T, name string) *line {
	t.Helper()
	l := &line{Pin: gpiotest.Pin{N: name, EdgesChan: make(chan gpio.Level)}}
	if err := gpioreg.Register(l); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = gpioreg.Unregister(name) })
	return l
}

func TestRateSkipsAFasterCamerasFrames(t *testing.T) {
	picture := wall(2)
	for cameraFPS, want := range map[float64]uint64{30: 20, 25: 20, 10: 20, 4: 8} {
		synctest.Test(t, func(t *testing.T) {
			c := small()
			c.Task, c.Plan.FPS, c.Plan.Iterations = "segment", 10, 1
			r := launch(t, c, new(camera).show(picture).source(period(cameraFPS)))
			time.Sleep(time.Second + brisk)
			before := r.Status().Frames
			time.Sleep(2 * time.Second)
			if got := r.Status().Frames - before; got != want {
				t.Errorf("a camera at %g fps gave %d maps in two seconds, not %d", cameraFPS, got, want)
			}
		})
	}
}

func TestEachTriggerGivesOneMapUnderTheStrobe(t *testing.T) {
	picture := wall(2)
	synctest.Test(t, func(t *testing.T) {
		c, cam, trigger, strobe := small(), new(camera).show(picture), newLine(t, "in"), newLine(t, "flash")
		c.GPIO.Trigger, c.GPIO.Strobe = "in", "flash"
		r := launch(t, c, cam.source(30*time.Millisecond))
		expect := func(after time.Duration, frames uint64, lit gpio.Level) {
			t.Helper()
			if time.Sleep(after); r.Status().Frames != frames || strobe.Read() != lit {
				t.Errorf("%d maps and the strobe is %v; want %d and %v", r.Status().Frames, strobe.Read(), frames, lit)
			}
		}
		for maps := range uint64(3) {
			expect(305*time.Millisecond, maps, gpio.Low)
			trigger.EdgesChan <- gpio.High
			expect(time.Millisecond, maps, gpio.High)
		}
		expect(time.Second, 3, gpio.Low)
		cam.show()
		expect(time.Second, 3, gpio.Low)
		trigger.EdgesChan <- gpio.High
		expect(time.Second, 3, gpio.High)
		expect(requestTimeout, 3, gpio.Low)
	})
}

func TestObstacleLineIsClearOnlyWhenTheWayIsSeenToBe(t *testing.T) {
	blank := capture.Picture{Image: image.NewGray(image.Rect(0, 0, width, height)), Right: image.NewGray(image.Rect(0, 0, width, height))}
	far := wall(3)
	hazards := map[string][]capture.Picture{"a near wall": {wall(1.2)}, "a wall nearer than the range": {wall(0.4)}, "a covered lens": {blank}, "no camera": nil}
	synctest.Test(t, func(t *testing.T) {
		c, cam, stop, led := small(), new(camera), newLine(t, "stop"), newLine(t, "led")
		c.MaxAge, c.GPIO.Obstacle, c.GPIO.Distance, c.GPIO.Health = 0, "stop", 1.5, "led"
		r := launch(t, c, cam.source(100*time.Millisecond))
		for name, pictures := range hazards {
			cam.show(far)
			if time.Sleep(1500 * time.Millisecond); stop.Read() == gpio.High || led.Read() == gpio.Low || !near(float64(r.Status().NearestM), 3, 0.2) {
				t.Errorf("before %s: %+v", name, r.Status().Map)
			}
			cam.show(pictures...)
			if time.Sleep(usualMaxAge + 150*time.Millisecond); !stop.Read() {
				t.Errorf("%s is no obstacle: %+v", name, r.Status().Map)
			}
		}
	})
}

func TestReplanningIsAnnouncedAndObeyed(t *testing.T) {
	for _, fixed := range []int{0, 20} {
		c := small()
		c.Plan.Budget, c.Plan.Iterations = time.Minute, fixed
		s, _ := newSetup(c)
		var log running
		d := &Daemon{log: newJournal(&log), setup: s}
		frame := sampleFrame(image.Pt(width, height))
		var err error
		if d.engine, err = newEngine(t.Context(), s.recipe, frame, func() {}); err != nil {
			t.Fatal(err)
		}
		planned := d.engine.Iterations()
		for range 100 {
			if err := d.govern(2 * time.Minute); err != nil {
				t.Fatal(err)
			}
		}
		var m *sink.Map
		if m, err = d.engine.Compute(frame); err != nil {
			t.Fatal(err)
		}
		d.engine.Close()
		lowered := m.Stats.Iterations < planned
		if lowered != (fixed == 0) || lowered != (log.logged("replan: ") > 0) || lowered != (d.state.Replans > 0) || log.logged("over the budget") > 1 {
			t.Errorf("from %d to %d iterations:\n%s", planned, m.Stats.Iterations, &log.text)
		}
		if fixed > 0 && len(d.Status().Warnings) != 1 {
			t.Errorf("late frames gave the warnings %q", d.Status().Warnings)
		}
	}
}
