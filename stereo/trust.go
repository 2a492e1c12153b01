package stereo

import (
	"math"

	"github.com/saddle-vision/saddle/internal/lane"
)

// dropHidden takes the evidence from cells that the right camera cannot see. Of those that land on
// one cell of the right image, it sees only the surface that matches best.
func (m *Matcher) dropHidden(s *scratch, y int) {
	disparity, cost, evidence := m.cells.measured.Row(y)[:m.width], m.cells.cost.Row(y)[:m.width], m.cells.evidence.Row(y)[:m.width]
	seenLeft, seenRight := m.sight.row(y)
	target := func(x int) int { return m.labels + x - (int(disparity[x])+cell*unit/2-1)/(cell*unit) }
	fill(s.claims, math.MaxInt32)
	tol, ce := tu("tol", 31), int32(tu("claimEv", 0))
	for x, d := range disparity {
		claim := &s.claims[target(x)]
		*claim = min(*claim, (8*int32(cost[x])-ce*int32(evidence[x]))<<16|int32(d))
	}
	for x, d := range disparity {
		t := target(x)
		if gap := int16(s.claims[t]) - d; uint16(gap+tol) > uint16(2*tol) || seenLeft[x]&seenRight[t] == 0 {
			evidence[x] = 0
		}
	}
}

// trustRow rates each cell by the evidence around it for its surface, and replaces the doubtful.
func (m *Matcher) trustRow(s *scratch, y int) {
	c := &m.cells
	d, e, t, u := c.measured, c.evidence, c.texture, c.uniqueness
	T := func(y int) []int16 {
		if y < 0 || y >= m.height {
			return c.zeros.Line(0)
		}
		return t.Line(y)
	}
	m.run.support(0, m.width, c.firm.Row(y), c.weight.Row(y), c.sharpness.Row(y),
		d.Line(y-2), d.Line(y-1), d.Line(y), d.Line(y+1), d.Line(y+2), e.Line(y-2), e.Line(y-1), e.Line(y), e.Line(y+1), e.Line(y+2),
		T(y-2), T(y-1), T(y), T(y+1), T(y+2), u.Line(y-2), u.Line(y-1), u.Line(y), u.Line(y+1), u.Line(y+2), tu("tValid", 60), tu("uValid", 32), tu("firm", 121), tu("tOwn", 16), tu("tOwnBase", 8),
		tu("near", 70), tu("nearV", 38), tu("keep", 280), tu("wMin", 0), tu("wMax", 82))
	clear(c.weight.Row(y)[m.width:])
	m.bridgeRow(y)
}

// support sums the evidence of the 5×5 cells around each that lie on its surface.
//
//saddle:kernel int16
func support(from, to int, confidence, weight, sharpness, d0, d1, d2, d3, d4, e0, e1, e2, e3, e4, t0, t1, t2, t3, t4, u0, u1, u2, u3, u4 []int16, tValid, uValid, firm, tOwn, tOwnBase, near, nearV, keep, wMin, wMax int16) {
	for x := from; x < to; x++ {
		disparities, evidence := [5][]int16{d0, d1, d2, d3, d4}, [5][]int16{e0, e1, e2, e3, e4}
		var sum, ts, us int16
		T, U := [5][]int16{t0, t1, t2, t3, t4}, [5][]int16{u0, u1, u2, u3, u4}
		for j := range 5 {
			// Floors slant, so disparity changes faster down the image.
			reach := near + nearV*int16(max(j-2, 2-j))
			for i := range 5 {
				if lane.AbsDiff(disparities[j][pad+x+i-2], d2[pad+x]) < reach {
					sum += evidence[j][pad+x+i-2]
					ts += T[j][pad+x+i-2]
					us += U[j][pad+x+i-2]
				}
			}
		}
		trust := min(ts-tValid, us-uValid, tOwn*(t2[pad+x]+tOwnBase))
		var w int16
		if (sum >= keep || trust >= firm) && e2[pad+x] != 0 {
			w = min(max(sharpness[x], wMin), wMax)
		}
		if w == 0 {
			trust = 0
		}
		confidence[x], weight[x] = min(max(trust, 0), math.MaxUint8), w
	}
}

