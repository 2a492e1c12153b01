package flow

import "github.com/saddle-vision/saddle/internal/kernel/lane"

const (
	// candidates counts a pixel's own vector and those of four neighbours.
	candidates = 5
	// A score is positive where a vector leaves less than fairShare of a pixel's gradient unexplained,
	// which chance seldom does. It lies between ±perfectScore, and is 0 outside the frame.
	perfectScore = 256
	fairShare    = 7 << 15 / 10
	// Scores are summed over a window of 5×5 pixels. hysteresis is the lead of a pixel's own vector.
	windowRadius = 2
	windowArea   = 25
	hysteresis   = windowArea * perfectScore / 200
	// scoreDelay is how many rows the sums lag behind the differences.
	scoreDelay = windowRadius + 1
)

// propagate lets each pixel adopt the vector of a neighbour that fits its window better. That moves
// motion boundaries to where they are, and repairs errors too large for the linearised data term.
func (m *motion) propagate(w *worker, from, to int) {
	jump, best := m.round.jump, w.lines[1]
	offsets := [candidates]offset{{}, jump, {-jump.y, jump.x}, {-jump.x, -jump.y}, {jump.y, -jump.x}}
	for y := from - 2*scoreDelay; y < to; y++ {
		for i, at := range offsets {
			columns := m.score(w, i, y, from, at, false)
			if y < from {
				continue
			}
			u, v := m.spare.u.Line(y), m.spare.v.Line(y)
			if i == 0 {
				w.run.sumAcross(pad, m.end(), best, columns, hysteresis)
				copy(u, m.flow.u.Line(y))
				copy(v, m.flow.v.Line(y))
				continue
			}
			w.run.adoptBetter(pad, m.end(), u, v, best, columns, m.flow.u.Line(y+at.y), m.flow.v.Line(y+at.y), at.x)
		}
	}
}

// score moves one candidate's window on to row y. It must be called for each row from
// first-2·scoreDelay on, and from first on it returns the scores summed down the window.
func (m *motion) score(w *worker, candidate, y, first int, at offset, exact bool) []int16 {
	d, s, columns := &w.differences[candidate], &w.scores[candidate], w.lines[0]
	m.difference(w, d.row(y+scoreDelay), y+scoreDelay, at, exact)
	if row := y + windowRadius; row >= first-windowRadius {
		w.run.scorePixels(pad, m.end(), s.row(row), m.gain.Line(row), d.row(row-1), d.row(row), d.row(row+1))
	}
	if y >= first {
		w.run.sumDown(pad, m.end(), columns, s.row(y-2), s.row(y-1), s.row(y), s.row(y+1), s.row(y+2))
		m.seal(columns, windowRadius)
	}
	return columns
}

//saddle:kernel int16
func scorePixels(from, to int, dst, gain, above, here, below []int16) {
	for x := from; x < to; x++ {
		mismatch := int16(lane.Avg(uint16(lane.Abs(here[x+1]-here[x-1])), uint16(lane.Abs(below[x]-above[x]))))
		texture := perfectScore - lane.MulQ15(gain[x], perfectScore)
		score := lane.MulQ15(texture, fairShare) - min(lane.MulQ15(mismatch, gain[x]), faintSlope)*(perfectScore/faintSlope)
		if here[x]&outside != 0 {
			score = 0
		}
		dst[x] = score
	}
}

//saddle:kernel int16
func sumDown(from, to int, dst, a, b, c, d, e []int16) {
	for x := from; x < to; x++ {
		dst[x] = a[x] + b[x] + c[x] + d[x] + e[x]
	}
}

func windowSum(columns []int16, x int) int16 {
	return columns[x-2] + columns[x-1] + columns[x] + columns[x+1] + columns[x+2]
}

//saddle:kernel int16
func sumAcross(from, to int, dst, columns []int16, extra int16) {
	for x := from; x < to; x++ {
		dst[x] = windowSum(columns, x) + extra
	}
}

//saddle:kernel int16
func adoptBetter(from, to int, u, v, best, columns, otherU, otherV []int16, shift int) {
	for x := from; x < to; x++ {
		score, newU, newV := windowSum(columns, x), u[x], v[x]
		if score > best[x] {
			newU, newV = otherU[x+shift], otherV[x+shift]
		}
		u[x], v[x], best[x] = newU, newV, max(score, best[x])
	}
}
