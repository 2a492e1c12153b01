package zone

import (
	"bytes"
	"image"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/config"
)

// Span is a stretch of a row of pixels, without To.
type Span struct{ Y, From, To int }

// Area is a set of pixels.
type Area struct {
	Spans  []Span // in reading order
	Pixels int
}

var wholePicture = config.Polygon{{0, 0}, {1, 0}, {1, 1}, {0, 1}}

// NewArea takes the pixels whose centres lie in the polygon and under no mask, by the even-odd rule.
// An empty polygon is the whole picture.
func NewArea(size image.Point, polygon config.Polygon, masks []config.Polygon) (a Area) {
	if len(polygon) == 0 {
		polygon = wholePicture
	}
	row := make([]uint8, size.X+1) // the last stays 0, and ends a span
	for y := range size.Y {
		clear(row)
		paint(row, size, y, polygon, 1)
		for _, mask := range masks {
			paint(row, size, y, mask, 0)
		}
		for to := 0; ; {
			skip := bytes.IndexByte(row[to:], 1)
			if skip < 0 {
				break
			}
			from := to + skip
			to = from + bytes.IndexByte(row[from:], 0)
			a.Spans, a.Pixels = append(a.Spans, Span{y, from, to}), a.Pixels+to-from
		}
	}
	return a
}

// paint sets the pixels of a row that lie in a polygon.
func paint(row []uint8, size image.Point, y int, polygon config.Polygon, value uint8) {
	crossings := make([]int, 0, 8)
	level, a := (float64(y)+0.5)/float64(size.Y), polygon[len(polygon)-1]
	for _, b := range polygon {
		if (a[1] <= level) != (b[1] <= level) {
			x := a[0] + (b[0]-a[0])*(level-a[1])/(b[1]-a[1])
			crossings = append(crossings, min(max(int(math.Ceil(x*float64(size.X)-0.5)), 0), size.X))
		}
		a = b
	}
	slices.Sort(crossings)
	for i := 0; i < len(crossings); i += 2 {
		for x := crossings[i]; x < crossings[i+1]; x++ {
			row[x] = value
		}
	}
}

func (a Area) contains(x, y int) bool {
	_, found := slices.BinarySearchFunc(a.Spans, image.Pt(x, y), func(s Span, p image.Point) int {
		if s.Y != p.Y {
			return s.Y - p.Y
		}
		return min(max(p.X, s.From), s.To-1) - p.X
	})
	return found
}
