package stereo

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/plane"
)

// evidence is what each cell's own costs say about its label. All but disparities are in units of cost.
type evidence struct {
	measured   *plane.Plane // the fine disparity
	cost       *plane.Plane
	sharpness  *plane.Plane // how much the cost rises on both sides of the label
	texture    *plane.Plane // positive where the label beats the mean of all by more than noise would
	uniqueness *plane.Plane // positive where no distant label comes close, as one does on stripes
	visible    *plane.Plane // 1 where the right camera sees the cell
	// front is the measured disparity, or a nearer one that fits nearly as well, as a pole's does that
	// covers part of the cell.
	front, frontContrast *plane.Plane
}

// measureRow gathers the evidence. Its kernels visit all labels, as each lane has chosen another.
func (m *Matcher) measureRow(s *scratch, y int) {
	costs, chosen, margins := m.volumeRow(y), m.solver.Chosen[y*m.solver.Stride:], m.solver.Margins[y*m.solver.Stride:]
	m.run.blurDown(0, len(costs), s.columns[1:], m.volumeRow(y-1), costs, m.volumeRow(y+1))
	m.run.measure(0, m.width, m.measured.Row(y), s.lines[0], m.sharpness.Row(y), chosen, s.columns, m.labels, m.width, m.nearest())
	m.run.rate(0, m.width, m.cost.Row(y), m.texture.Row(y), m.uniqueness.Row(y), m.front.Row(y), m.frontContrast.Row(y),
		m.measured.Row(y), s.lines[0], chosen, margins, s.columns[1:], m.labels, m.width, m.filters[0].luck())
	m.findVisible(s, y)
	for _, p := range [...]*plane.Plane{m.measured, m.uniqueness, m.visible, m.front, m.frontContrast} {
		p.Seal(y, reach)
	}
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
func measure(from, to int, disparity, cost, sharpness, chosen []int16, columns []uint8, labels, cells int, nearest int16) {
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
		disparity[x], cost[x] = min(max(d, 0), nearest), int16(best)
		sharpness[x] = int16(lane.SubSat(min(near[0], near[len(near)-1]), best))
	}
}

// scanLabels goes through a cell's labels. It returns the cost of the chosen one, the mean of those in
// view, the least of those that are no neighbours, and the best disparity of the nearer among those.
func scanLabels(x int, chosen int16, columns []uint8, labels, cells int) (own, mean, rival, nearerCost, nearer int16) {
	var ownCost, count, nearerOffset uint8
	var sum uint16
	// The low bits of nearerTag are the disparity within the label.
	rivalCost, nearerTag, offset := uint8(math.MaxUint8), uint8(math.MaxUint8), int8(-chosen)
	for i := x; i < labels*pool*cells+x; i += pool * cells {
		least, tag := pooled(columns[i:], cells), uint8(math.MaxUint8)
		for d := range pool {
			tag = min(tag, columns[i+d*cells]&^(pool-1)|uint8(d))
		}
		if offset == 0 {
			ownCost = least
		}
		if lane.Abs(offset) > 1 {
			rivalCost = min(rivalCost, least)
		}
		if offset > 1 && tag < nearerTag {
			nearerTag, nearerOffset = tag, uint8(offset)
		}
		if least <= worstCost {
			count++
		} else {
			least = 0
		}
		sum += uint16(least)
		offset++
	}
	nearer = unit * (pool*(chosen+int16(nearerOffset)) + int16(nearerTag&(pool-1)))
	return int16(ownCost), quotient(int16(sum), int16(max(count, 1))), int16(rivalCost), int16(nearerTag), nearer
}

//saddle:kernel uint8
func rate(from, to int, cost, texture, uniqueness, front, frontContrast, measured, blurredCost, chosen, margins []int16, columns []uint8, labels, cells int, luckOverMean int16) {
	// By noise alone the best of many rivals beats the chosen label by this much.
	const luckOfRivals = 6
	for x := from; x < to; x++ {
		own, mean, rival, nearerCost, nearer := scanLabels(x, chosen[x], columns, labels, cells)
		contrast, lead := mean-own, rival-own
		cost[x], texture[x] = own+blurredCost[x], clamp(contrast-luckOverMean, 127)
		uniqueness[x] = clamp(lead+luckOfRivals-contrast>>2+lane.MulQ15(margins[x], whole/85), 40)

		d, strength := measured[x], min(contrast, lead+30)
		if lag := nearerCost - own; lag < 32 && contrast-lag > luckOverMean && own > 40 {
			d, strength = nearer, contrast-lag-lane.MulQ15(lag, whole/5)
		}
		front[x], frontContrast[x] = d, strength
	}
}
