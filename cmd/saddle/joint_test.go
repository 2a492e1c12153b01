package main

import (
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/format/npy"
)

// jointPair writes left.png and right.png of 64x48 pixels into a new working folder.
func jointPair(t *testing.T) {
	t.Chdir(t.TempDir())
	renderer := scene.New(scene.Courtyard(), scene.NewCamera(64, 48))
	for name, right := range map[string]bool{"left.png": false, "right.png": true} {
		if err := imagefile.Write(name, renderer.Color(nil, scene.Shot{Right: right})); err != nil {
			t.Fatal(err)
		}
	}
}

func TestJointWritesEveryOutput(t *testing.T) {
	jointPair(t)
	var got jointReport
	saddle(t, "joint", "stereo", "left.png", "right.png", "--disparities", "8", "-o", "d.pfm", "--occlusion", "o.png", "--preview", "p.png", "--json").json(t, &got)
	if got.Iterations != 300 || got.LowerBound > got.Energy || got.AboveBoundPercent > 5 {
		t.Errorf("got %+v", got)
	}
	disparity, disparityErr := mapfile.Read("d.pfm", mapfile.Disparity)
	occluded, err := mapfile.Read("o.png", mapfile.Labels)
	if err != nil || disparityErr != nil || !slices.Contains(occluded.Labels, 255) ||
		!slices.EqualFunc(disparity.Values, occluded.Labels, func(d float32, o uint8) bool { return mapfile.Known(d) == (o == 0) }) {
		t.Errorf("the occluded pixels are not the invalid ones: %v, %v", err, disparityErr)
	}

	saddle(t, "joint", "colours", "left.png", "--space", "Lab", "--levels", "4,3,2", "--shrink", "2", "--iterations", "20", "-o", "c.png", "--labels", "c.npy").ok(t)
	if shape, _, err := npy.Read[float32]("c.npy", nil); err != nil || !slices.Equal(shape, []int{24, 32, 3}) {
		t.Errorf("the labels have the shape %v: %v", shape, err)
	}
	saddle(t, "joint", "denoise", "left.png", "--shrink", "2", "--iterations", "20", "-o", "clean.png", "--noise", "noise.png").ok(t)
	for name, width := range map[string]int{"p.png": 64, "c.png": 32, "clean.png": 32, "noise.png": 32} {
		if picture, err := imagefile.Read(name); err != nil || picture.Bounds().Dx() != width {
			t.Errorf("%s is not %d wide: %v", name, width, err)
		}
	}
}

func TestJointNamesWhatIsWrong(t *testing.T) {
	jointPair(t)
	for text, args := range map[string][]string{
		"disparities":    {"stereo", "left.png", "right.png", "--disparities", "513"},
		"occlusion cost": {"stereo", "left.png", "right.png", "--occlusion-cost", "NaN"},
		"colour space":   {"colours", "left.png", "--space", "cmyk"},
		"three axes":     {"colours", "left.png", "--levels", "4,4"},
		"unknown prior":  {"denoise", "left.png", "--prior", "flat"},
		"--shrink":       {"denoise", "left.png", "--shrink", "0"},
		"--iterations":   {"denoise", "left.png", "--iterations", "0"},
		"smoothness":     {"denoise", "left.png", "--smoothness", "0"},
		"overwritten":    {"denoise", "left.png", "--noise", "left.png"},
	} {
		saddle(t, slices.Concat([]string{"joint"}, args, []string{"-o", "out.png"})...).fails(t, 2, text)
	}
	saddle(t, "joint", "colours", "absent.png", "-o", "out.png").fails(t, 1, "absent.png")
	saddle(t, "joint", "colours", "left.png", "--shrink", "64", "-o", "dot.png").ok(t)
	saddle(t, "joint", "stereo", "left.png", "dot.png", "-o", "out.pfm").fails(t, 1, "differ in size")
}
