package stereo_test

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

// A user may ask for more iterations than the networks were fitted to follow.
var safeSettings = []task.Settings{{Preset: task.Fast}, {}, {Iterations: 40}, {Preset: task.Accurate}}

func TestAmbiguousScenesAreRightOrInvalid(t *testing.T) {
	if testing.Short() {
		t.Skip("renders many scenes")
	}
	views := hazards()
	for _, settings := range safeSettings {
		m := matcherFor(t, views[0].left.Rect.Size(), stereo.Options{Settings: settings})
		for _, v := range views {
			// What is left lies along the rims of real objects.
			mostNear, mostFar := 0.017, 0.01
			if strings.Contains(strings.Split(v.name, " ")[1], "wall") {
				mostNear = 0.002
			}
			if settings.Preset == task.Accurate && strings.HasPrefix(v.name, "near striped wall") {
				mostFar = 0.11 // the limit that docs/stereo.md states
			}
			if settings.Iterations > 0 {
				mostNear, mostFar = 1.5*mostNear, 2.5*mostFar
			}
			if near, far := v.misjudged(matched(t, m, v.left, v.right)); near > mostNear || far > mostFar {
				t.Errorf("%+v, %s: %.2f%% of the pixels are too near and %.2f%% too far", settings, v.name, 100*near, 100*far)
			}
		}
	}
}

func TestCoveredLensesGiveNoDepth(t *testing.T) {
	area := image.Rect(0, 0, 160, 120)
	flat := func(grey uint8) *image.Gray {
		return &image.Gray{Pix: bytes.Repeat([]uint8{grey}, 160*120), Stride: 160, Rect: area}
	}
	for name, pair := range map[string][2]*image.Gray{
		"black": {flat(0), flat(0)}, "white": {flat(255), flat(255)},
		"left covered": {flat(9), speckles(160, 120, 1)}, "right covered": {speckles(160, 120, 1), flat(9)},
		"unrelated": {speckles(160, 120, 1), speckles(160, 120, 2)},
	} {
		for _, settings := range safeSettings {
			for _, disparities := range []int{4, 16, 64} {
				out := match(t, pair[0], pair[1], stereo.Options{Settings: settings, Disparities: disparities})
				if share := shareWhere(out, area, isValid); share > 0 && name != "unrelated" || share > 0.005 {
					t.Errorf("%s, %d disparities, %+v: %.2f%% of the pixels are valid", name, disparities, settings, 100*share)
				}
			}
		}
	}
}

func TestJPEGBlocksInTheSkyAreNoObstacles(t *testing.T) {
	var pair [2]*image.Gray
	for i, eye := range []string{"left", "right"} {
		frames, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "data", "sequence", "kitti-odometry", eye), "*"))
		picture, err := imagefile.ReadGray(frames[28])
		var file bytes.Buffer
		if err != nil || jpeg.Encode(&file, picture, &jpeg.Options{Quality: 85}) != nil {
			t.Fatal(err)
		}
		decoded, err := jpeg.Decode(&file)
		if err != nil {
			t.Fatal(err)
		}
		pair[i] = decoded.(*image.Gray)
	}
	near := func(d float64, confidence uint8) bool { return confidence > 0 && d > 25 }
	if share := shareWhere(match(t, pair[0], pair[1], stereo.Options{Disparities: 96}), image.Rect(0, 0, 1200, 90), near); share > 0 {
		t.Errorf("%.3f%% of the sky and the tree tops are near", 100*share)
	}
}

func TestThinPolesAreFound(t *testing.T) {
	for _, settings := range safeSettings {
		width := 6
		if settings.Preset == task.Fast {
			width = 8
		}
		for _, v := range poles(width) {
			out := match(t, v.left, v.right, stereo.Options{Settings: settings})
			// Before a blank wall, a plain pole has two edges and nothing to tell them apart by.
			mayBeUnknown := strings.Contains(v.name, "blank wall")
			for phase, share := range rowsFound(out, width) {
				core := image.Rect(66+65*phase, 0, 62+width+65*phase, out.Height)
				if wrong := shareWhere(out, core, isWrong(poleDisparity)); share < 0.5 && (!mayBeUnknown || wrong > 0.02) {
					t.Errorf("%+v, %s, %d px into a cell: found in %.2f of its rows, and %.2f of it is wrong", settings, v.name, phase, share, wrong)
				}
			}
		}
	}
}

func TestNarrowBlankPanelsAreFilled(t *testing.T) {
	blank := scene.Texture{Pattern: scene.Blank, Color: color.RGBA{200, 200, 200, 255}}
	for _, c := range []struct {
		preset    task.Preset
		width     int
		disparity float64
	}{{task.Balanced, 16, 14}, {task.Balanced, 16, 30}, {task.Accurate, 32, 14}, {task.Accurate, 32, 30}} {
		v := render("panel", 1, wall(9, scene.Texture{}), panel(90, 40, float64(c.width), 160, c.disparity, blank))
		out := match(t, v.left, v.right, stereo.Options{Settings: task.Settings{Preset: c.preset}})
		if share := shareWhere(out, image.Rect(92, 42, 88+c.width, 198), isNear(c.disparity, 2)); share < 0.8 {
			t.Errorf("%+v: only %.2f of the panel is there", c, share)
		}
	}
}
