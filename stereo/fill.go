package stereo

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// Disparities that differ by less than this across a gap may belong to one surface.
const sameAcrossGap = unit * 15 / 4

// leftEdge describes where a row's kept cells begin. The right camera sees nothing before that.
type leftEdge struct {
	first     int
	rise, run int // of the disparity just after it
}

// bridgeRow fills each gap between kept cells: by a line if both ends lie on one surface, and else
// with the farther end, as what hides a surface is nearer than it.
func (m *Matcher) bridgeRow(y int) {
	d, weight := m.bridged.Row(y)[:m.width], m.weight.Row(y)[:m.width]
	copy(d, m.measured.Row(y))
	first, last := 0, -1
	for x, w := range weight {
		switch {
		case w == 0:
			continue
		case last < 0:
			first = x
			fill(d[:x], d[x])
		case x == last+1:
		case lane.AbsDiff(d[x], d[last]) >= sameAcrossGap:
			fill(d[last+1:x], min(d[last], d[x]))
		default:
			for i := last + 1; i < x; i++ {
				d[i] = d[last] + int16(int(d[x]-d[last])*(i-last)/(x-last))
			}
		}
		last = x
	}
	if last >= 0 {
		fill(d[last:], d[last])
	}
	m.leftEdges[y] = findLeftEdge(first, d, weight)
}

func findLeftEdge(first int, d, weight []int16) leftEdge {
	const sampled = 16
	edge := leftEdge{first: first}
	for x := first; x+2 < min(len(d), first+sampled); x++ {
		if rise := d[x+2] - d[x]; weight[x] > 0 && weight[x+2] > 0 && lane.Abs(rise) < 2*unit {
			edge.rise, edge.run = edge.rise+int(rise), edge.run+2
		}
	}
	return edge
}

// fillRow improves on the row's own filling from the rows around it.
func (m *Matcher) fillRow(s *scratch, y int) {
	guess, filled, scores, grey := s.lines[0], m.spare.Row(y), s.lines[1], m.cells.grey
	copy(guess, m.bridged.Row(y)[:m.width])
	m.extendLeft(guess, y)
	copy(filled, guess[:m.width])
	if m.preset.borrow {
		// Out of view, the extended surface is hard to beat.
		fill(scores[:grey.Span], 1000)
		fill(scores[:m.leftEdges[y].first], 7)
		for step := 1; step <= 8; step *= 2 {
			for row := y - step; row <= y+step; row += step {
				m.run.borrow(0, grey.Span, filled, scores, guess, m.weight.Row(y), grey.Row(y), m.bridged.Line(row), m.weight.Line(row), grey.Line(row), step)
			}
		}
	}
	m.spare.Seal(y, reach)
}

// extendLeft continues the surface at the row's first kept cell, with the slope that the rows
// around agree on.
func (m *Matcher) extendLeft(disparity []int16, y int) {
	rise, run := 0, 20 // a few cells of level surface outweigh scant evidence
	for _, edge := range m.leftEdges[max(y-3, 0):min(y+4, m.height)] {
		rise, run = rise+edge.rise, run+edge.run
	}
	first := m.leftEdges[y].first
	for x := range first {
		disparity[x] = int16(min(max(int(disparity[x])+rise*(x-first)/run, 0), int(m.nearest())))
	}
}

// borrow offers each cell without weight the disparities of three kept cells of a row. The least
// score wins: that of a cell that is close, looks alike, lies far away or agrees with the guess.
//
//saddle:kernel int16
func borrow(from, to int, filled, scores, guess, ownWeight, ownGrey, disparity, weight, grey []int16, step int) {
	const mostUnlike, forACell, forAgreeing = 60 * shade, 7, 19 * shade
	for x := from; x < to; x++ {
		best, least := filled[x], scores[x]
		for i := range 3 {
			at := pad + x + (i-1)*step
			d := disparity[at]
			score := min(lane.AbsDiff(grey[at], ownGrey[x]), mostUnlike) + int16(forACell*step) + lane.MulQ15(clamp(d-guess[x], 10*unit), whole*3/16)
			if lane.AbsDiff(d, guess[x]) < sameAcrossGap {
				d, score = guess[x], score-forAgreeing
			}
			if score < least && weight[at] > 0 && ownWeight[x] == 0 {
				best, least = d, score
			}
		}
		filled[x], scores[x] = best, least
	}
}
