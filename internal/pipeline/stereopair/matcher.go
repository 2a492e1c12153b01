// Package stereopair matches the pictures of a stereo rig, rectifying them if they have a calibration.
package stereopair

import (
	"cmp"
	"fmt"
	"image"
	"math"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
)

// Cameras says what is known of the rig: a calibration, the figures of a rectified pair, or nothing.
type Cameras struct {
	Rig                    *calib.Rig
	Focal, Baseline, Doffs float64 // pixels, metres and pixels; the principal point is the centre
}

// Matcher is a stereo matcher that is set up for a rig.
type Matcher struct {
	*stereo.Matcher
	Camera    *sink.Camera     // nil if nothing is known of the rig
	rectifier *calib.Rectifier // nil without a calibration
}

// NewMatcher prepares for pictures of one size.
func NewMatcher(size image.Point, cameras Cameras, options stereo.Options) (_ *Matcher, err error) {
	m := &Matcher{}
	g := calib.Geometry{Focal: cameras.Focal, Baseline: cameras.Baseline, Doffs: cameras.Doffs, CX: float64(size.X-1) / 2, CY: float64(size.Y-1) / 2}
	if cameras.Rig != nil {
		if m.rectifier, err = cameras.Rig.Rectifier(size.X, size.Y, options.SIMD); err != nil {
			return nil, err
		}
		g = m.rectifier.Geometry()
	}
	if g.Focal != 0 {
		nearest := g.Depth(float64(options.MinDisparity + cmp.Or(options.Disparities, stereo.DefaultDisparities) - 1))
		if math.IsInf(nearest, 1) {
			return nil, fmt.Errorf("with principal points %.1f px apart, every disparity in range is beyond infinity; "+
				"search from --min-disparity=%.0f (stereo.min_disparity in a config file)", g.Doffs, math.Floor(-g.Doffs))
		}
		m.Camera = &sink.Camera{Focal: g.Focal, Cx: g.CX, Cy: g.CY, Baseline: g.Baseline, Offset: g.Doffs, MinDepth: nearest}
	}
	if m.Matcher, err = stereo.New(size.X, size.Y, options); err != nil {
		return nil, err
	}
	if m.rectifier != nil {
		if err := m.SetMasks(m.rectifier.Masks()); err != nil {
			m.Close()
			return nil, err
		}
	}
	return m, nil
}

// Rectify returns the pair to match, which is valid until the next call. Without a calibration that is
// the pictures themselves.
func (m *Matcher) Rectify(first, second *image.Gray) (left, right *image.Gray, err error) {
	if m.rectifier == nil {
		return first, second, nil
	}
	return m.rectifier.Rectify(first, second)
}

// Notes lists what had to be assumed of the calibration.
func (m *Matcher) Notes() []string {
	if m.rectifier == nil {
		return nil
	}
	return m.rectifier.Notes()
}
