package runtime

import (
	"fmt"
	"image"
	"math"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/scene"
	"github.com/saddle-vision/saddle/internal/sink"
	"github.com/saddle-vision/saddle/stereo"
)

type stereoMapper struct {
	*stereo.Matcher
	size      image.Point
	rectifier *calib.Rectifier // nil for pictures that come rectified
	camera    *sink.Camera     // nil without geometry
}

func (r recipe) stereoOptions() stereo.Options {
	return stereo.Options{Settings: r.settings, Disparities: r.stereo.Disparities, MinDisparity: r.stereo.MinDisparity, Dense: r.stereo.Dense}
}

func newStereoMapper(r recipe, size image.Point) (_ mapper, err error) {
	s := &stereoMapper{size: size}
	if r.rig != nil {
		if s.rectifier, err = r.rig.Rectifier(size.X, size.Y, r.settings.SIMD); err != nil {
			return nil, err
		}
	}
	if s.camera = s.geometry(r); s.camera != nil {
		largest := float64(r.stereo.MinDisparity+r.stereo.Disparities-1) + s.camera.Offset
		if largest <= 0 {
			return nil, fmt.Errorf("with principal points %.1f px apart, every disparity in range is beyond infinity; raise stereo.min_disparity", s.camera.Offset)
		}
		s.camera.MinDepth = s.camera.Focal * s.camera.Baseline / largest
	}
	if s.Matcher, err = stereo.New(size.X, size.Y, r.stereoOptions()); err != nil {
		return nil, err
	}
	if s.rectifier != nil {
		if err := s.SetMasks(s.rectifier.Masks()); err != nil {
			s.Close()
			return nil, err
		}
	}
	return s, nil
}

func (s *stereoMapper) geometry(r recipe) *sink.Camera {
	cx, cy := float64(s.size.X-1)/2, float64(s.size.Y-1)/2
	switch {
	case s.rectifier != nil:
		g := s.rectifier.Geometry()
		return &sink.Camera{Focal: g.Focal, Cx: g.CX, Cy: g.CY, Baseline: g.Baseline, Offset: g.Doffs}
	case r.stereo.Focal > 0:
		return &sink.Camera{Focal: r.stereo.Focal * r.scale, Cx: cx, Cy: cy, Baseline: r.stereo.Baseline, Offset: r.stereo.Doffs * r.scale}
	case r.demo:
		c := scene.NewCamera(s.size.X, s.size.Y)
		return &sink.Camera{Focal: c.Focal, Cx: c.Cx, Cy: c.Cy, Baseline: c.Baseline}
	}
	return nil
}

func (s *stereoMapper) fill(m *sink.Map, frame *capture.Frame) (_ bool, err error) {
	left, right := frame.Left, frame.Right
	copyView(&m.Raw[0], s.size, left.Pix)
	copyView(&m.Raw[1], s.size, right.Pix)
	if s.rectifier == nil {
		m.Views = m.Raw
	} else {
		if left, right, err = s.rectifier.Rectify(left, right); err != nil {
			return false, err
		}
		copyView(&m.Views[0], s.size, left.Pix)
		copyView(&m.Views[1], s.size, right.Pix)
	}
	out, err := s.Match(left, right)
	if err != nil {
		return false, err
	}
	m.Disparity, m.Confidence, m.Stats = append(m.Disparity[:0], out.Disparity...), append(m.Confidence[:0], out.Confidence...), out.Stats
	if m.Camera = s.camera; s.camera != nil {
		m.Depth = out.Depth(m.Depth, s.camera.Focal, s.camera.Baseline, s.camera.Offset)
	}
	return true, nil
}

func (s *stereoMapper) notes() (notes []string) {
	if s.camera == nil {
		return []string{"maps are disparity in pixels; for metres set calib.files, or stereo.focal and stereo.baseline"}
	}
	if s.rectifier != nil {
		notes = s.rectifier.Notes()
	}
	return append(notes, fmt.Sprintf("nothing nearer than %.2f m can be measured; more stereo.disparities see nearer", math.Ceil(100*s.camera.MinDepth)/100))
}
