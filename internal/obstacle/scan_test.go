package obstacle

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/sink"
)

// span is what a range may be, in metres. Unknown passes only with orUnknown.
type span struct {
	least, most float64
	orUnknown   bool
}

func (s span) holds(metres float64) bool {
	return metres >= s.least && metres <= s.most || math.IsNaN(metres) && s.orUnknown
}

func about(metres float64) span  { return span{0.95 * metres, 1.05 * metres, false} }
func beyond(metres float64) span { return span{metres, math.Inf(1), false} }

var (
	tooNearSpan = span{math.Inf(-1), math.Inf(-1), false}
	neverFree   = span{math.Inf(-1), math.Inf(-1), true}
	unknownSpan = span{math.NaN(), math.NaN(), true}
)

func flying(down, roll float64) Pose {
	return Pose{Vehicle: Air, Known: true, Pitch: -down * degree, Roll: roll * degree}
}

// The expected ranges come from the scenes' geometry, and the scanned ones from matching their pictures.
func TestRenderedScenes(t *testing.T) {
	beam := []panel{upright(-3, 3, -0.15, 0.15, 4), floor(1.5), wall(12)}
	room := func(below float64, things ...panel) []panel { return append(things, floor(below), wall(8)) }
	blank := upright(-1.5, 1.5, -3, 3, 2)
	blank.pattern = scene.Blank
	silent := Pose{Vehicle: Auto}
	for _, c := range []struct {
		name     string
		world    []panel
		lean     lean
		pose     Pose
		pitch    float64
		leveling sink.Leveling
		want     map[int]span // by bearing
	}{
		{"beam, level", beam, lean{}, flying(0, 0), 0, sink.ByAttitude, map[int]span{0: about(4), 20: about(4.2)}},
		{"beam, nose down", beam, lean{down: 10}, flying(10, 0), 0, sink.ByAttitude, map[int]span{0: about(4), -20: about(4.2)}},
		{"beam, nose up and rolled", beam, lean{down: -12, roll: 20}, flying(-12, 20), 0, sink.ByAttitude, map[int]span{0: about(4), -20: about(4.2), 20: about(4.2)}},
		{"beam, pitched camera on a leaning vehicle", beam, lean{down: 5}, flying(-15, 0), 20, sink.ByAttitude, map[int]span{0: about(4)}},
		{"beam, camera to the right on a rolled vehicle", beam, lean{down: 15}, Pose{Vehicle: Air, Known: true, Roll: 15 * degree, Yaw: 90 * degree}, 0, sink.ByAttitude, map[int]span{0: about(4)}},
		{"beam, nose down without attitude", beam, lean{down: 10}, silent, 0, sink.Unleveled, map[int]span{0: about(4), 20: about(4.2)}},
		{"beam, nose up without attitude or floor", []panel{beam[0], wall(12)}, lean{down: -5}, silent, 0, sink.Unleveled, map[int]span{0: about(4)}},
		{"low flight, nose down", room(0.5), lean{down: 15}, flying(15, 0), 0, sink.ByAttitude, map[int]span{0: about(8), 20: about(8.4)}},
		{"low flight without attitude", room(0.5), lean{down: 10}, Pose{Vehicle: Air}, 0, sink.Unleveled, map[int]span{0: about(8)}},
		{"hill", []panel{floor(1.5), ramp(1.5, 2, 17), wall(20)}, lean{}, flying(0, 0), 0, sink.ByAttitude, map[int]span{0: {5.5, 7, false}}},
		{"pole", room(1.5, upright(0.16, 0.36, -2, 1.5, 3)), lean{}, flying(0, 0), 0, sink.ByAttitude, map[int]span{5: about(3), -5: about(8), 15: about(8.2)}},
		{"pole before the sky", []panel{upright(-0.1, 0.1, -9, 9, 3)}, lean{}, flying(0, 0), 0, sink.ByAttitude, map[int]span{0: about(3), 20: unknownSpan}},

		{"open field from the air", []panel{floor(1.5)}, lean{}, flying(0, 0), 0, sink.ByAttitude, map[int]span{-20: beyond(15), 0: beyond(15), 25: beyond(15)}},
		{"open field from the ground", []panel{floor(0.4)}, lean{}, Pose{}, 0, sink.ByFloor, map[int]span{-20: beyond(6), 0: beyond(6), 25: beyond(6)}},
		{"blank wall on a field", []panel{blank, floor(0.6)}, lean{}, flying(0, 0), 0, sink.ByAttitude, map[int]span{0: {1.5, 2.2, false}}},

		{"floor", room(0.3), lean{}, Pose{}, 0, sink.ByFloor, map[int]span{-25: about(8.7), 0: about(8), 25: about(8.7)}},
		{"floor on a bump", room(0.3), lean{down: 8, roll: 6}, Pose{}, 0, sink.ByFloor, map[int]span{-20: about(8.4), 0: about(8), 20: about(8.4)}},
		{"threshold of 3 cm", room(0.3, box(0.3, 1.5, 0.03)...), lean{}, Pose{}, 0, sink.ByFloor, map[int]span{0: about(8)}},
		{"ramp", room(0.3, ramp(0.3, 2, 10)), lean{}, Pose{}, 0, sink.ByFloor, map[int]span{-20: beyond(7), 0: beyond(7), 20: beyond(7)}},
		{"ramp close ahead", room(0.4, ramp(0.4, 1.2, 12)), lean{}, Pose{}, 0, sink.ByFloor, map[int]span{-20: beyond(6), 0: beyond(6), 20: beyond(6)}},
		{"slope too steep", room(0.3, ramp(0.3, 2, 40)), lean{}, Pose{}, 0, sink.ByFloor, map[int]span{0: {2, 2.5, false}}},
		{"low box", room(0.3, box(0.3, 2, 0.1)...), lean{}, silent, 0, sink.ByFloor, map[int]span{0: about(2), 20: about(8.4)}},
		{"low box, far", room(0.3, box(0.3, 4, 0.25)...), lean{}, Pose{}, 0, sink.ByFloor, map[int]span{0: about(4)}},
		{"low box, tall rover", room(1.2, box(1.2, 3, 0.15)...), lean{down: 10}, Pose{Vehicle: Ground}, 0, sink.ByFloor, map[int]span{0: about(3), 20: about(8.4)}},
		{"low box, too near", room(0.3, box(0.3, 0.8, 0.1)...), lean{}, Pose{}, 0, sink.ByFloor, map[int]span{0: tooNearSpan, 25: about(8.7)}},
		{"low box, camera pitched 30°", room(0.8, box(0.8, 2, 0.12)...), lean{down: 30}, Pose{}, 0, sink.ByFloor, map[int]span{0: about(2), 20: beyond(4)}},
		{"low box, camera pitched 30° as configured", room(0.8, box(0.8, 2, 0.12)...), lean{down: 30}, silent, 30, sink.ByFloor, map[int]span{0: about(2), 20: beyond(4)}},
		{"wall, camera pitched 30° on a mast", []panel{floor(1.5), wall(4)}, lean{down: 30}, silent, 30, sink.ByFloor, map[int]span{0: about(4)}},
		{"door frame over the robot", room(0.3, upright(-2, 2, -1, -0.5, 2)), lean{}, Pose{}, 0, sink.ByFloor, map[int]span{0: about(8)}},
		{"table top at the camera's height", room(0.6, upright(-1, 1, -0.05, 0.05, 2)), lean{}, Pose{}, 0, sink.ByFloor, map[int]span{0: about(2)}},

		{"wall at 0.95 m", []panel{wall(0.95)}, lean{}, Pose{}, 0, sink.Unleveled, map[int]span{-30: tooNearSpan, 0: tooNearSpan, 30: tooNearSpan}},
		{"wall at 0.5 m", []panel{wall(0.5)}, lean{}, Pose{}, 0, sink.Unleveled, map[int]span{-30: tooNearSpan, 0: tooNearSpan, 30: tooNearSpan}},
		{"wall at 0.22 m", []panel{wall(0.22)}, lean{}, Pose{}, 0, sink.Unleveled, map[int]span{-30: tooNearSpan, 0: tooNearSpan, 30: tooNearSpan}},
		{"wall at 0.1 m", []panel{wall(0.1)}, lean{}, Pose{}, 0, sink.Unleveled, map[int]span{-20: neverFree, 0: neverFree, 20: neverFree}},
		{"wall at 1.02 m", []panel{wall(1.02)}, lean{}, Pose{}, 0, sink.Unleveled, map[int]span{0: about(1.02)}},
		{"pole at 0.6 m", room(1.5, upright(0.03, 0.07, -2, 1.5, 0.6)), lean{}, flying(0, 0), 0, sink.ByAttitude, map[int]span{5: tooNearSpan, 20: about(8.4)}},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := shoot(t, c.lean, c.world...)
			monitor(func(o *config.Obstacles) { o.Pitch = c.pitch }).Watch(m, c.pose)
			if m.Scan.Leveling != c.leveling {
				t.Errorf("the leveling is %q, want %q", m.Scan.Leveling, c.leveling)
			}
			for bearing, want := range c.want {
				if got := bin(m, bearing); !want.holds(got) {
					t.Errorf("at %d° the range is %.2f m, want %+v", bearing, got, want)
				}
			}
		})
	}
}

