package runtime

import (
	"fmt"
	"image"
	"math"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/pipeline/stereopair"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
)

type stereoMapper struct {
	*stereopair.Matcher
	size image.Point
}

func (r recipe) stereoOptions() stereo.Options {
	return stereo.Options{Settings: r.settings, Disparities: r.stereo.Disparities, MinDisparity: r.stereo.MinDisparity, Dense: r.stereo.Dense}
}

func (r recipe) cameras(size image.Point) stereopair.Cameras {
	switch {
	case r.rig != nil:
		return stereopair.Cameras{Rig: r.rig}
	case r.stereo.Focal > 0:
		return stereopair.Cameras{Focal: r.stereo.Focal * r.scale, Baseline: r.stereo.Baseline, Doffs: r.stereo.Doffs * r.scale}
	case r.demo:
		c := scene.NewCamera(size.X, size.Y)
		return stereopair.Cameras{Focal: c.Focal, Baseline: c.Baseline}
	}
	return stereopair.Cameras{}
}

func newStereoMapper(r recipe, size image.Point) (mapper, error) {
	matcher, err := stereopair.NewMatcher(size, r.cameras(size), r.stereoOptions())
	if err != nil {
		return nil, err
	}
	return &stereoMapper{matcher, size}, nil
}

func (s *stereoMapper) fill(m *sink.Map, frame *capture.Frame) (bool, error) {
	left, right, err := s.Rectify(frame.Left, frame.Right)
	if err != nil {
		return false, err
	}
	copyView(&m.Raw[0], s.size, frame.Left.Pix)
	copyView(&m.Raw[1], s.size, frame.Right.Pix)
	if left == frame.Left && right == frame.Right {
		m.Views = m.Raw
	} else {
		copyView(&m.Views[0], s.size, left.Pix)
		copyView(&m.Views[1], s.size, right.Pix)
	}
	out, err := s.Match(left, right)
	if err != nil {
		return false, err
	}
	m.Disparity, m.Confidence, m.Stats = append(m.Disparity[:0], out.Disparity...), append(m.Confidence[:0], out.Confidence...), out.Stats
	if m.Camera = s.Camera; s.Camera != nil {
		m.Depth = out.Depth(m.Depth, s.Camera.Focal, s.Camera.Baseline, s.Camera.Offset)
	}
	return true, nil
}

func (s *stereoMapper) notes() []string {
	if s.Camera == nil {
		return []string{"maps are disparity in pixels; for metres set calib.files, or stereo.focal and stereo.baseline"}
	}
	return append(s.Notes(), fmt.Sprintf("nothing nearer than %.2f m can be measured; more stereo.disparities see nearer", math.Ceil(100*s.Camera.MinDepth)/100))
}
