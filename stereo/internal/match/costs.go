package match

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

const (
	// mismatch is the most that one feature adds to a cost, so a few strong ones cannot outvote the rest.
	mismatch           = 7
	worstCost          = featureRows * cell * mismatch
	fairCost, poorCost = 105, 168
	// unseen marks a cost where a camera does not see the cell, and excluded one beyond the range.
	unseen, excluded = math.MaxUint8 - 1, math.MaxUint8
	// costScale turns costs into the solver's units, and so sets how much boundaries weigh.
	costScale = 60
)

// volumeRow returns the costs of row y, or of the nearest that exists.
func (m *Matcher) volumeRow(y int) []uint8 {
	length := m.labels * pool * m.width
	return m.volume[min(max(y, 0), m.height-1)*length:][:length]
}

// matchRow computes the costs and the mean greys of a row of cells.
func (m *Matcher) matchRow(s *scratch, y int) {
	m.describeRow(s, y)
	costs := m.volumeRow(y)
	m.compare(costs, s, y)
	fill(costs[m.options.Disparities*m.width:], excluded)
	m.run.poolCosts(0, m.width, m.Solver.CostRow(y), costs, m.labels, m.width, m.Solver.Stride)
	m.averageGreys(s, y)
	if len(m.options.Model.Edges) > 0 {
		m.blocks[0].keep(m.run, &s.left, y)
		m.blocks[1].keep(m.run, &s.right, y)
	}
	m.run.sumGradients(0, m.width, m.across.Row(y), m.down.Row(y), s.left.phases, m.width, s.left.rows)
}

// compare matches the features in the scratch space, which are those of row y.
func (m *Matcher) compare(costs []uint8, s *scratch, y int) {
	seenLeft, seenRight := m.sight.row(y)
	m.run.matchCells(0, m.width, costs, s.left.phases, s.right.phases, seenLeft, seenRight, m.labels, m.width, 2*s.left.rows, uint8(math.MaxUint8*(cell/s.left.rows-1)))
}

// matchCells sums the differences of features over each cell, for each disparity. Twice has
// all bits set if the rows are half of the features, and their sums count double.
//
//saddle:kernel int8
func matchCells(from, to int, costs []uint8, left, right []int8, seenLeft, seenRight []uint8, labels, cells, rows int, twice uint8) {
	for x := from; x < to; x++ {
		rightCells := labels + cells
		for label := range labels {
			var sums [pool]uint8
			other := labels - label + x
			for l, r := x, other; l < rows*cell*cells+x; l, r = l+cell*cells, r+cell*rightCells {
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
				sums[d] += sums[d] & twice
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

func leastCost(costs []uint8, labels, cells int) uint8 {
	least := uint8(excluded)
	for label := range labels {
		least = min(least, pooled(costs[pool*label*cells:], cells))
	}
	return least
}

// poolCosts gives each label the least cost of its disparities. One that is unseen costs as much as
// a fair match, but stays near the cell's best, so that the neighbours can decide.
//
//saddle:kernel uint8
func poolCosts(from, to int, dst []int16, costs []uint8, labels, cells, stride int) {
	for x := from; x < to; x++ {
		least := leastCost(costs[x:], labels, cells)
		neutral := min(max(fairCost, lane.SubSat(least, 25)), lane.AddSat(least, 80), poorCost)
		for label := range labels {
			cost := pooled(costs[pool*label*cells+x:], cells)
			if cost == unseen {
				cost = neutral
			}
			dst[label*stride+x] = int16(cost) * costScale
		}
	}
}
