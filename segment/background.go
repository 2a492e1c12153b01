package segment

import (
	"bytes"
	"image"
	"math"
)

const (
	// backgroundShare of the image's frame must be nearest to one class's strokes.
	backgroundShare = 0.6
	frameProbes     = 16 // along each side
)

// findBackground recognises strokes that mark objects before a background: one class's strokes
// surround the others'. It returns that class, or -1.
func findBackground(m *marks, size image.Point) int {
	var votes [MaxClasses]int
	for i := range frameProbes {
		x, y := size.X*(2*i+1)/(2*frameProbes), size.Y*(2*i+1)/(2*frameProbes)
		votes[m.nearestClass(x, 0)] += size.X
		votes[m.nearestClass(x, size.Y-1)] += size.X
		votes[m.nearestClass(0, y)] += size.Y
		votes[m.nearestClass(size.X-1, y)] += size.Y
	}
	for class, n := range votes {
		if float64(n) > backgroundShare*float64(2*frameProbes*(size.X+size.Y)) {
			return class
		}
	}
	return -1
}

func (m *marks) nearestClass(x, y int) (class uint8) {
	least := math.MaxInt
	for _, r := range m.runs {
		dx, dy := max(int(r.first)-x, x-int(r.last), 0), int(r.y)-y
		if d := dx*dx + dy*dy; d < least {
			least, class = d, r.class
		}
	}
	return class
}

// islands finds the parts of a single object that touch none of its strokes.
type islands struct {
	grid  *grid
	seeds []int32
}

// drop gives them to the background. The grid has two classes.
func (s *islands) drop(m *marks, background uint8) {
	const reached = 2
	g, object := s.grid, 1-background
	s.seeds = s.seeds[:0]
	// visit takes the stretches of the object that meet some cells of a row.
	visit := func(y, from, to int) {
		row := rowOf(g, g.labels, y)
		for from = max(from, 0); from < min(to, len(row)); {
			skip := bytes.IndexByte(row[from:min(to, len(row))], object)
			if skip < 0 {
				return
			}
			for from += skip; from > 0 && row[from-1] == object; from-- {
			}
			s.seeds = append(s.seeds, int32(y), int32(from))
			for ; from < len(row) && row[from] == object; from++ {
				row[from] = reached
			}
			s.seeds = append(s.seeds, int32(from))
		}
	}
	for _, r := range m.runs {
		if from, to := r.cells(g.level); r.class == object {
			visit(int(r.y)>>g.level, from, to)
		}
	}
	for next := 0; next < len(s.seeds); next += 3 {
		y, from, to := int(s.seeds[next]), int(s.seeds[next+1]), int(s.seeds[next+2])
		visit(max(y-1, 0), from-1, to+1)
		visit(min(y+1, g.height-1), from-1, to+1)
	}
	g.kernels.pick(0, len(g.labels), g.labels, reached, object, background)
}

// pick sets the labels that equal wanted to yes, and the others to no.
//
//saddle:kernel uint8
func pick(from, to int, labels []uint8, wanted, yes, no uint8) {
	for x := from; x < to; x++ {
		label := no
		if labels[x] == wanted {
			label = yes
		}
		labels[x] = label
	}
}
