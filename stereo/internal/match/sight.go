package match

import (
	"bytes"
	"image"
)

// A narrower cell at the border is mostly repeated pixels, which match those of the other eye's border.
const narrowestCell = 3

// sight tells for each cell of both images whether its camera sees all of it: 1 if so, else 0.
type sight struct {
	left, right           []uint8
	leftCells, rightCells int
	spans                 []span  // by row, of the right image
	pixels                []uint8 // the left mask; one row stands for all if there is none
}

// A span is what a row of the right image shows, as the pixels of the left image that match its ends
// at the least disparity.
type span struct{ first, last int16 }

func (s *sight) row(y int) (left, right []uint8) {
	return s.left[y*s.leftCells:][:s.leftCells], s.right[y*s.rightCells:][:s.rightCells]
}

// SetMasks marks with 0 the pixels that show nothing, such as the borders that rectification leaves.
// They are never matched. A nil mask leaves none out.
func (m *Matcher) SetMasks(left, right *image.Gray) {
	rightCells := m.labels + m.width
	pixels := bytes.Repeat([]uint8{1}, m.options.Size.X)
	if left != nil {
		pixels = make([]uint8, len(m.Disparity))
		for y := range m.options.Size.Y {
			copy(pixels[y*m.options.Size.X:], pixelRow(left, y))
		}
	}
	m.sight = sight{m.seenCells(left, 0, m.width), m.seenCells(right, m.rightOrigin(), rightCells), m.width, rightCells, make([]span, m.height), pixels}
	for y := range m.sight.spans {
		_, seen := m.sight.row(y)
		m.sight.spans[y] = span{int16(cell * (bytes.IndexByte(seen, 1) - m.labels)), int16(cell * (bytes.LastIndexByte(seen, 1) + 1 - m.labels))}
	}
}

func (m *Matcher) seenCells(mask *image.Gray, origin, cells int) []uint8 {
	seen, bounds := make([]uint8, m.height*cells), image.Rect(0, 0, m.options.Size.X, m.options.Size.Y)
	for i := range seen {
		corner := image.Pt(origin+i%cells*cell, i/cells*cell)
		area := image.Rect(0, 0, cell, cell).Add(corner).Intersect(bounds)
		if area.Dx() >= narrowestCell && (mask == nil || !hasZero(mask, area)) {
			seen[i] = 1
		}
	}
	return seen
}

func hasZero(mask *image.Gray, area image.Rectangle) bool {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		if bytes.IndexByte(mask.Pix[y*mask.Stride:][area.Min.X:area.Max.X], 0) >= 0 {
			return true
		}
	}
	return false
}
