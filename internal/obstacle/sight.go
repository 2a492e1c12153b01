package obstacle

import (
	"cmp"

	"github.com/saddle-vision/saddle/simd"
)

// These were chosen on the public pairs of TestSightOnRealPairs, whose results change little around them.
const (
	leastTexture = 64  // sum of a window's absolute gradients: a quarter of a grey level for each sample
	goodMatch    = 0.7 // the most that a match may cost, against that sum
	distinct     = 0.7 // and against the best match in the other part of the search
	leastWindows = 5   // of a surface
	greatestStep = 4   // pixels of disparity between neighbouring windows of a surface
	unmatched    = -1
)

// sight judges a pair by a coarse match: what is too near for the stereo task, and whether the eyes
// see the same scene in the right order.
type sight struct {
	*coarseMatcher
	infinity float64 // the disparity under which no real point lies
	greatest int     // the stereo task's largest disparity

	// tooNear has the disparity of each cell that is too near, and 0 for the others.
	tooNear []int16
	// The shares of the windows that match: in all, in front of the cameras, and beyond infinity.
	matched, ahead, behind float64

	part    []int8   // of each window's match, or unmatched
	claims  []uint16 // for a row of the right picture's windows, the least cost of a match inside the range
	surface []int32
}

func newSight(width, height, least, greatest int, infinity float64, level simd.Level) *sight {
	c := newCoarseMatcher(width, height, least, greatest, level)
	return &sight{
		coarseMatcher: c, infinity: infinity, greatest: greatest, tooNear: make([]int16, c.cells),
		part: make([]int8, c.cells), claims: make([]uint16, c.columns), surface: make([]int32, 0, c.cells),
	}
}

func (s *sight) windows() int { return max(s.columns-1, 0) * max(s.rows-1, 0) }

// look takes a rectified pair without row padding.
func (s *sight) look(left, right []uint8) {
	clear(s.tooNear)
	if s.matched, s.ahead, s.behind = 0, 0, 0; s.windows() == 0 {
		return
	}
	s.match(left, right)
	for i := range s.part {
		s.part[i] = unmatched
	}
	for y := range s.rows - 1 {
		s.judgeRow(y * s.columns)
	}
	for i := range s.part {
		if part := s.part[i]; part != unmatched {
			if s.collectSurface(i); len(s.surface) >= leastWindows {
				s.countSurface(s.matches[part].disparity)
			}
		}
	}
}

// judgeRow finds the windows whose best match is good, and much better than that of the other part.
func (s *sight) judgeRow(row int) {
	for x := range s.claims {
		s.claims[x] = noMatch
	}
	for i := row; i < row+s.columns-1; i++ {
		texture, within, near := float64(s.texture.cost[i]), float64(s.matches[inside].cost[i]), float64(s.matches[nearer].cost[i])
		if texture < leastTexture {
			continue
		}
		if within < goodMatch*texture {
			claim := &s.claims[s.rightColumn(inside, i)]
			if *claim = min(*claim, uint16(within)); within < distinct*near {
				s.part[i] = inside
			}
		}
		if near < min(goodMatch*texture, distinct*within) {
			s.part[i] = nearer
		}
	}
	// The left-right check: what the right eye shows there must not be explained as well from inside the range.
	for i := row; i < row+s.columns-1; i++ {
		if s.part[i] == nearer && float64(s.matches[nearer].cost[i]) >= distinct*float64(s.claims[s.rightColumn(nearer, i)]) {
			s.part[i] = unmatched
		}
	}
}

func (s *sight) rightColumn(part, i int) int {
	return (int(s.edges[i]) - int(s.matches[part].disparity[i]) + cellSide/2) / cellSide
}

// collectSurface takes the windows that are connected with one and continue its disparity. Chance
// matches seldom have such neighbours, so this is a speckle filter.
func (s *sight) collectSurface(start int) {
	part := s.part[start]
	disparity := s.matches[part].disparity
	s.surface, s.part[start] = append(s.surface[:0], int32(start)), unmatched
	for next := 0; next < len(s.surface); next++ {
		i := int(s.surface[next])
		// The last column and row have no windows, so no neighbour wraps around.
		for _, j := range [...]int{i - 1, i + 1, i - s.columns, i + s.columns} {
			if j >= 0 && s.part[j] == part && max(disparity[i]-disparity[j], disparity[j]-disparity[i]) <= greatestStep {
				s.surface, s.part[j] = append(s.surface, int32(j)), unmatched
			}
		}
	}
}

func (s *sight) countSurface(disparities []int16) {
	share := 1 / float64(s.windows())
	for _, i := range s.surface {
		s.matched += share
		switch d := float64(disparities[i]); {
		case d >= s.infinity+coarseStep:
			s.ahead += share
		case d <= s.infinity-coarseStep:
			s.behind += share
		}
		if int(disparities[i]) > s.greatest {
			s.markWindow(int(i), disparities[i])
		}
	}
}

// markWindow marks a window's cells as too near. At the edge of the right eye's view its surface is
// taken to go on to the left border, as no match there could say otherwise.
func (s *sight) markWindow(i int, disparity int16) {
	first := i
	if s.edges[i] < disparity+windowSide {
		first -= first % s.columns
	}
	for j := first; j <= i+1; j++ {
		for _, cell := range [...]*int16{&s.tooNear[j], &s.tooNear[j+s.columns]} {
			*cell = min(cmp.Or(*cell, disparity), disparity) // the farther, or a floor would stick out of itself
		}
	}
}

// disparityAt returns the disparity at a pixel that is too near, and 0 at any other. The last cells
// stand also for the pixels beyond them.
func (s *sight) disparityAt(x, y int) int16 {
	if s.windows() == 0 {
		return 0
	}
	return s.tooNear[min(y/cellSide, s.rows-1)*s.columns+min(x/cellSide, s.columns-1)]
}
