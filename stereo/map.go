package stereo

import (
	"math"
	"slices"

	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/task"
)

// Map has a value for each pixel of the left image, row by row.
type Map struct {
	Width, Height int
	// Disparity is how many pixels further left a point lies in the right image, or +Inf where that
	// is unknown.
	Disparity []float32
	// Confidence, divided by 255, is the probability that the disparity is within 2 px of the truth.
	// It is 0 where a pixel is not valid, also in a dense map.
	Confidence []uint8
	task.Stats
}

// Depth returns the distance of each pixel along the optical axis, in the unit of the baseline: NaN
// where it is unknown, and +Inf where it is too far to tell, which a filled pixel never is. It reuses
// dst if that has room. The focal length is in pixels, and offset is the x of the right principal point
// less that of the left. A pixel beyond the end of Confidence is unknown.
func (m *Map) Depth(dst []float32, focal, baseline, offset float64) []float32 {
	dst = slices.Grow(dst[:0], len(m.Disparity))[:len(m.Disparity)]
	level, err := m.SIMD.Resolve()
	if err != nil {
		level = simd.Portable
	}
	rated, unknown := min(len(dst), len(m.Confidence)), float32(math.NaN())
	kernels(level).triangulate(0, rated, dst, m.Disparity, m.Confidence, float32(focal*baseline), float32(offset), unknown)
	for i := rated; i < len(dst); i++ {
		dst[i] = unknown
	}
	return dst
}

//saddle:kernel float32
func triangulate(from, to int, depth, disparity []float32, confidence []uint8, product, offset, unknown float32) {
	for x := from; x < to; x++ {
		z := product / max(disparity[x]+offset, 0)
		if disparity[x] > math.MaxFloat32 || z > math.MaxFloat32 && int32(confidence[x]) == 0 {
			z = unknown
		}
		depth[x] = z
	}
}
