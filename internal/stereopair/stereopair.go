// Package stereopair makes the maps of two picture files, rectifying them if they have a calibration.
package stereopair

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"math"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/internal/imagefile"
	"github.com/saddle-vision/saddle/internal/sink"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

// Cameras says what is known of the rig: a calibration, the figures of a rectified pair, or nothing.
type Cameras struct {
	Rig                    *calib.Rig
	Focal, Baseline, Doffs float64 // pixels, metres and pixels; the principal point is the centre
}

// Pair is two pictures and their matcher.
type Pair struct {
	*stereo.Matcher
	options   stereo.Options
	pictures  []image.Image
	grays     []*image.Gray
	rectifier *calib.Rectifier // nil without a calibration
	geometry  calib.Geometry   // without a focal length if that is unknown

	left, right *image.Gray // as last matched
	result      *stereo.Map
}

// Open reads the pictures of the first and the second camera.
func Open(first, second string, cameras Cameras, options stereo.Options) (*Pair, error) {
	pictures, err := imagefile.ReadSameSize(first, second)
	if err != nil {
		return nil, err
	}
	size := pictures[0].Bounds().Size()
	p := &Pair{options: options, pictures: pictures, grays: imagefile.ToGray(pictures...), geometry: calib.Geometry{
		Focal: cameras.Focal, Baseline: cameras.Baseline, Doffs: cameras.Doffs, CX: float64(size.X-1) / 2, CY: float64(size.Y-1) / 2,
	}}
	if cameras.Rig != nil {
		if p.rectifier, err = cameras.Rig.Rectifier(size.X, size.Y, options.SIMD); err != nil {
			return nil, err
		}
		p.geometry = p.rectifier.Geometry()
	}
	if p.geometry.Focal != 0 && math.IsInf(p.nearest(), 1) {
		return nil, fmt.Errorf("with principal points %.1f px apart, every disparity in range is beyond infinity; search from --min-disparity=%.0f",
			p.geometry.Doffs, math.Floor(-p.geometry.Doffs))
	}
	if p.Matcher, err = stereo.New(size.X, size.Y, options); err != nil {
		return nil, fmt.Errorf("%s: %w", first, err)
	}
	if p.rectifier != nil {
		if err := p.SetMasks(p.rectifier.Masks()); err != nil {
			p.Close()
			return nil, err
		}
	}
	return p, nil
}

// nearest is the depth of the greatest disparity in range.
func (p *Pair) nearest() float64 {
	return p.geometry.Depth(float64(p.options.MinDisparity + cmp.Or(p.options.Disparities, stereo.DefaultDisparities) - 1))
}

// Compute does the work of one frame: it rectifies and matches.
func (p *Pair) Compute() (_ task.Stats, err error) {
	if p.left, p.right = p.grays[0], p.grays[1]; p.rectifier != nil {
		if p.left, p.right, err = p.rectifier.Rectify(p.left, p.right); err != nil {
			return task.Stats{}, err
		}
	}
	if p.result, err = p.Match(p.left, p.right); err != nil {
		return task.Stats{}, err
	}
	return p.result.Stats, nil
}

// ValidPercent counts, after Compute, the pixels that were measured rather than filled or left out.
func (p *Pair) ValidPercent() float64 {
	confidence := p.result.Confidence
	return 100 * float64(len(confidence)-bytes.Count(confidence, []byte{0})) / float64(len(confidence))
}

// Warnings lists, after Compute, what was assumed of the calibration and what looks wrong.
func (p *Pair) Warnings() []string {
	warnings := stereo.Diagnose(p.left, p.right, p.options)
	if valid := p.ValidPercent(); valid < 10 && len(warnings) == 0 {
		warnings = append(warnings, fmt.Sprintf("only %.1f%% of the pixels could be matched; the pictures may be blank, dark or blurred", valid))
	}
	if p.rectifier == nil {
		return warnings
	}
	return append(p.rectifier.Notes(), warnings...)
}

// Map returns the result of Compute. If the cameras are known it has depth, and the left view in colour.
func (p *Pair) Map() (*sink.Map, error) {
	r, g := p.result, p.geometry
	m := &sink.Map{Task: sink.Stereo, Width: r.Width, Height: r.Height, Disparity: r.Disparity, Confidence: r.Confidence}
	if g.Focal == 0 {
		return m, nil
	}
	m.Depth = r.Depth(nil, g.Focal, g.Baseline, g.Doffs)
	m.Camera = &sink.Camera{Focal: g.Focal, Cx: g.CX, Cy: g.CY, Baseline: g.Baseline, Offset: g.Doffs, MinDepth: p.nearest()}
	colours, err := p.colours()
	if err != nil {
		return nil, err
	}
	m.Views[0] = sink.View{Width: r.Width, Height: r.Height, Channels: 4, Pix: colours.Pix}
	return m, nil
}

func (p *Pair) colours() (*image.RGBA, error) {
	first := imagefile.ToRGBA(p.pictures[0])
	if p.rectifier == nil {
		return first, nil
	}
	return p.rectifier.RectifyColor(first, imagefile.ToRGBA(p.pictures[1]))
}
