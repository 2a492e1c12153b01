package stereo

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// restorePoles puts upright things back that are too thin for a cell to vote for, or for a median to
// keep. It sums the contrast of the front disparity along a column of cells.
func (m *Matcher) restorePoles(s *scratch, y int) {
	const rows, leastContrast, leastLead = 5, 373, 5 * unit
	front, sums := m.front.Row(y), s.lines[0][:m.front.Span]
	fill(sums, -leastContrast)
	for row := max(y-rows, 0); row <= min(y+rows, m.height-1); row++ {
		m.run.followPole(0, len(sums), sums, front, m.front.Line(row), m.frontContrast.Line(row), m.uniqueness.Line(row))
	}
	surface := m.cells.disparity.Row(y)
	for x, trust := range sums[:m.width] {
		if trust > 0 && front[x]-surface[x] > leastLead {
			for row := 2 * y; row < 2*y+2; row++ {
				fill(m.half.disparity.Row(row)[2*x:][:2], front[x])
				fill(m.half.confidence.Row(row)[2*x:][:2], min(trust, math.MaxUint8))
			}
		}
	}
}

// followPole adds a row's contrast for the own disparity. A pole that leans counts by half in the next
// cell. The same disparity two cells away counts against it: that is the rim of something wide.
// So does ambiguity there: that is a repeated pattern.
//
//saddle:kernel int16
func followPole(from, to int, sums, own, disparity, contrasts, uniqueness []int16) {
	const mostForARow = 65
	for x := from; x < to; x++ {
		var best, beside int16
		for i := range 5 {
			gap, contrast := lane.AbsDiff(disparity[pad+x+i-2], own[x]), contrasts[pad+x+i-2]
			if away := max(i-2, 2-i); away < 2 && gap < unit*9/8 {
				best = max(best, contrast>>away)
			} else if away == 2 && gap < 3*unit {
				beside = max(beside, contrast)
			}
		}
		sums[x] += min(best, mostForARow) - 2*beside + min(uniqueness[pad+x-2]+uniqueness[pad+x+2], 0)
	}
}
