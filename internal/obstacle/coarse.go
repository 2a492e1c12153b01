package obstacle

import (
	"math"
	"slices"

	"github.com/saddle-vision/saddle/simd"
)

const (
	shrink     = 4          // pixels along a side of a sample
	cellSide   = 4 * shrink // pixels
	windowSide = 2 * cellSide
	coarseStep = 2  // pixels between the disparities that are tried
	lanes      = 64 // kernels run over a multiple of this, as a remainder is slow
	noMatch    = math.MaxUint16
)

// The parts of the coarse search.
const (
	behind = iota // beyond infinity, where swapped eyes match
	inside        // up to the end of the stereo task's range
	nearer
	parts
)

// match is the best disparity of each window within one part of the search.
type match struct {
	first, last int // pixels
	cost        []uint16
	disparity   []int16
}

// coarseMatcher is a block matcher on pictures of a quarter the size, by the sum of absolute differences
// of clipped gradients. It searches several times the stereo task's range, in a fixed time. A window
// is 2×2 cells and has the index of its top left one.
type coarseMatcher struct {
	run           kernels
	width         int // pixels
	columns, rows int // cells
	cells         int // columns·rows, rounded up to lanes

	// A picture's gradients are four planes, one for each row of samples within a cell, so that a
	// disparity is one pass over all cells. The right eye has them twice, half a sample apart.
	left, blank []uint8
	right       [2][]uint8
	margin      int // samples before and after each plane, which shifts may reach
	edges       []int16

	sums, costs []uint16
	columnCosts []uint8

	matches [parts]match
	texture match // the cost of matching with a blank picture
}

// newCoarseMatcher prepares to search around the disparities from least to greatest. No real point
// has less than that of infinity.
func newCoarseMatcher(width, height, least, greatest, infinity int, level simd.Level) *coarseMatcher {
	const (
		timesNearer = 5 // the search reaches a fifth of the least distance, or half the picture's width
		// The nearer part begins this many pixels inside the range, so that a thing just outside it has
		// no rival that is almost as good.
		overlap = 6
	)
	c := &coarseMatcher{run: kernels(level), width: width, columns: width / cellSide, rows: height / cellSide}
	span := greatest + 1 - least
	even := func(pixels int) int { return min(max(pixels, -width/2), width/2) &^ 1 }
	bounds := [parts + 1]int{even(infinity - span), even(infinity), even(max(greatest-overlap, infinity+coarseStep)), even(least + timesNearer*span)}
	c.cells, c.margin = (c.columns*c.rows+lanes-1)/lanes*lanes, width/2/shrink+2
	planes := func() []uint8 { return slices.Repeat([]uint8{flat}, 4*c.stride()) }
	c.left, c.blank, c.right = planes(), planes(), [2][]uint8{planes(), planes()}
	c.sums, c.costs, c.columnCosts = make([]uint16, width/2+8), make([]uint16, c.cells+c.columns+1), make([]uint8, 4*c.cells)
	c.edges = make([]int16, c.cells)
	for i := range c.columns * c.rows {
		c.edges[i] = int16(i % c.columns * cellSide)
	}
	for part := range c.matches {
		c.matches[part] = match{bounds[part], bounds[part+1] - coarseStep, make([]uint16, c.cells), make([]int16, c.cells)}
	}
	c.texture = match{0, 0, make([]uint16, c.cells), make([]int16, c.cells)}
	return c
}

func (c *coarseMatcher) stride() int { return 4*c.cells + 2*c.margin }

// match takes a rectified pair without row padding.
func (c *coarseMatcher) match(left, right []uint8) {
	c.describe(left, c.left)
	c.describe(right, c.right[:]...)
	c.search(&c.texture, [2][]uint8{c.blank, c.blank})
	for part := range c.matches {
		c.search(&c.matches[part], c.right)
	}
}

func (c *coarseMatcher) describe(picture []uint8, phases ...[]uint8) {
	const lead = 2 // blocks before the row, which stay black
	samples := 4 * c.columns
	for y := range 4 * c.rows {
		c.run.sumBlocks(0, c.width/2, c.sums[lead:], picture[shrink*y*c.width:], c.width)
		for phase, planes := range phases {
			c.run.gradients(0, samples, planes[y%4*c.stride()+c.margin+y/4*samples:], c.sums[phase:])
		}
	}
}

func (c *coarseMatcher) search(m *match, right [2][]uint8) {
	for i := range m.cost {
		m.cost[i] = noMatch
	}
	for d := m.first; d <= m.last; d += coarseStep {
		phase := d / coarseStep & 1
		c.run.columnCosts(0, 4*c.cells, c.columnCosts, c.left[c.margin:], right[phase][c.margin-(d+coarseStep*phase)/shrink:], c.stride())
		c.run.cellCosts(0, c.cells, c.costs, c.columnCosts)
		c.run.keepBest(0, c.cells, m.cost, m.disparity, c.costs, c.edges, c.columns, int16(d), int16(d), int16(c.columns*cellSide-windowSide+min(d, 0)))
	}
}
