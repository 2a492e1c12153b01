package rowerror

import (
	"image"
	"math"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
	"github.com/saddle-vision/saddle/simd"
)

func TestKernels(t *testing.T) {
	kerneltest.Check(t, func(c *kerneltest.Case) {
		c.Tolerance = 1e-3
		stride := c.N + side
		kernels(c.Level).correlate(0, c.N, kerneltest.Any[float32](c, c.N), kerneltest.Any[uint8](c, side*stride),
			kerneltest.Within[float32](c, side*side, -0.1, 0.1), stride, side)
	})
}

func shifted(rows float64) (left, right *image.Gray) {
	r := scene.New(scene.Courtyard(), scene.NewCamera(480, 360))
	return r.Gray(nil, scene.Shot{Noise: 2}), r.Gray(nil, scene.Shot{Right: true, RowShift: rows, Noise: 2, Gain: 0.8})
}

func TestKnownShifts(t *testing.T) {
	for rows, verdict := range map[float64]string{0: "good", 0.3: "good", -0.75: "fair", 6.5: "poor", -17: "poor"} {
		left, right := shifted(rows)
		thorough, quick := Thorough(left, right, simd.Auto), Quick(left, right, simd.Auto)
		if !thorough.Reliable() || math.Abs(thorough.Offset-rows) > 0.06 || thorough.Verdict() != verdict || (thorough.Advice() != nil) != (verdict == "poor") {
			t.Errorf("a shift of %g measures %.2f: %s, %q", rows, thorough.Offset, thorough.Verdict(), thorough.Advice())
		}
		if !quick.Reliable() || math.Abs(quick.Offset-rows) > 0.1 {
			t.Errorf("a shift of %g quickly measures %.2f with %d matches", rows, quick.Offset, len(quick.Matches))
		}
	}
}

func TestSwappedEyes(t *testing.T) {
	left, right := shifted(0)
	if advice := Thorough(right, left, simd.Auto).Advice(); len(advice) != 1 || !strings.Contains(advice[0], "exchanged") {
		t.Errorf("the advice is %q", advice)
	}
}

func TestNothingToMeasure(t *testing.T) {
	textured, _ := shifted(0)
	for _, size := range []image.Point{{0, 0}, {1, 1}, {17, 17}, {18, 300}, {300, 18}, {480, 360}} {
		part, blank := textured.SubImage(image.Rectangle{Max: size}).(*image.Gray), image.NewGray(image.Rectangle{Max: size})
		for _, r := range []Result{Thorough(part, blank, simd.Auto), Quick(blank, part, simd.Auto), Quick(textured, blank, simd.Auto)} {
			if r.Reliable() || !math.IsNaN(r.Median) {
				t.Errorf("%v gives %+v", size, r)
			}
		}
	}
}
