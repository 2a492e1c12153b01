package zone

import (
	"cmp"
	"image"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/sink"
)

const side, step = 100, 100 * time.Millisecond

var leftHalf = config.Polygon{{0, 0}, {0.5, 0}, {0.5, 1}, {0, 1}}

func TestAreaIsThePixelsWhoseCentresAreInside(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	polygon := func() (p config.Polygon) {
		for range 3 + random.IntN(6) {
			p = append(p, [2]float64{random.Float64(), random.Float64()})
		}
		return p
	}
	// The angles that the sides subtend add up to an odd number of turns.
	inside := func(p config.Polygon, x, y float64) bool {
		turn := 0.0
		for i, a := range p {
			b := p[(i+1)%len(p)]
			turn += math.Remainder(math.Atan2(b[1]-y, b[0]-x)-math.Atan2(a[1]-y, a[0]-x), 2*math.Pi)
		}
		return int(math.Round(turn/(2*math.Pi)))%2 != 0
	}
	for range 50 {
		size, zone, mask := image.Pt(1+random.IntN(40), 1+random.IntN(40)), polygon(), polygon()
		a, pixels := NewArea(size, zone, []config.Polygon{mask}), 0
		for i := range size.X * size.Y {
			x, y := (float64(i%size.X)+0.5)/float64(size.X), (float64(i/size.X)+0.5)/float64(size.Y)
			want := inside(zone, x, y) && !inside(mask, x, y)
			if a.contains(i%size.X, i/size.X) != want {
				t.Fatalf("pixel %d of %v in %v without %v should be %t", i, size, zone, mask, want)
			}
			if want {
				pixels++
			}
		}
		if a.Pixels != pixels {
			t.Fatalf("counted %d pixels of %d", a.Pixels, pixels)
		}
	}
}

// fresh returns a map of a textured picture that lasts for a second. Its first rows hold the value, and
// the others a background: class 1, 5 m, or no motion.
func fresh(task sink.Task, rows int, value float32) *sink.Map {
	const n = side * side
	m := &sink.Map{
		Task: task, Width: side, Height: side, Captured: time.Now(), Expires: time.Now().Add(time.Second), Camera: &sink.Camera{},
		Classes: []sink.Class{{Number: 1, Name: "Floor"}, {Number: 2, Name: "cat"}}, Confidence: slices.Repeat([]uint8{200}, n),
		Labels: slices.Repeat([]uint8{1}, n), Depth: slices.Repeat([]float32{5}, n), U: make([]float32, n), V: make([]float32, n),
	}
	m.Views[0] = sink.View{Width: side, Height: side, Channels: 1, Pix: make([]uint8, n)}
	for i := range n {
		if m.Views[0].Pix[i] = uint8(50 + i%side); i < rows*side {
			m.Labels[i], m.Depth[i], m.U[i], m.V[i] = 2, value, 0.6*value, -0.8*value
		}
	}
	return m
}

func watching(t *testing.T, edit func(*config.Zone), masks ...config.Polygon) *Watcher {
	z := config.DefaultZone()
	z.Name, z.Measure, z.Threshold, z.Hold, z.Polygon = "door", "share", 10, 0, leftHalf
	edit(&z)
	w := &Watcher{}
	w.Configure([]config.Zone{z}, masks)
	t.Cleanup(w.Stop)
	return w
}

func TestEveryMeasure(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	synctest.Test(t, func(t *testing.T) {
		cats := fresh(sink.Segment, 0, 0)
		cats.Objects = []sink.Object{{Class: 2, Center: [2]float64{49.9, 3}}, {Class: 2, Center: [2]float64{50.1, 3}}, {Class: 1}}
		stray, guessed, doubtful := fresh(sink.Stereo, 0, 0), fresh(sink.Stereo, 0, 0), fresh(sink.Stereo, 0, 0)
		copy(stray.Depth, []float32{0.3, 0.3, 0.3})
		clear(guessed.Confidence)
		doubtful.Confidence = slices.Repeat([]uint8{127}, side*side)
		for name, c := range map[string]struct {
			measure, class string
			m              *sink.Map
			state          sink.ZoneState
			value          float32
		}{
			"a share":             {"share", "", fresh(sink.Segment, 20, 0), sink.ZoneOn, 20},
			"a class by name":     {"share", "floor", fresh(sink.Segment, 20, 0), sink.ZoneOn, 80},
			"a class by number":   {"share", "2", fresh(sink.Segment, 0, 0), sink.ZoneOff, 0},
			"no such class":       {"share", "dog", fresh(sink.Segment, 0, 0), sink.ZoneUnknown, nan},
			"objects by centre":   {"objects", "cat", cats, sink.ZoneOn, 1},
			"something near":      {"nearest", "", fresh(sink.Stereo, 1, 0.5), sink.ZoneOn, 0.5},
			"too near to measure": {"nearest", "", fresh(sink.Stereo, 1, -inf), sink.ZoneOn, 0},
			"too far to measure":  {"nearest", "", fresh(sink.Stereo, side, inf), sink.ZoneOff, inf},
			"stray matches":       {"nearest", "", stray, sink.ZoneOff, 5},
			"unknown depth":       {"nearest", "", fresh(sink.Stereo, 60, nan), sink.ZoneUnknown, nan},
			"guessed depth":       {"nearest", "", guessed, sink.ZoneUnknown, nan},
			"doubtful depth":      {"nearest", "", doubtful, sink.ZoneUnknown, nan},
			"motion":              {"motion", "", fresh(sink.Flow, 50, 5), sink.ZoneOn, 2.5},
			"unknown motion":      {"motion", "", fresh(sink.Flow, side, nan), sink.ZoneUnknown, nan},
		} {
			watching(t, func(z *config.Zone) { z.Measure, z.Class, z.Threshold = c.measure, c.class, 1 }).Watch(c.m)
			z := c.m.Zones[0]
			if z.State != c.state || cmp.Compare(float32(z.Value), c.value) != 0 || (z.Problem != "") != (c.state == sink.ZoneUnknown) {
				t.Errorf("%s gave %+v; want %s at %v", name, z, c.state, c.value)
			}
		}
	})
}

