package flow

import (
	"math"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/task"
)

// A score sums up a dense map beside the truth. The last three are means over the valid pixels.
type score struct{ endPointError, valid, confidence, right, overThree float64 }

func scoreScene(t *testing.T, set, name string, searchRange, iterations int) (s score) {
	t.Helper()
	first, second, truth := readScene(t, shareddata.Path(t, set, "flow", name))
	m := estimate(t, first, second, Options{Settings: task.Settings{Iterations: iterations}, Range: searchRange, Dense: true})
	var known, valid float64
	for i, u := range truth.U {
		if !mapfile.Known(u) {
			continue
		}
		miss := math.Hypot(float64(m.U[i]-u), float64(m.V[i]-truth.V[i]))
		if known, s.endPointError = known+1, s.endPointError+miss; m.Confidence[i] == 0 {
			continue
		}
		if valid, s.confidence = valid+1, s.confidence+float64(m.Confidence[i])/255; miss <= rightWithin {
			s.right++
		} else if miss > 3 {
			s.overThree++
		}
	}
	return score{s.endPointError / known, valid / known, s.confidence / valid, s.right / valid, s.overThree / valid}
}

func TestFieldScenesBeatDISWithAnHonestConfidence(t *testing.T) {
	scenes := []struct {
		name        string
		searchRange int
		dis         float64 // the error of OpenCV 4.6's DIS, medium
		foggy       bool
	}{
		{"chairs-0", 80, 8.22, false}, {"chairs-2", 80, 3.42, false}, {"chairs-7", 64, 2.76, false},
		{"kitti2012-000045", 64, 0.91, false}, {"sintel-ambush_2-20", 160, 41.58, true}, {"sintel-cave-41", 80, 4.77, false},
	}
	var ratio float64
	for _, scene := range scenes {
		s := scoreScene(t, "field", scene.name, scene.searchRange, 0)
		t.Logf("%-18s %5.2f px, %.2f valid; of those, %.3f are claimed right, %.3f are, and %.3f are over 3 px off",
			scene.name, s.endPointError, s.valid, s.confidence, s.right, s.overThree)
		ratio += s.endPointError / scene.dis / float64(len(scenes))
		if !(s.overThree < 1.0/3) || !scene.foggy && math.Abs(s.confidence-s.right) > 0.03 {
			t.Errorf("%s claims more than it finds, or less", scene.name)
		}
	}
	if ratio > 0.75 {
		t.Errorf("the error is %.2f of DIS's", ratio)
	}
}

func TestALargerRangeOrMoreIterationsDoLittleHarm(t *testing.T) {
	for name, pair := range map[string][2]score{
		"range":      {scoreScene(t, "field", "chairs-0", 64, 0), scoreScene(t, "field", "chairs-0", 65, 0)},
		"iterations": {scoreScene(t, "data", "sintel-market_5-clean", 144, 12), scoreScene(t, "data", "sintel-market_5-clean", 144, 48)},
	} {
		if less, more := pair[0].endPointError, pair[1].endPointError; !(more < 1.2*less) {
			t.Errorf("%s: the error grows from %.2f to %.2f", name, less, more)
		}
	}
}
