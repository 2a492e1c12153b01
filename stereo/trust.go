package stereo

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// findVisible marks the cells that the right camera sees: of those that land on one cell of the
// right image, the one that matches best, and its equals.
func (m *Matcher) findVisible(s *scratch, y int) {
	disparity, cost, visible := m.measured.Row(y)[:m.width], m.cost.Row(y)[:m.width], m.visible.Row(y)[:m.width]
	seenLeft, seenRight := m.sight.row(y)
	target := func(x int, d int16) int { return m.labels + x - int(uint16(d+cell*unit/2-1)/(cell*unit)) }
	fill(s.claims, math.MaxInt32)
	for x, d := range disparity {
		claim := &s.claims[target(x, d)]
		*claim = min(*claim, int32(cost[x])<<16|int32(d))
	}
	for x, d := range disparity {
		t := target(x, d)
		seen := int16(seenLeft[x] & seenRight[t])
		if lane.AbsDiff(int16(s.claims[t]), d) > unit/8 {
			seen = 0
		}
		visible[x] = seen
	}
}

// sameSurface is how far the disparities of one surface differ between cells so many rows apart.
// Floors slant, so it grows with the rows.
func sameSurface(rows int) int16 { return int16(2*unit + unit*4/3*max(rows, -rows)) }

// trustRow rates each cell by the evidence for its surface in the 5×5 cells around it.
func (m *Matcher) trustRow(s *scratch, y int) {
	span := m.trust.Span
	sums := s.lines[0][:3*span]
	clear(sums)
	for row := y - 2; row <= y+2; row++ {
		// Were the border's texture repeated, its noise would pass for evidence.
		texture := m.zeros
		if 0 <= row && row < m.height {
			texture = m.texture.Line(row)
		}
		m.run.support(0, span, sums, m.measured.Row(y), m.measured.Line(row), m.visible.Line(row), texture, m.uniqueness.Line(row), span, sameSurface(row-y))
	}
	m.run.judge(0, m.width, m.trust.Row(y), m.weight.Row(y), sums, m.visible.Row(y), m.texture.Row(y), m.sharpness.Row(y), span)
	m.dropDoubtfulStart(y)
	m.dropFalseRepeats(y)
	m.bridgeRow(y)
}

// support adds the evidence of five cells of a row to the sums, where they lie on the own surface.
//
//saddle:kernel int16
func support(from, to int, sums, own, disparity, visible, texture, uniqueness []int16, span int, same int16) {
	for x := from; x < to; x++ {
		count, textured, unique := sums[x], sums[span+x], sums[2*span+x]
		for i := range 5 {
			var member int16
			if lane.AbsDiff(disparity[pad+x+i-2], own[x]) < same {
				member = -1
			}
			count, textured, unique = count+visible[pad+x+i-2]&member, textured+texture[pad+x+i-2]&member, unique+uniqueness[pad+x+i-2]&member
		}
		sums[x], sums[span+x], sums[2*span+x] = count, textured, unique
	}
}

// judge keeps the measurement of a visible cell that has company or strong evidence. To be trusted
// as well, it needs texture of its own, which keeps objects from growing into blank walls.
//
//saddle:kernel int16
func judge(from, to int, trust, weight, sums, visible, texture, sharpness []int16, span int) {
	const company, leastTexture, leastUniqueness, strong, heaviest = 13, 42, 32, 55, 82
	for x := from; x < to; x++ {
		rating := min(sums[span+x]-leastTexture, sums[2*span+x]-leastUniqueness, 12*(texture[x]+1), math.MaxUint8)
		w := min(sharpness[x], heaviest)
		if visible[x] == 0 || w == 0 || sums[x] < company && rating < strong {
			w, rating = 0, 0
		}
		trust[x], weight[x] = max(rating, 0), w
	}
}