func TestThinPoleBeforeTheSkyIsAnObstacle(t *testing.T) {
	m := shoot(t, lean{}, upright(-0.02, 0.02, -9, 9, 3))
	if monitor(nil).Watch(m, flying(0, 0)); !about(3).holds(float64(m.Scan.Obstacles[-m.Scan.First])) || bin(m, 0) > 3.15 {
		t.Errorf("ahead is %g m, and the obstacles are %.1f", bin(m, 0), m.Scan.Obstacles)
	}
}

func TestCameraThatCannotSeeItsOwnHeightIsBlind(t *testing.T) {
	m, w := shoot(t, lean{down: 30}, floor(5)), monitor(func(o *config.Obstacles) { o.Pitch = 30 })
	if w.Watch(m, flying(0, 0)); !strings.Contains(m.Blind, "pitched 30° down") || !math.IsNaN(bin(m, 0)) {
		t.Errorf("ahead is %g m, and the fault is %q", bin(m, 0), m.Blind)
	}
}

func TestPitchedCameraFliesWithADeepBand(t *testing.T) {
	m, w := shoot(t, lean{down: 30}, floor(5), wall(4)), monitor(func(o *config.Obstacles) { o.Vehicle, o.Pitch, o.Below = "air", 30, 1 })
	if w.Watch(m, flying(0, 0)); m.Blind != "" || !about(4).holds(bin(m, 0)) || CheckAim(w.Settings, m) != nil {
		t.Errorf("ahead is %g m, and the fault is %q", bin(m, 0), m.Blind)
	}
}

