package rowerror

import (
	"image"
	"image/color"
	"image/draw"
	"math"
)

// Draw sets the pair side by side under common rules. Each match is a dot in both pictures, green
// if Good, red if Poor and else yellow; on the left a stroke shows its error, magnified.
func (r Result) Draw(left, right *image.Gray) *image.RGBA {
	const rules, magnified = 16, 10
	size := left.Rect.Size()
	sheet := image.NewRGBA(image.Rect(0, 0, 2*size.X, size.Y))
	draw.Draw(sheet, sheet.Rect, left, left.Rect.Min, draw.Src)
	draw.Draw(sheet, sheet.Rect.Add(image.Pt(size.X, 0)), right, right.Rect.Min, draw.Src)
	fill := func(area image.Rectangle, c color.Color) {
		draw.Draw(sheet, area, image.NewUniform(c), image.Point{}, draw.Over)
	}
	for i := 1; i < rules; i++ {
		fill(image.Rect(0, i*size.Y/rules, 2*size.X, i*size.Y/rules+1), color.NRGBA{0, 200, 255, 130})
	}
	radius := max(2, size.X/400)
	dot := image.Rect(-radius, -radius, radius+1, radius+1)
	for _, m := range r.Matches {
		c := color.RGBA{0, 220, 60, 255}
		if e := math.Abs(m.DY); e > Poor {
			c = color.RGBA{255, 40, 40, 255}
		} else if e > Good {
			c = color.RGBA{255, 220, 0, 255}
		}
		fill(dot.Add(image.Pt(m.X, m.Y)), c)
		fill(dot.Add(image.Pt(size.X+m.X+int(math.Round(m.DX)), m.Y+int(math.Round(m.DY)))), c)
		fill(image.Rect(m.X, m.Y, m.X+1, m.Y+int(math.Round(magnified*max(-3, min(m.DY, 3))))), c)
	}
	return sheet
}
