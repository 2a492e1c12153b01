package trial

import (
	"image"
	"image/draw"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"

	"github.com/saddle-vision/saddle/internal/format/colormap"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/sink"
)

// Picture sets a rendered sample, its map and the truth side by side, on one scale of colours.
func Picture(s Sample, m *sink.Map) *image.RGBA {
	const margin, caption = 6, 22
	result := mapfile.Map{Kind: s.Truth.Kind, Values: m.Disparity, U: m.U, V: m.V, Labels: m.Labels}
	size := s.Photo.Rect.Size()
	sheet := image.NewRGBA(image.Rect(0, 0, 3*size.X+4*margin, size.Y+caption+margin))
	draw.Draw(sheet, sheet.Rect, image.White, image.Point{}, draw.Src)
	titles := []string{"camera", "Saddle: " + string(result.Kind) + " (black is invalid)", "ground truth"}
	if result.Kind == mapfile.Labels {
		titles[1] = "Saddle: classes"
	}
	for i, panel := range []*image.RGBA{s.Photo, s.paint(result), s.paint(s.Truth)} {
		left := margin + i*(size.X+margin)
		draw.Draw(sheet, panel.Rect.Add(image.Pt(left, caption)), panel, image.Point{}, draw.Src)
		pen := font.Drawer{Dst: sheet, Src: image.Black, Face: basicfont.Face7x13, Dot: fixed.P(left, caption-margin)}
		pen.DrawString(titles[i][:min(len(titles[i]), size.X/basicfont.Face7x13.Advance)])
	}
	return sheet
}

func (s Sample) paint(m mapfile.Map) *image.RGBA {
	panel := image.NewRGBA(s.Photo.Rect)
	switch m.Kind {
	case mapfile.Flow:
		colormap.Flow(panel, m.U, m.V, colormap.Longest(s.Truth.U, s.Truth.V))
	case mapfile.Labels:
		colormap.Overlay(panel, s.Photo, m.Labels)
	default:
		low, high := colormap.Range(s.Truth.Values)
		colormap.Disparity(panel, m.Values, low, high)
	}
	return panel
}
