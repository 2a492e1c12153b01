package stereo_test

import (
	"cmp"
	"image"
	"math"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/internal/eval/trial"
	"github.com/saddle-vision/saddle/internal/eval/trust"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

// eachRealScene visits the public scenes with the range of a user who does not know them.
func eachRealScene(t *testing.T, visit func(name string, truth *trust.Truth, solve func(stereo.Options) *stereo.Map)) {
	if testing.Short() {
		t.Skip("matches every public scene")
	}
	tasks, _ := trial.Select("stereo")
	for _, set := range []string{"field", "data"} {
		scenes, _, err := tasks[0].Find(shareddata.Path(t, set, "stereo"))
		if err != nil || len(scenes) == 0 {
			t.Fatal("no scenes:", err)
		}
		for _, scene := range scenes {
			s, err := scene.Load()
			if err != nil {
				t.Fatal(err)
			}
			visit(filepath.Base(scene.Folder), trust.NewTruth(s.Truth.Values, s.Truth.Width), func(options stereo.Options) *stereo.Map {
				options.Disparities, options.Dense, options.Threads = max(s.Range, stereo.DefaultDisparities), true, 1
				m, err := stereo.New(s.Truth.Width, s.Truth.Height, options)
				if err != nil {
					t.Fatal(err)
				}
				defer m.Close()
				return matched(t, m, s.First, s.Second)
			})
		}
	}
}

// mean leaves out the scenes to which a figure does not apply.
func mean(scenes []trust.Scores, of func(trust.Scores) float64) float64 {
	var sum, count float64
	for _, s := range scenes {
		if !math.IsNaN(of(s)) {
			sum, count = sum+of(s), count+1
		}
	}
	return sum / count
}

func TestTrustOnRealScenes(t *testing.T) {
	neverFitted := regexp.MustCompile("^eth3d|^kitti|moebius|aloe|flowerpots|pipes|161613272")
	var all, keptOut [3][]trust.Scores // by preset
	eachRealScene(t, func(name string, truth *trust.Truth, solve func(stereo.Options) *stereo.Map) {
		for i, preset := range allPresets {
			out := solve(stereo.Options{Settings: task.Settings{Preset: preset}})
			scores := truth.Score(out.Disparity, out.Confidence)
			if all[i] = append(all[i], scores); neverFitted.MatchString(name) {
				keptOut[i] = append(keptOut[i], scores)
			}
		}
	})
	bad2 := func(s trust.Scores) float64 { return s.Bad2 }
	for _, figure := range []struct {
		name        string
		of          func(trust.Scores) float64
		least, most [3]float64
	}{
		{name: "good", of: func(s trust.Scores) float64 { return s.Good }, least: [3]float64{80, 87, 87}},
		{name: "wrong", of: func(s trust.Scores) float64 { return s.Wrong }, most: [3]float64{3.8, 3.8, 3.8}},
		{name: "bad2", of: bad2, most: [3]float64{9.3, 7.5, 0.9 * mean(all[1], bad2)}},
		{name: "haunted", of: func(s trust.Scores) float64 { return 100 * float64(min(s.Phantoms, 1)) }, most: [3]float64{15, 15, 15}},
		{name: "through", of: func(s trust.Scores) float64 { return s.Through }, most: [3]float64{0.45, 0.45, 0.45}},
		{name: "thin", of: func(s trust.Scores) float64 { return s.Thin }, least: [3]float64{52, 72, 72}},
		{name: "surest", of: func(s trust.Scores) float64 { return s.Surest }, most: [3]float64{0.9, 0.9, 0.9}},
	} {
		for i, preset := range allPresets {
			got := mean(all[i], figure.of)
			t.Logf("%-7s %-8s %5.2f of all %d scenes, %5.2f of the %d that were never fitted",
				figure.name, preset, got, len(all[i]), mean(keptOut[i], figure.of), len(keptOut[i]))
			if least, most := figure.least[i], cmp.Or(figure.most[i], 100); !(least <= got && got <= most) {
				t.Errorf("%s: %s is not between %.2f and %.2f", preset, figure.name, least, most)
			}
		}
	}
}

// No fit has seen these sets. They are easier than the fitted pairs, so doubtful pixels claim too little.
func TestConfidenceIsAProbability(t *testing.T) {
	var bins [5]struct{ pixels, claimed, right float64 }
	eachRealScene(t, func(name string, truth *trust.Truth, solve func(stereo.Options) *stereo.Map) {
		if !strings.HasPrefix(name, "eth3d") && !strings.HasPrefix(name, "kitti") {
			return
		}
		out := solve(stereo.Options{})
		for i, want := range truth.Disparity {
			if miss := math.Abs(float64(out.Disparity[i] - want)); out.Confidence[i] > 0 && !math.IsNaN(miss) {
				bin := &bins[(int(out.Confidence[i])-128)*len(bins)/128]
				bin.pixels, bin.claimed = bin.pixels+1, bin.claimed+float64(out.Confidence[i])/255
				if miss <= trust.Tolerance {
					bin.right++
				}
			}
		}
	})
	for _, bin := range bins {
		claimed, right := bin.claimed/bin.pixels, bin.right/bin.pixels
		if t.Logf("%8.0f pixels claim %.3f, and %.3f are right", bin.pixels, claimed, right); !(right > claimed-0.03 && right < claimed+0.15) {
			t.Fail()
		}
	}
}

func TestStillCameraGivesAStillMap(t *testing.T) {
	folder := shareddata.Path(t, "field", "video", "euroc-v101-static")
	rig, err := calib.Load(calib.Options{}, filepath.Join(folder, "cam0.yaml"), filepath.Join(folder, "cam1.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	rectifier, err := rig.Rectifier(752, 480, 0)
	if err != nil {
		t.Fatal(err)
	}
	m := matcherFor(t, image.Pt(752, 480), stereo.Options{})
	if err := m.SetMasks(rectifier.Masks()); err != nil {
		t.Fatal(err)
	}
	frames, _ := filepath.Glob(filepath.Join(folder, "left", "*"))
	var first *trust.Truth
	var before []float32
	var moved, count float64
	for _, frame := range frames {
		left, right, err := imagefile.ReadPair(frame, filepath.Join(folder, "right", filepath.Base(frame)))
		if err == nil {
			left, right, err = rectifier.Rectify(left, right)
		}
		if err != nil {
			t.Fatal(err)
		}
		out := matched(t, m, left, right)
		if first == nil {
			first = trust.NewTruth(out.Disparity, out.Width)
		}
		if n := first.Score(out.Disparity, out.Confidence).Phantoms; n > 0 {
			t.Errorf("%s has %d near patches that the first frame lacks", filepath.Base(frame), n)
		}
		for i, d := range before {
			if change := math.Abs(float64(out.Disparity[i] - d)); change < math.Inf(1) {
				moved, count = moved+change, count+1
			}
		}
		before = append(before[:0], out.Disparity...)
	}
	if t.Logf("a valid pixel moves by %.3f px from frame to frame", moved/count); !(moved/count < 0.12) {
		t.Fail()
	}
}