func TestHysteresisDelayAndHold(t *testing.T) {
	for name, c := range map[string]struct {
		edit   func(*config.Zone)
		shares []int
		want   string
	}{
		"hysteresis":     {func(z *config.Zone) { z.Hysteresis = 0.2 }, []int{9, 10, 8, 7, 9}, "off on on off off"},
		"hold":           {func(z *config.Zone) { z.Hold = 2 * step }, []int{20, 0, 20, 0, 0}, "on on on on off"},
		"delay":          {func(z *config.Zone) { z.Delay = 2 * step }, []int{0, 20, 20, 0, 20, 20, 20}, "off off off off off off on"},
		"delay at first": {func(z *config.Zone) { z.Delay = step }, []int{20, 20}, "unknown on"},
	} {
		synctest.Test(t, func(t *testing.T) {
			w, got := watching(t, c.edit), []string{}
			for _, rows := range c.shares {
				w.Watch(fresh(sink.Segment, rows, 0))
				got = append(got, string(w.States()[0].State))
				time.Sleep(step)
			}
			if strings.Join(got, " ") != c.want {
				t.Errorf("%s gave %s; want %s", name, got, c.want)
			}
		})
	}
}

func TestNothingCountsUnderAMask(t *testing.T) {
	for mask, want := range map[float64]sink.ZoneState{0.2: sink.ZoneOff, 0.05: sink.ZoneOn, 1: sink.ZoneUnknown} {
		synctest.Test(t, func(t *testing.T) {
			w := watching(t, func(*config.Zone) {}, config.Polygon{{0, 0}, {1, 0}, {1, mask}, {0, mask}})
			if w.Watch(fresh(sink.Segment, 20, 0)); w.States()[0].State != want {
				t.Errorf("a mask down to %v gave %+v", mask, w.States())
			}
		})
	}
}

func TestAStaleOrBlindCameraIsUnknownAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := watching(t, func(z *config.Zone) { z.Hold = time.Hour })
		changes, cancel := w.Subscribe()
		defer cancel()
		expect := func(state sink.ZoneState, problem string) {
			t.Helper()
			synctest.Wait()
			if n := len(changes); n != 1 {
				t.Fatalf("got %d changes while waiting for %s %s", n, state, problem)
			}
			if z := <-changes; z.State != state || !strings.Contains(z.Problem, problem) {
				t.Fatalf("got %+v; want %s %s", z, state, problem)
			}
		}
		expect(sink.ZoneUnknown, "no map yet")
		w.Watch(fresh(sink.Segment, 20, 0))
		expect(sink.ZoneOn, "")
		time.Sleep(time.Second)
		expect(sink.ZoneUnknown, "stale")
		for level, problem := range map[uint8]string{3: "black", 128: "blank", 255: "blank"} {
			w.Watch(fresh(sink.Segment, 0, 0))
			expect(sink.ZoneOff, "")
			for frame := range 12 {
				m := fresh(sink.Segment, 0, 0)
				m.Views[0].Pix = slices.Repeat([]uint8{level}, side*side)
				if w.Watch(m); (m.Blind != "") != (frame >= 10) {
					t.Errorf("frame %d is blind for %q", frame, m.Blind)
				}
				time.Sleep(step)
			}
			expect(sink.ZoneUnknown, problem)
		}
	})
}

func TestAMaskedClockDoesNotHideBlindness(t *testing.T) {
	for _, level := range []uint8{3, 128} {
		m := fresh(sink.Segment, 0, 0)
		m.Expires = m.Captured.Add(time.Hour)
		copy(m.Views[0].Pix[side*side/10:], slices.Repeat([]uint8{level}, side*side))
		watching(t, func(*config.Zone) {}, config.Polygon{{0, 0}, {1, 0}, {1, 0.1}, {0, 0.1}}).Watch(m)
		if z := m.Zones[0]; z.State != sink.ZoneUnknown || !strings.Contains(z.Problem, "blind") {
			t.Errorf("at level %d the zone is %+v", level, z)
		}
	}
}

func TestASlowSubscriberEndsOnThePresentState(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := watching(t, func(*config.Zone) {})
		changes, cancel := w.Subscribe()
		defer cancel()
		maps := []*sink.Map{fresh(sink.Segment, 0, 0), fresh(sink.Segment, 20, 0)}
		for i := range 2 * backlog {
			w.Watch(maps[i%2])
		}
		var last sink.Zone
		for len(changes) > 0 {
			last = <-changes
		}
		if last.State != sink.ZoneOn {
			t.Errorf("the last change is %+v", last)
		}
	})
}

func TestRealClipsAreNotBlind(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "field"), "*", "*", "image", "*0.*"))
	if len(paths) == 0 {
		t.Fatal("there are no clips")
	}
	for _, path := range paths {
		picture, err := imagefile.ReadRGBA(path)
		if err != nil {
			t.Fatal(err)
		}
		for i := range picture.Pix {
			picture.Pix[i] /= 2 // a stop darker
		}
		if why := blindness(&sink.Map{Views: [2]sink.View{{Width: picture.Rect.Dx(), Height: picture.Rect.Dy(), Channels: 4, Pix: picture.Pix}}}, placeProbes(picture.Rect.Size(), nil)); why != "" {
			t.Errorf("%s: %s", path, why)
		}
	}
}
