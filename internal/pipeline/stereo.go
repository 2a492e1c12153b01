package pipeline

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/rig/calibfile"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

// scantPercent is the share of valid pixels below which a pair earns a warning.
const scantPercent = 10

func configureStereo(r *Recipe, c config.Config) (err error) {
	s := c.Stereo
	width, height, _ := calibfile.ParseSize(s.Size)
	r.Stereo = stereo.Options{Disparities: s.Disparities, MinDisparity: s.MinDisparity, Dense: s.Dense, MinConfidence: s.MinConfidence}
	r.Cameras = Cameras{Focal: s.Focal, Baseline: s.Baseline, Doffs: s.Doffs, Size: image.Pt(width, height), Scale: c.Capture.Scale}
	if len(c.Calib.Files) > 0 {
		r.Cameras.Rig, err = c.Calib.Load(c.Calib.Files)
	}
	return err
}

// stereoMapper matches the eyes of each frame, rectifying them first if they have a calibration.
type stereoMapper struct {
	*stereo.Matcher
	options   stereo.Options
	camera    *sink.Camera     // nil if nothing is known of the rig
	rectifier *calib.Rectifier // nil without a calibration

	raw, rectified [2]*image.Gray
	color          *image.RGBA // the rectified left eye; nil if the frame has no colour
	result         *stereo.Map
	keep           func(*sink.View, *image.Gray) // puts a picture into a map
}

func openStereo(r Recipe, size image.Point) (_ mapper, err error) {
	cameras, err := r.Cameras.fit(size)
	if err != nil {
		return nil, err
	}
	s := &stereoMapper{keep: copyGray, options: r.Stereo}
	g := calib.Geometry{Focal: cameras.Focal, Baseline: cameras.Baseline, Doffs: cameras.Doffs, CX: float64(size.X-1) / 2, CY: float64(size.Y-1) / 2}
	if cameras.Rig != nil {
		if s.rectifier, err = cameras.Rig.Rectifier(size.X, size.Y, r.Settings.SIMD); err != nil {
			return nil, err
		}
		g = s.rectifier.Geometry()
		size = image.Pt(g.Width, g.Height)
	}
	if g.Focal != 0 {
		if s.camera, err = cameraOf(g, s.options); err != nil {
			return nil, err
		}
	}
	if s.Matcher, err = stereo.New(size.X, size.Y, s.options); err != nil {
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

func cameraOf(g calib.Geometry, options stereo.Options) (*sink.Camera, error) {
	nearest := g.Depth(float64(options.MinDisparity + cmp.Or(options.Disparities, stereo.DefaultDisparities) - 1))
	if math.IsInf(nearest, 1) {
		return nil, fmt.Errorf("with principal points %.1f px apart, every disparity in range is beyond infinity; "+
			"search from --min-disparity=%.0f (stereo.min_disparity in a config file)", g.Doffs, math.Floor(-g.Doffs))
	}
	return &sink.Camera{Focal: g.Focal, Cx: g.CX, Cy: g.CY, Baseline: g.Baseline, Offset: g.Doffs, MinDepth: nearest}, nil
}

func (s *stereoMapper) solve(frame *capture.Frame) (_ task.Stats, _ bool, err error) {
	s.raw = [2]*image.Gray{frame.Left, frame.Right}
	if s.rectified = s.raw; s.rectifier != nil {
		if s.rectified[0], s.rectified[1], err = s.rectifier.Rectify(frame.Left, frame.Right); err != nil {
			return task.Stats{}, false, err
		}
	}
	if s.color, err = s.leftColor(frame); err != nil {
		return task.Stats{}, false, err
	}
	if s.result, err = s.Match(s.rectified[0], s.rectified[1]); err != nil {
		return task.Stats{}, false, err
	}
	return s.result.Stats, true, nil
}

// leftColor returns nil unless the camera that sees the left view has given colour.
func (s *stereoMapper) leftColor(frame *capture.Frame) (*image.RGBA, error) {
	color := frame.Color
	if s.rectifier != nil && s.rectifier.Geometry().Swapped {
		color = frame.RightColor
	}
	if color == nil || s.rectifier == nil {
		return color, nil
	}
	return s.rectifier.RectifyColor(cmp.Or(frame.Color, color), cmp.Or(frame.RightColor, color))
}

func (s *stereoMapper) fill(m *sink.Map) {
	m.Width, m.Height = s.result.Width, s.result.Height // a vertical rig's maps are turned
	for i, raw := range s.raw {
		s.keep(&m.Raw[i], raw)
	}
	for i, view := range s.rectified {
		if eye := slices.Index(s.raw[:], view); eye >= 0 {
			m.Views[i] = m.Raw[eye]
		} else {
			s.keep(&m.Views[i], view)
		}
	}
	if m.Color = (sink.View{Pix: m.Color.Pix[:0]}); s.color != nil {
		copyColor(&m.Color, s.color)
	}
	copyPlane(&m.Disparity, s.result.Disparity)
	copyPlane(&m.Confidence, s.result.Confidence)
	if m.Camera = s.camera; s.camera != nil {
		m.Depth = s.result.Depth(m.Depth, s.camera.Focal, s.camera.Baseline, s.camera.Offset)
	}
}

func (s *stereoMapper) Notes() []string {
	if s.camera == nil {
		return []string{"maps are disparity in pixels; for metres set calib.files, or stereo.focal and stereo.baseline"}
	}
	return append(s.assumptions(), fmt.Sprintf("nothing nearer than %.2f m can be measured; more stereo.disparities see nearer", math.Ceil(100*s.camera.MinDepth)/100))
}

func (s *stereoMapper) Warnings() []string {
	warnings := stereo.Diagnose(s.rectified[0], s.rectified[1], s.options)
	if valid := (&sink.Map{Confidence: s.result.Confidence}).ValidPercent(); valid < scantPercent && len(warnings) == 0 {
		warnings = append(warnings, fmt.Sprintf("only %.1f%% of the pixels could be matched; the pictures may be blank, dark or blurred", valid))
	}
	return append(s.assumptions(), warnings...)
}

// assumptions lists what the calibration left open.
func (s *stereoMapper) assumptions() []string {
	if s.rectifier == nil {
		return nil
	}
	return slices.Clone(s.rectifier.Notes())
}

// ColorView returns the left view of a stereo map in colour, given the pictures of the first and the
// second camera. It is valid until the next call.
func (p *Pipeline) ColorView(first, second image.Image) (_ sink.View, err error) {
	left := imagefile.ToRGBA(first)
	if s, ok := p.mapper.(*stereoMapper); ok && s.rectifier != nil {
		if left, err = s.rectifier.RectifyColor(left, imagefile.ToRGBA(second)); err != nil {
			return sink.View{}, err
		}
	}
	return sink.View{Width: left.Rect.Dx(), Height: left.Rect.Dy(), Channels: 4, Pix: left.Pix}, nil
}
