package obstacle

import (
	"cmp"

	"github.com/saddle-vision/saddle/simd"
)

// These were chosen on the public pairs of TestSightOnRealPairs, whose results change little around them.
const (
	leastTexture  = 64  // sum of a window's absolute gradients: a quarter of a grey level for each sample
	strongTexture = 512 // more than a sensor's noise gives
	goodMatch     = 0.7 // the most that a match may cost, against the window's texture
	distinct      = 0.7 // and against the best match in another part of the search
	// A pattern that repeats matches at many disparities, and best where one happens to be a whole step.
	// So a match outside the range must also be better by this share of the texture, which half a step can cost.
	margin       = 0.3
	leastWindows = 5 // of a surface
	greatestStep = 4 // pixels of disparity between neighbouring windows of a surface
	unmatched    = -1
)

// sight judges a pair by a coarse match: what is too near for the stereo task, and whether the eyes
// see the same scene in the right order.
type sight struct {
	*coarseMatcher
	greatest int // the stereo task's largest disparity

	// tooNear has the disparity of each cell that is too near, and 0 for the others.
	tooNear []int16
	// The shares of the windows that have strong texture, and that match: in all, clearly in front of
	// the cameras, nearer than the range, and beyond infinity.
	textured, matched, ahead, near, behind float64

	part    []int8   // of each window's match, or unmatched
	claims  []uint16 // for a row of the right picture's windows, the least cost of a match inside the range
	surface []int32
}

func newSight(width, height, least, greatest, infinity int, level simd.Level) *sight {
	c := newCoarseMatcher(width, height, least, greatest, infinity, level)
	return &sight{
		coarseMatcher: c, greatest: greatest, tooNear: make([]int16, c.cells),
		part: make([]int8, c.cells), claims: make([]uint16, c.columns), surface: make([]int32, 0, c.cells),
	}
}

func (s *sight) windows() int { return max(s.columns-1, 0) * max(s.rows-1, 0) }

// look takes a rectified pair without row padding.
func (s *sight) look(left, right []uint8) {
	clear(s.tooNear)
	if s.textured, s.matched, s.ahead, s.near, s.behind = 0, 0, 0, 0, 0; s.windows() == 0 {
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
				s.countSurface(part)
			}
		}
	}
}

// judgeRow finds the windows whose best match is good, and much better than those of the other parts.
func (s *sight) judgeRow(row int) {
	for x := range s.claims {
		s.claims[x] = noMatch
	}
	for i := row; i < row+s.columns-1; i++ {
		texture := float64(s.texture.cost[i])
		if texture < leastTexture {
			continue
		} else if texture >= strongTexture {
			s.textured += 1 / float64(s.windows())
		}
		back, within, near := float64(s.matches[behind].cost[i]), float64(s.matches[inside].cost[i]), float64(s.matches[nearer].cost[i])
		outside := min(goodMatch*texture, distinct*within, within-margin*texture) // what a match there must beat
		switch {
		case near < min(outside, back):
			s.part[i] = nearer
		case back < outside:
			s.part[i] = behind
		case within < min(goodMatch*texture, distinct*near):
			s.part[i] = inside
		}
		if within < goodMatch*texture {
			claim := &s.claims[s.rightColumn(inside, i)]
			*claim = min(*claim, uint16(within))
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

func (s *sight) countSurface(part int8) {
	share, disparities := 1/float64(s.windows()), s.matches[part].disparity
	for _, i := range s.surface {
		if s.matched += share; part == behind {
			s.behind += share
		} else if int(disparities[i]) > s.matches[inside].first {
			s.ahead += share
		}
		if int(disparities[i]) > s.greatest {
			s.near += share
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
