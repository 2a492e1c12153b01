package segment

import (
	"image"
	"math"
	"math/bits"
)

const (
	// backgroundShare of the image's frame must be nearest to one class's strokes.
	backgroundShare = 0.6
	frameProbes     = 16 // along each side
	// The frame is as far from the background as this, and more for each unit of its colour's cost.
	frameDistance, frameColorDistance = 3, 3
	// backgroundHandicap stretches the background's first distances: it has many more sources than an object.
	backgroundHandicap = 1.7
)

// setting recognises strokes that mark objects before a background: one class's strokes surround
// the others'. Then the image's frame is probably background, and a single object is in one piece.
type setting struct {
	grid       *grid
	background int // a class, or -1
	queue      []int32
	reached    []bool
}

func newSetting(g *grid) setting {
	return setting{grid: g, queue: make([]int32, 0, g.cells()), reached: make([]bool, g.cells())}
}

func (s *setting) find(marked []classSet) {
	g := s.grid
	s.queue = s.queue[:0]
	for i, set := range marked {
		if set != 0 {
			s.queue = append(s.queue, int32(i))
		}
	}
	var votes [MaxClasses]int
	for i := range frameProbes {
		x, y := g.width*(2*i+1)/(2*frameProbes), g.height*(2*i+1)/(2*frameProbes)
		for side, probe := range [4]image.Point{{x, 0}, {x, g.height - 1}, {0, y}, {g.width - 1, y}} {
			votes[bits.TrailingZeros64(uint64(marked[s.nearestQueued(probe)]))] += [2]int{g.width, g.height}[side/2]
		}
	}
	s.background = -1
	for class, n := range votes {
		if float64(n) > backgroundShare*float64(2*frameProbes*(g.width+g.height)) {
			s.background = class
		}
	}
}

func (s *setting) nearestQueued(p image.Point) (nearest int32) {
	least, width := math.MaxInt, int32(s.grid.width)
	for _, cell := range s.queue {
		dx, dy := int(cell%width)-p.X, int(cell/width)-p.Y
		if d := dx*dx + dy*dy; d < least {
			least, nearest = d, cell
		}
	}
	return nearest
}

// startAtFrame lets the background's paths start at the frame too, the later the less a cell's
// colour is the background's.
func (s *setting) startAtFrame(distances []int32, byColor bool) {
	g := s.grid
	for y := range g.height {
		step := max(g.width-1, 1)
		if y == 0 || y == g.height-1 {
			step = 1
		}
		for x := 0; x < g.width; x += step {
			i, distance := (y*g.classes+s.background)*g.width+x, float32(frameDistance)
			if byColor {
				distance += frameColorDistance * g.costs[i]
			}
			distances[i] = min(distances[i], int32(pathUnit*distance))
		}
	}
}

func (s *setting) handicap(distances []int32) {
	g := s.grid
	for y := range g.height {
		row := rowOf(g, rowsOf(g, distances, y), s.background)
		for x, d := range row {
			row[x] = int32(backgroundHandicap * float32(d))
		}
	}
}

// dropIslands gives the background the parts of a single object that touch none of its strokes.
func (s *setting) dropIslands(marked []classSet) {
	g := s.grid
	if s.background < 0 || g.classes != 2 {
		return
	}
	object := 1 - s.background
	clear(s.reached)
	s.queue = s.queue[:0]
	for i, set := range marked {
		if set.has(object) {
			s.queue, s.reached[i] = append(s.queue, int32(i)), true
		}
	}
	for next := 0; next < len(s.queue); next++ {
		cx, cy := int(s.queue[next])%g.width, int(s.queue[next])/g.width
		for y := max(cy-1, 0); y < min(cy+2, g.height); y++ {
			for i := y*g.width + max(cx-1, 0); i < y*g.width+min(cx+2, g.width); i++ {
				if !s.reached[i] && int(g.labels[i]) == object {
					s.queue, s.reached[i] = append(s.queue, int32(i)), true
				}
			}
		}
	}
	for i, reached := range s.reached {
		if !reached {
			g.labels[i] = uint8(s.background)
		}
	}
}
