package match

import "math"

// checkLeftRight compares each cell of a row with the best claim on the cell of the right image at
// which it lands.
func (m *Matcher) checkLeftRight(s *scratch, conflict, defeat, disparity, claims []int16) {
	disparity = disparity[:m.width]
	target := func(x int, d int16) int { return m.labels + x - int(uint16(d+cell*unit/2-1)/(cell*unit)) }
	best := s.claims
	fill(best, math.MaxInt32)
	for x, d := range disparity {
		claim := &best[target(x, d)]
		*claim = min(*claim, int32(claims[x])<<16|int32(d))
	}
	winners := s.winners[:len(disparity)]
	for x, d := range disparity {
		winners[x] = best[target(x, d)]
	}
	m.run.describeConflicts(0, m.width, conflict, defeat, disparity, claims, winners)
}

//saddle:kernel int16
func describeConflicts(from, to int, conflict, defeat, disparity, claims []int16, winners []int32) {
	for x := from; x < to; x++ {
		conflict[x] = squash(int16(winners[x]) - disparity[x])
		defeat[x] = min(claims[x]-int16(winners[x]>>16), 255) << costBits
	}
}

// checkOutOfView gives rivals to the cells at the left border, whose nearer labels are out of view. If
// one of those is the true one, the cell of the right image that was matched belongs to a cell further right.
func (m *Matcher) checkOutOfView(y int, chosen []int16) {
	lead, costs, stride, firstSeen := m.lead.Row(y), m.Solver.CostRow(y), m.Solver.Stride, int(m.sight.spans[y].first)/cell
	for x := max(firstSeen, 0); x < min(firstSeen+m.labels, m.width); x++ {
		own, rival := int(chosen[x]), int16(excluded*costScale)
		for label := max(x-firstSeen, own+2); label < min(m.labels, m.width-x+own); label++ {
			rival = min(rival, costs[label*stride+x+label-own])
		}
		lead[x] = min(lead[x], leadOver(rival/costScale, uint8(costs[own*stride+x]/costScale)))
	}
}
