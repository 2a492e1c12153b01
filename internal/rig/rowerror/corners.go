package rowerror

import (
	"image"
	"math"
)

// corners returns the best corner of each textured cell of a grid, by the measure of Shi and Tomasi.
func corners(picture *image.Gray, cells int) []image.Point {
	const (
		margin  = radius + 2
		weakest = 25 * 16 // four grey levels of gradient at each of the 25 samples
		tries   = 8       // along each side of a cell
	)
	width, height := picture.Rect.Dx()-2*margin, picture.Rect.Dy()-2*margin
	if width < 1 || height < 1 {
		return nil
	}
	cell := max(int(math.Sqrt(float64(width*height/cells))), side)
	step := max(cell/tries, 2)
	var found []image.Point
	for top := 0; top < height; top += cell {
		for left := 0; left < width; left += cell {
			var best image.Point
			strongest := float64(weakest)
			for y := top; y < min(top+cell, height); y += step {
				for x := left; x < min(left+cell, width); x += step {
					if s := strength(picture, x+margin, y+margin); s > strongest {
						best, strongest = image.Pt(x+margin, y+margin), s
					}
				}
			}
			if strongest > weakest && !touchesBorder(picture, best) {
				found = append(found, best)
			}
		}
	}
	return found
}

// strength is the smaller eigenvalue of the gradients' second moments, on every other pixel.
func strength(picture *image.Gray, x, y int) float64 {
	var xx, xy, yy int
	for v := y - 4; v <= y+4; v += 2 {
		for at := v*picture.Stride + x - 4; at <= v*picture.Stride+x+4; at += 2 {
			gx := int(picture.Pix[at+1]) - int(picture.Pix[at-1])
			gy := int(picture.Pix[at+picture.Stride]) - int(picture.Pix[at-picture.Stride])
			xx, xy, yy = xx+gx*gx, xy+gx*gy, yy+gy*gy
		}
	}
	difference, mixed := float64(xx-yy), float64(2*xy)
	return (float64(xx+yy) - math.Sqrt(difference*difference+mixed*mixed)) / 2
}

// touchesBorder spots the pure black that rectification leaves where a camera does not see.
func touchesBorder(picture *image.Gray, p image.Point) bool {
	at, down := p.Y*picture.Stride+p.X, radius*picture.Stride
	return min(picture.Pix[at-down-radius], picture.Pix[at-down+radius], picture.Pix[at+down-radius], picture.Pix[at+down+radius]) == 0
}
