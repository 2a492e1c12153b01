package calib

import (
	"math"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

// Geometry is the ideal stereo camera of a rectified pair: x right, y down, z forward from the left
// eye, with pixel centres at whole numbers.
type Geometry struct {
	Width, Height int
	Focal         float64 // pixels
	CX, CY        float64 // the left eye's principal point
	Baseline      float64 // metres, positive
	Doffs         float64 // the right eye's CX minus the left's
	// Swapped says that the calibration's first camera stands on the right.
	Swapped bool
}

func geometryOf(pair camera.Pair) Geometry {
	left, right := pair.Eyes[0].Rectified, pair.Eyes[1].Rectified
	if pair.Swapped() {
		left, right = right, left
	}
	size := pair.RectifiedSize()
	return Geometry{Width: size.X, Height: size.Y, Focal: left.FX, CX: left.CX, CY: left.CY,
		Baseline: math.Abs(pair.Baseline), Doffs: right.CX - left.CX, Swapped: pair.Swapped()}
}

// Depth returns the distance along z, in metres, of a disparity in pixels; +Inf at or beyond infinity.
func (g Geometry) Depth(disparity float64) float64 {
	return g.Focal * g.Baseline / max(disparity+g.Doffs, 0)
}

// FieldOfView returns the angles that the left picture spans, in degrees.
func (g Geometry) FieldOfView() (horizontal, vertical float64) {
	span := func(pixels int, centre float64) float64 {
		return (math.Atan2(centre+0.5, g.Focal) + math.Atan2(float64(pixels)-0.5-centre, g.Focal)) * 180 / math.Pi
	}
	return span(g.Width, g.CX), span(g.Height, g.CY)
}

// Resolution returns the change of depth that one pixel of disparity makes at a depth, both in metres.
func (g Geometry) Resolution(depth float64) float64 { return depth * depth / (g.Focal * g.Baseline) }
