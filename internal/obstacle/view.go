package obstacle

import (
	"math"

	"github.com/saddle-vision/saddle/sink"
)

// Likely is the confidence of a pixel that is as often right as wrong. One with less is a guess, even
// if stereo.min_confidence keeps it in the map.
const Likely = 128

// depthView reads a map's depths, with those of the coarse match where it is too near.
type depthView struct {
	width, height int
	camera        sink.Camera
	product       float64 // of focal length and baseline: disparity times depth

	depth      []float32
	confidence []uint8
	sight      *sight
}

func (v *depthView) rayX(x int) float32 { return float32((float64(x) - v.camera.Cx) / v.camera.Focal) }
func (v *depthView) rayY(y int) float32 { return float32((float64(y) - v.camera.Cy) / v.camera.Focal) }

// at returns a pixel's depth in metres. That is NaN where it is unknown, or a guess.
func (v *depthView) at(x, y int) (z float32, tooNear bool) {
	i := y*v.width + x
	if v.confidence[i] >= Likely {
		return v.depth[i], false
	}
	return v.unmeasured(x, y)
}

// row takes every step-th pixel from x on, as kernels can: 0 where it is unknown, and negated where it is
// too near.
func (v *depthView) row(dst []float32, x, step, y int) {
	depth, confidence := v.depth[y*v.width:][:v.width], v.confidence[y*v.width:][:v.width]
	for n := range dst {
		switch z := depth[x]; {
		case z > 0 && confidence[x] >= Likely:
			dst[n] = z
		case z < 0 && confidence[x] == 0:
			z, _ = v.unmeasured(x, y)
			dst[n] = -max(z, 0)
		default:
			dst[n] = 0
		}
		x += step
	}
}

func (v *depthView) unmeasured(x, y int) (z float32, tooNear bool) {
	if v.depth[y*v.width+x] < 0 {
		return float32(v.product / (float64(v.sight.disparityAt(x, y)) + v.camera.Offset)), true
	}
	return float32(math.NaN()), false
}
