package export

import (
	"image"

	"github.com/saddle-vision/saddle/internal/format/colormap"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/sink"
)

// Painter draws previews. Its scale of colours only ever widens, so that a video does not flicker.
type Painter struct{ low, high float32 }

// Paint returns a map in colours.
func (p *Painter) Paint(m *sink.Map) *image.RGBA {
	dst := image.NewRGBA(image.Rect(0, 0, m.Width, m.Height))
	switch m.Task {
	case sink.Stereo:
		p.widen(colormap.Range(m.Disparity))
		colormap.Disparity(dst, m.Disparity, p.low, p.high)
	case sink.Flow:
		p.widen(0, colormap.Longest(m.U, m.V))
		colormap.Flow(dst, m.U, m.V, p.high)
	case sink.Segment:
		colormap.Overlay(dst, imagefile.ToRGBA(m.Views[0].Image()), m.Labels)
	}
	return dst
}

func (p *Painter) widen(low, high float32) {
	if p.low == p.high {
		p.low, p.high = low, high
	} else if low < high {
		p.low, p.high = min(p.low, low), max(p.high, high)
	}
}
