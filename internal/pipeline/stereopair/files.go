package stereopair

import (
	"bytes"
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

// Pair is two pictures and their matcher.
type Pair struct {
	*Matcher
	options  stereo.Options
	pictures []image.Image
	grays    []*image.Gray

	left, right *image.Gray // as last matched
	result      *stereo.Map
}

// Open reads the pictures of the first and the second camera.
func Open(first, second string, cameras Cameras, options stereo.Options) (*Pair, error) {
	pictures, err := imagefile.ReadSameSize(first, second)
	if err != nil {
		return nil, err
	}
	matcher, err := NewMatcher(pictures[0].Bounds().Size(), cameras, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", first, err)
	}
	return &Pair{Matcher: matcher, options: options, pictures: pictures, grays: imagefile.ToGray(pictures...)}, nil
}

// Compute does the work of one frame: it rectifies and matches.
func (p *Pair) Compute() (_ task.Stats, err error) {
	if p.left, p.right, err = p.Rectify(p.grays[0], p.grays[1]); err != nil {
		return task.Stats{}, err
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
	return append(p.Notes(), warnings...)
}

// Map returns the result of Compute. If the cameras are known it has depth, and the left view in colour.
func (p *Pair) Map() (*sink.Map, error) {
	r, c := p.result, p.Camera
	m := &sink.Map{Task: sink.Stereo, Width: r.Width, Height: r.Height, Disparity: r.Disparity, Confidence: r.Confidence}
	if c == nil {
		return m, nil
	}
	m.Camera, m.Depth = c, r.Depth(nil, c.Focal, c.Baseline, c.Offset)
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
