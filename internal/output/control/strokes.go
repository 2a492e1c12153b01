package control

import (
	"errors"
	"fmt"
	"image"
	"math"
)

const (
	// The brush's radius and the strokes' total length on one frame, in widths of the picture.
	widestBrush, longestPainting = 0.1, 100
)

// stroke is one line of the brush. Places are shares of the picture's width and height.
type stroke struct {
	Class  uint8        `json:"class"`
	Radius float64      `json:"radius"` // a share of the width
	Points [][2]float64 `json:"points"`
}

// scribblesOf paints strokes in their order, each pixel with its class.
func scribblesOf(strokes []stroke, size image.Point) (*image.Gray, error) {
	if err := checkStrokes(strokes); err != nil {
		return nil, err
	}
	marks := image.NewGray(image.Rectangle{Max: size})
	width, height := float64(size.X), float64(size.Y)
	for _, s := range strokes {
		radius := max(s.Radius*width, 1)
		for i, to := range s.Points {
			from := s.Points[max(i-1, 0)]
			dx, dy := (to[0]-from[0])*width, (to[1]-from[1])*height
			dabs := math.Floor(2*math.Hypot(dx, dy)/radius) + 1
			for dab := 1.0; dab <= dabs; dab++ {
				paintDisc(marks, from[0]*width+dx*dab/dabs, from[1]*height+dy*dab/dabs, radius, s.Class)
			}
		}
	}
	return marks, nil
}

func checkStrokes(strokes []stroke) error {
	var length float64
	for _, s := range strokes {
		if !(s.Radius > 0 && s.Radius <= widestBrush) {
			return fmt.Errorf("the brush's radius is %g of the picture's width; give at most %g", s.Radius, widestBrush)
		}
		for i, p := range s.Points {
			if !(min(p[0], p[1]) >= 0 && max(p[0], p[1]) <= 1) {
				return errors.New("a stroke leaves the picture; give places from 0 to 1")
			}
			last := s.Points[max(i-1, 0)]
			length += max(math.Hypot(p[0]-last[0], p[1]-last[1]), s.Radius/4)
		}
	}
	if length > longestPainting {
		return errors.New("this frame has more strokes than are of use; undo some, or mark another frame")
	}
	return nil
}

func paintDisc(marks *image.Gray, x, y, radius float64, class uint8) {
	box := image.Rect(int(x-radius), int(y-radius), int(x+radius)+1, int(y+radius)+1).Intersect(marks.Rect)
	for row := box.Min.Y; row < box.Max.Y; row++ {
		for column := box.Min.X; column < box.Max.X; column++ {
			if dx, dy := float64(column)+0.5-x, float64(row)+0.5-y; dx*dx+dy*dy <= radius*radius {
				marks.Pix[row*marks.Stride+column] = class
			}
		}
	}
}
