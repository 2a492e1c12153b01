package stereo

import (
	"math"

	"github.com/saddle-vision/saddle/internal/labeling"
	"github.com/saddle-vision/saddle/internal/lane"
)

const (
	// mismatch is the most that one feature adds to a cost, so a few strong ones cannot outvote the rest.
	mismatch  = 7
	worstCost = featureRows * cell * mismatch
	// unseen marks a cost where a camera does not see the cell, and excluded one beyond the range.
	unseen, excluded = math.MaxUint8 - 1, math.MaxUint8
	// costScale turns costs into the solver's units, and so sets how much boundaries weigh.
	costScale  = 53
	energyUnit = worstCost * costScale
)

func (m *Matcher) volumeRowLength() int { return m.labels * pool * m.width }

// volumeRow returns the costs of row y, or of the nearest that exists.
func (m *Matcher) volumeRow(y int) []uint8 {
	return m.volume[min(max(y, 0), m.height-1)*m.volumeRowLength():][:m.volumeRowLength()]
}

// matchRow computes the costs and the mean greys of a row of cells.
func (m *Matcher) matchRow(s *scratch, y int) {
	s.left.describe(m.run, m.left, 0, cell*y)
	s.right.describe(m.run, m.right, m.rightOrigin(), cell*y)
	costs := m.volumeRow(y)
	seenLeft, seenRight := m.sight.row(y)
	m.run.matchCells(0, m.width, costs, s.left.phases, s.right.phases, seenLeft, seenRight, m.labels, m.width, int8(tu("mismatch", 7)))
	fill(costs[m.options.Disparities*m.width:], excluded)
	m.run.poolCosts(0, m.width, m.solver.CostRow(y), costs, m.labels, m.width, m.solver.Stride, tu("costScale", 60), uint8(tu("oov", 105)), uint8(tu("oovLo", 10)), uint8(tu("oovHi", 80)), uint8(tu("oovMax", 134)))

	for i := range 2 {
		m.run.sumBlocks(0, m.half.grey.Width, m.half.grey.Row(2*y+i), s.left.lines[2*i+1][1:], s.left.lines[2*i+2][1:])
		m.half.grey.Seal(2*y+i, 4)
	}
	m.run.averageBlocks(0, m.width, m.cells.grey.Row(y), m.half.grey.Row(2*y), m.half.grey.Row(2*y+1))
	m.cells.grey.Seal(y, 2)
}

// rightOrigin is the pixel at which the right image's cells start: far enough left that every cell
// of the left image has one for each label.
func (m *Matcher) rightOrigin() int { return -m.options.MinDisparity - cell*m.labels }

// matchCells sums the differences of features over each cell, for each disparity. Where either
// camera does not see a cell, the cost is neither that of a match nor that of a mismatch.
//
//saddle:kernel int8
func matchCells(from, to int, costs []uint8, left, right []int8, seenLeft, seenRight []uint8, labels, cells int, mismatch int8) {
	for x := from; x < to; x++ {
		rightCells := labels + cells
		for label := range labels {
			var sums [pool]uint8
			other := labels - label + x
			for l, r := x, other; l < featureRows*cell*cells+x; l, r = l+cell*cells, r+cell*rightCells {
				for shift := range cell + pool - 1 {
					// The right pixel, counted from the start of the cell at other.
					pixel := shift - (pool - 1)
					feature := right[r+(pixel&3)*rightCells+pixel>>2]
					for d := range pool {
						if phase := pixel + d; 0 <= phase && phase < cell {
							sums[d] += uint8(min(lane.AbsDiff(left[l+phase*cells], feature), mismatch))
						}
					}
				}
			}
			seen := seenLeft[x] & seenRight[other]
			for d := range pool {
				if d == 1 {
					seen &= seenRight[other-1]
				}
				if seen == 0 {
					sums[d] = unseen
				}
				costs[(pool*label+d)*cells+x] = sums[d]
			}
		}
	}
}

func pooled(costs []uint8, cells int) uint8 {
	return min(costs[0], costs[cells], costs[2*cells], costs[3*cells])
}

// poolCosts gives each label the least cost of its disparities.
//
//saddle:kernel uint8
func poolCosts(from, to int, dst []int16, costs []uint8, labels, cells, stride int, costScale int16, oov, lo, hi, oovMax uint8) {
	for x := from; x < to; x++ {
		least := uint8(excluded)
		for label := range labels {
			least = min(least, pooled(costs[pool*label*cells+x:], cells))
		}
		neutral := min(max(oov, lane.SubSat(least, lo)), lane.AddSat(least, hi), oovMax)
		for label := range labels {
			cost := pooled(costs[pool*label*cells+x:], cells)
			if cost == unseen {
				cost = neutral
			}
			dst[label*stride+x] = int16(cost) * costScale
		}
	}
}

// sumBlocks adds up blocks of 2×2 pixels. All greys in planes are such sums, or means of them.
//
//saddle:kernel int16
func sumBlocks(from, to int, dst []int16, upper, lower []uint8) {
	for x := from; x < to; x++ {
		dst[x] = int16(upper[2*x]) + int16(upper[2*x+1]) + int16(lower[2*x]) + int16(lower[2*x+1])
	}
}

//saddle:kernel int16
func averageBlocks(from, to int, dst, upper, lower []int16) {
	for x := from; x < to; x++ {
		dst[x] = (upper[2*x] + upper[2*x+1] + lower[2*x] + lower[2*x+1] + 2) >> 2
	}
}

// weighEdges makes boundaries cheaper where the left image has an edge.
func (m *Matcher) weighEdges(_ *scratch, y int) {
	grey, start := m.cells.grey, y*m.solver.Stride
	m.run.radii(0, m.width, m.solver.Right[start:], grey.Row(y), grey.Row(y)[1:], tu("edge", 100), tu("floor", 200), tu("top", labeling.MaxRadius))
	m.run.radii(0, m.width, m.solver.Down[start:], grey.Row(y), grey.Row(y+1), tu("edge", 100), tu("floorV", 170), tu("topV", labeling.MaxRadius))
}

//saddle:kernel int16
func radii(from, to int, dst, grey, neighbour []int16, edge, floor, top int16) {
	scale := int16(int32(math.MaxInt16 / float32(edge)))
	for x := from; x < to; x++ {
		likeness := max(edge-lane.AbsDiff(grey[x], neighbour[x]), 0) * scale
		dst[x] = floor + lane.MulQ15(lane.MulQ15(likeness, likeness), top-floor)
	}
}