func TestTableAndStairsDoNotPassForTheFloor(t *testing.T) {
	usual := shoot(t, lean{down: 20}, floor(1.4), wall(8))
	for name, thing := range map[string]panel{"table": floor(0.7), "stairs": ramp(1.4, 0.6, 35)} {
		w, m := monitor(nil), shoot(t, lean{down: 20}, thing, wall(8))
		for range 3 {
			w.Watch(usual, Pose{})
		}
		if w.Watch(m, Pose{}); !(bin(m, 0) < 1.6) {
			t.Errorf("the %s ahead gives %g m", name, bin(m, 0))
		}
	}
}

// The road is nearer than the range at the bottom of these pictures. It is painted with chevrons, and
// runs towards a guard rail that is under 25 m away at 10° to the left.
func TestRealRoadIsNoObstacleButItsGuardRailIs(t *testing.T) {
	w := monitor(nil)
	for frame := 16; frame < 26; frame++ {
		name := fmt.Sprintf("%06d.png", frame)
		folder := shareddata.Path(t, "data", "sequence", "kitti-odometry")
		left, right, err := imagefile.ReadPair(filepath.Join(folder, "left", name), filepath.Join(folder, "right", name))
		if err != nil {
			t.Fatal(err)
		}
		m := matched(t, left, right, 718.856, 0.537)
		if w.Watch(m, Pose{}); m.Scan.Leveling != sink.ByFloor || !(m.Scan.Nearest() > 8) || !(span{15, 25, false}).holds(bin(m, -10)) {
			t.Errorf("%s: the nearest is %g m in %.1f", name, m.Scan.Nearest(), m.Scan.Obstacles)
		}
	}
}

func TestGuessedDepthIsUnknown(t *testing.T) {
	m := shoot(t, lean{}, wall(3))
	for i := range m.Confidence {
		if i%m.Width < m.Width/2 {
			m.Confidence[i] = uint8(i % Likely) // filled in, or doubtful
		}
	}
	if monitor(nil).Watch(m, Pose{}); !math.IsNaN(bin(m, -10)) || !about(3).holds(bin(m, 10)) || !math.IsNaN(m.Scan.Nearest()) {
		t.Errorf("the guessed side is %g m, the measured side %g m, and the nearest %g m", bin(m, -10), bin(m, 10), m.Scan.Nearest())
	}
}

func TestWatchingAllocatesNothing(t *testing.T) {
	m, w := shoot(t, lean{}, floor(0.3), wall(4), upright(0, 0.2, -1, 1, 0.6)), monitor(nil)
	if n := testing.AllocsPerRun(3, func() { w.Watch(m, Pose{}) }); n > 0 {
		t.Errorf("%g allocations", n)
	}
}
