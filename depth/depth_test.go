package depth_test

import (
	"image"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/depth"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/mapio"
	"github.com/saddle-vision/saddle/stereo"
)

func load(t *testing.T) (rig *calib.Rig, left, right *image.Gray) {
	t.Helper()
	rig, err := calib.Load(calib.Options{}, "../testdata/released/calibration")
	if err != nil {
		t.Fatal(err)
	}
	if left, right, err = mapio.ReadPair("../testdata/scenes/stereo/left.png", "../testdata/scenes/stereo/right.png"); err != nil {
		t.Fatal(err)
	}
	return rig, left, right
}

func TestDepthIsInMetres(t *testing.T) {
	rig, left, right := load(t)
	m, _, err := depth.Measure(rig, left, right, stereo.Options{Disparities: 32})
	if err != nil {
		t.Fatal(err)
	}
	truth, err := mapfile.Read("../testdata/scenes/stereo/disp.png", mapfile.Disparity)
	if err != nil {
		t.Fatal(err)
	}
	camera := scene.NewCamera(m.Width, m.Height)
	var ratios []float64
	for i, z := range m.Depth {
		if mapfile.Known(z) && mapfile.Known(truth.Values[i]) {
			ratios = append(ratios, float64(z*truth.Values[i])/(camera.Focal*camera.Baseline))
		}
	}
	if slices.Sort(ratios); len(ratios) < len(m.Depth)/2 || math.Abs(ratios[len(ratios)/2]-1) > 0.03 || m.Stale() {
		t.Errorf("%d pixels are measured, at a median of %.3f of the true depth; stale: %t", len(ratios), ratios[len(ratios)/2], m.Stale())
	}
	if err := mapio.Write(filepath.Join(t.TempDir(), "cloud.ply"), mapio.Cloud, m); err != nil {
		t.Error(err)
	}
}

func TestAMeterDoesNotAllocate(t *testing.T) {
	rig, left, right := load(t)
	meter, err := depth.New(rig, left.Rect.Size(), stereo.Options{Disparities: 32})
	if err != nil {
		t.Fatal(err)
	}
	defer meter.Close()
	if n := testing.AllocsPerRun(3, func() {
		m, err := meter.Measure(left, right)
		if err != nil {
			t.Fatal(err)
		}
		m.Release()
	}); n > 0 {
		t.Errorf("%v allocations a map", n)
	}
}
