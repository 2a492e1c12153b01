package stereo

import (
	"math"

	"github.com/saddle-vision/saddle/internal/lane"
)

// leftEdge describes where a row's trusted cells begin. The right camera sees nothing before that.
type leftEdge struct {
	first     int
	rise, run int // of the disparity just after it
}

// bridgeRow fills each gap between trusted cells: by a line if both ends lie on one surface, and else
// with the farther end, as what hides a surface is nearer than it.
func (m *Matcher) bridgeRow(y int) {
	c := &m.cells
	filled, weight := c.filled.Row(y)[:m.width], c.weight.Row(y)[:m.width]
	copy(filled, c.measured.Row(y))
	edge, last := leftEdge{}, -1
	interp, extra, exLim := tu("interp", 115), int(tu("extra", 16)), tu("exLim", 64)
	for x, w := range weight {
		switch {
		case w == 0:
			continue
		case last < 0:
			edge.first = x
			fill(filled[:x], filled[x])
		case x == last+1:
		case lane.AbsDiff(filled[x], filled[last]) >= interp:
			fill(filled[last+1:x], min(filled[last], filled[x]))
		default:
			for i := last + 1; i < x; i++ {
				filled[i] = filled[last] + int16(int(filled[x]-filled[last])*(i-last)/(x-last))
			}
		}
		last = x
	}
	if last >= 0 {
		fill(filled[last:], filled[last])
	}
	for x := edge.first; x+2 < min(m.width, edge.first+extra); x++ {
		if rise := filled[x+2] - filled[x]; weight[x] > 0 && weight[x+2] > 0 && lane.Abs(rise) < exLim {
			edge.rise, edge.run = edge.rise+int(rise), edge.run+2
		}
	}
	m.leftEdges[y] = edge
}

// fillRow improves on the row's own filling from the rows around it.
func (m *Matcher) fillRow(s *scratch, y int) {
	c := &m.cells
	guess, chosen, least := s.line[0], c.spare.Row(y), s.line[1]
	copy(guess, c.filled.Row(y)[:m.width])
	m.extendLeft(guess, y)
	copy(chosen, guess[:m.width])
	fill(least[:c.grey.Span], tu("gBase", 1000))
	fill(least[:m.leftEdges[y].first], tu("gBaseL", 7))
	for step := 1; step <= int(tu("gReach", 8)); step *= 2 {
		for row := y - step; row <= y+step; row += step {
			m.run.borrow(0, c.grey.Span, chosen, least, guess, c.weight.Row(y), c.grey.Row(y), c.filled.Line(row), c.weight.Line(row), c.grey.Line(row), step,
				tu("gl", 8)*int16(step)+tu("gv", 0)*int16(min(max(row-y, y-row), 1)), tu("gSame", 96), tu("gr", 60), tu("gn", 0), tu("gd", 7)*1024, tu("gCap", 240))
		}
	}
	c.spare.Seal(y, 1)
}

// extendLeft continues the surface at the row's first trusted cell, with the slope that the rows
// around agree on.
func (m *Matcher) extendLeft(disparity []int16, y int) {
	r := int(tu("exR", 3))
	rise, run := 0, int(tu("exPrior", 20))
	for _, edge := range m.leftEdges[max(y-r, 0):min(y+r+1, m.height)] {
		rise, run = rise+edge.rise, run+edge.run
	}
	first, most := m.leftEdges[y].first, unit*(m.options.Disparities-1)
	for x := range first {
		disparity[x] = int16(min(max(int(disparity[x])+rise*(x-first)/run, 0), most))
	}
}

// borrow offers each cell without weight the disparities of three trusted cells of a row. The one
// that looks most alike wins, with a bonus for agreeing with the guess and a penalty for being nearer.
//
//saddle:kernel int16
func borrow(from, to int, chosen, least, guess, ownWeight, ownGrey, disparity, weight, grey []int16, step int, distance, gSame, gr, gn, gd, gCap int16) {
	for x := from; x < to; x++ {
		best, bestScore := chosen[x], least[x]
		for i := range 3 {
			at := pad + x + (i-1)*step
			d := disparity[at]
			score := min(lane.AbsDiff(grey[at], ownGrey[x]), gCap) + distance + lane.MulQ15(clamp(d-guess[x], 10*unit), gd)
			if lane.AbsDiff(d, guess[x]) < gSame {
				d, score = guess[x], score-gr
			}
			if d > guess[x] {
				score += gn
			}
			if score < bestScore && weight[at] > 0 && ownWeight[x] == 0 {
				best, bestScore = d, score
			}
		}
		chosen[x], least[x] = best, bestScore
	}
}

var _ = math.Pi
