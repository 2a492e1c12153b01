package match

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/plane"
)

// evidence is what each cell's own costs say about its label. All but the disparity are scaled as inputs.
type evidence struct {
	measured      *plane.Plane // the fine disparity
	ownCost, cost *plane.Plane // there, and that blurred over 3×3 cells
	// How much that cost rises: one disparity away, beyond the label, on average, and at the best
	// of all labels, and of the farther ones, that are no neighbours. Those come close on stripes.
	curvature, sharpness, contrast, lead, farLead *plane.Plane
	mean                                          *plane.Plane // of the costs in view
	// The left-right check: how much nearer the cell is that matches best at the same place in the
	// right image, and how much better it matches.
	conflict, defeat *plane.Plane
	across, down     *plane.Plane // the strength of the image's gradients
}

// measureRow gathers the evidence. Its kernels visit all labels, as each lane has chosen another.
func (m *Matcher) measureRow(s *scratch, y int) {
	costs, chosen := m.volumeRow(y), m.Solver.Chosen[y*m.Solver.Stride:]
	m.run.blurDown(0, len(costs), s.columns[1:], m.volumeRow(y-1), costs, m.volumeRow(y+1))
	m.run.measure(0, m.width, m.measured.Row(y), m.cost.Row(y), m.curvature.Row(y), m.sharpness.Row(y), chosen, s.columns, m.labels, m.width, m.nearest())
	m.run.compareLabels(0, m.width, s.lines[0], m.mean.Row(y), m.contrast.Row(y), m.lead.Row(y), m.farLead.Row(y), m.cost.Row(y), chosen, s.columns[1:], m.labels, m.width)
	m.checkOutOfView(y, chosen)
	sample(m.ownCost.Row(y)[:m.width], costs, m.measured.Row(y))
	m.checkLeftRight(s, m.conflict.Row(y), m.defeat.Row(y), m.measured.Row(y), s.lines[0])
	m.measured.Seal(y, pad)
}

func blur(before, here, after uint8) uint8 { return lane.Avg(lane.Avg(before, after), here) }

//saddle:kernel uint8
func blurDown(from, to int, dst, above, here, below []uint8) {
	for x := from; x < to; x++ {
		dst[x] = blur(above[x], here[x], below[x])
	}
}

// measure blurs the columns across, which start at index 1, and fits a V to their least cost among the
// disparities of the chosen label and one more on each side.
//
//saddle:kernel uint8
func measure(from, to int, disparity, cost, curvature, sharpness, chosen []int16, columns []uint8, labels, cells int, nearest int16) {
	// A column that matches this much better than its neighbours does without them.
	const alone = 15
	for x := from; x < to; x++ {
		var near [2 + pool + 2]uint8
		for i := range near {
			near[i] = excluded
		}
		offset := int8(-chosen[x])
		for i := x; i < labels*pool*cells+x; i += pool * cells {
			for d := range pool {
				column := columns[i+d*cells+1]
				value := min(blur(columns[i+d*cells], column, columns[i+d*cells+2]), lane.AddSat(column, alone))
				for step := range 3 {
					if slot := d + 2 + pool*(step-1); 0 <= slot && slot < len(near) && offset == int8(step-1) {
						near[slot] = value
					}
				}
			}
			offset++
		}
		slot, before, best, after := uint8(1), near[0], near[1], near[2]
		for i := range pool + 1 {
			if near[i+2] < best {
				slot, before, best, after = uint8(i+2), near[i+1], near[i+2], near[i+3]
			}
		}
		d := unit * (pool*chosen[x] + int16(slot) - 2)
		if 0 < d && d < nearest {
			rise := max(int16(lane.SubSat(max(before, after), best)), 1)
			d += clamp(quotient(unit/2*(int16(before)-int16(after)), rise), unit/2)
		}
		disparity[x], cost[x] = min(max(d, 0), nearest), int16(best)<<costBits
		curvature[x] = min(int16(lane.SubSat(lane.Avg(before, after), best)), 63) << (costBits + 2)
		sharpness[x] = min(int16(lane.SubSat(min(near[0], near[len(near)-1]), best)), 127) << (costBits + 1)
	}
}

func leadOver(rival int16, own uint8) int16 { return clamp(rival-int16(own), 63) << (costBits + 1) }

// compareLabels holds the chosen label's cost against the mean of those in view, and against the least
// of those that are no neighbours. The claim, for the left-right check, is lower for a better match.
//
//saddle:kernel uint8
func compareLabels(from, to int, claim, means, contrast, lead, farLead, blurredCost, chosen []int16, columns []uint8, labels, cells int) {
	for x := from; x < to; x++ {
		var own, count uint8
		var sum uint16
		farther, nearer, offset := uint8(math.MaxUint8), uint8(math.MaxUint8), int8(-chosen[x])
		for i := x; i < labels*pool*cells+x; i += pool * cells {
			least := pooled(columns[i:], cells)
			if offset == 0 {
				own = least
			}
			if offset < -1 {
				farther = min(farther, least)
			}
			if offset > 1 {
				nearer = min(nearer, least)
			}
			if least <= worstCost {
				count++
			} else {
				least = 0
			}
			sum += uint16(least)
			offset++
		}
		mean := max(quotient(int16(sum), int16(max(count, 1))), 0)
		claim[x], means[x] = int16(own)+blurredCost[x]>>costBits, mean<<costBits
		contrast[x] = clamp(mean-int16(own), 127) << (costBits + 1)
		lead[x] = leadOver(min(int16(min(farther, nearer)), mean), own)
		farLead[x] = leadOver(min(int16(farther), mean), own)
	}
}
