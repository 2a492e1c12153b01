package rowerror

import (
	"image"
	"math"

	"github.com/saddle-vision/saddle/simd"
)

// Guided is Quick for a pair whose disparities are known, which spare it the search along the rows. A
// map of a bad rig may mislead it, so it leaves any verdict but a good one to Quick.
func Guided(left, right *image.Gray, disparity []float32, level simd.Level) Result {
	const slack = 8 // pixels to either side, which fill a register
	level, _ = level.Resolve()
	var matches []Match
	sought, f := corners(left, quickCorners), newFinder(left, right, kernels(level), reach{slack, slack, quickRows})
	for _, corner := range sought {
		d := math.Round(float64(disparity[corner.Y*left.Rect.Dx()+corner.X]))
		if x := float64(corner.X) - d; !(x >= radius && x < float64(right.Rect.Dx()-radius)) {
			continue
		}
		f.reach.left, f.reach.right = slack+int(d), slack-int(d)
		if found, ok := f.find(corner); ok {
			if dx, dy, ok := refine(left, right, corner, found); ok {
				matches = append(matches, Match{corner.X, corner.Y, dx, dy})
			}
		}
	}
	if r := resultOf(len(sought), matches); r.Reliable() && 3*len(matches) >= len(sought) && r.Median <= Good {
		return r
	}
	return Quick(left, right, level)
}
