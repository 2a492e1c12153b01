package discover

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/capture"
)

const (
	// The defaults of the tasks are made for VGA at this rate.
	goodEye = 640 * 480
	goodFPS = 30
	// pairAspect is wider than any one eye's 16:9 or 2:1, and narrower than two of 5:4.
	pairAspect = 2.3
)

// preferred orders the formats. MJPG comes first because the others fill USB 2, and a second camera then fails.
var preferred = []string{"MJPG", "JPEG", "GREY", "YUYV", "UYVY", "NV12", "YU12"}

// Pick returns the mode that is nearest to VGA at 30 frames a second. With bothEyes it takes one that is
// wide enough to hold them, if there is such a mode.
func Pick(modes []capture.Mode, bothEyes bool) (capture.Mode, bool) {
	wide := slices.DeleteFunc(slices.Clone(modes), func(m capture.Mode) bool { return splitByShape(image.Pt(m.Width, m.Height)) == "" })
	eyes := 1.0
	if bothEyes && len(wide) > 0 {
		modes, eyes = wide, 2
	}
	if len(modes) == 0 {
		return capture.Mode{}, false
	}
	// In halvings and doublings. Too few pixels or frames cannot be mended, while too many can.
	shortfall := func(m capture.Mode) float64 {
		size := math.Log2(float64(m.Width*m.Height) / eyes / goodEye)
		rate := math.Log2(cmp.Or(m.FPS, goodFPS) / goodFPS)
		return max(size, -2*size) + max(rate/4, -3*rate)
	}
	rank := func(m capture.Mode) uint { return uint(slices.Index(preferred, m.Format)) } // those not listed come last
	return slices.MinFunc(modes, func(a, b capture.Mode) int {
		return cmp.Or(cmp.Compare(shortfall(a), shortfall(b)), cmp.Compare(rank(a), rank(b)))
	}), true
}

func splitByShape(size image.Point) string {
	if size.X%2 == 0 && float64(size.X) >= pairAspect*float64(size.Y) {
		return sideBySide
	}
	return ""
}
