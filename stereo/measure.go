package stereo

import (
	"math"

	"github.com/saddle-vision/saddle/internal/lane"
)

// measureRow finds the fine disparity of each cell near its label, and the evidence for it.
func (m *Matcher) measureRow(s *scratch, y int) {
	c, costs := &m.cells, m.volumeRow(y)
	m.run.blurDown(0, len(costs), s.blurred[1:], m.volumeRow(y-1), costs, m.volumeRow(y+1))
	m.run.measure(0, m.width, c.measured.Row(y), c.cost.Row(y), c.sharpness.Row(y), c.evidence.Row(y),
		m.solver.Chosen[y*m.solver.Stride:], m.solver.Margins[y*m.solver.Stride:], s.blurred, m.labels, m.width, int16(m.options.Disparities-1),
		tu("evBase", 30), tu("evRival", 128)*128, tu("evMargin", 10)*32, tu("evMax", 68))
	m.dropHidden(s, y)
	c.measured.Seal(y, 2)
	c.evidence.Seal(y, 2)
}

func blur(before, here, after uint8) uint8 { return lane.Avg(lane.Avg(before, after), here) }

//saddle:kernel uint8
func blurDown(from, to int, dst, above, here, below []uint8) {
	for x := from; x < to; x++ {
		dst[x] = blur(above[x], here[x], below[x])
	}
}

// measure blurs the costs across, which start at index 1, and fits a V to their least value among
// the disparities of the chosen label. Lanes differ in their label, so it visits all.
//
//saddle:kernel uint8
func measure(from, to int, disparity, cost, sharpness, evidence, chosen, margins []int16, costs []uint8, labels, cells int, last int16, evBase, evRival, evMargin, evMax int16) {
	for x := from; x < to; x++ {
		// near has the label's costs and two more on each side. The rival is the best beyond these labels.
		var near [pool + 4]uint8
		for i := range near {
			near[i] = math.MaxUint8
		}
		rival, offset := uint8(math.MaxUint8), int8(-chosen[x])
		for i := x; i < labels*pool*cells+x; i += pool * cells {
			least := uint8(math.MaxUint8)
			for d := range pool {
				value := blur(costs[i+d*cells], costs[i+d*cells+1], costs[i+d*cells+2])
				least = min(least, value)
				for step := range 3 {
					if slot := d + 2 + pool*(step-1); 0 <= slot && slot < pool+4 {
						if offset == int8(step-1) {
							near[slot] = value
						}
					}
				}
			}
			if lane.Abs(offset) > 1 {
				rival = min(rival, least)
			}
			offset++
		}
		slot, before, best, after := uint8(1), near[0], near[1], near[2]
		for i := range pool + 1 {
			if near[i+2] < best {
				slot, before, best, after = uint8(i+2), near[i+1], near[i+2], near[i+3]
			}
		}
		whole := pool*chosen[x] + int16(slot) - 2
		rise := max(int16(lane.SubSat(max(before, after), best)), 1)
		shift := clamp(quotient(unit/2*(int16(before)-int16(after)), rise), unit/2)
		if whole <= 0 || whole >= last {
			shift = 0
		}
		disparity[x] = unit*min(max(whole, 0), last) + shift
		cost[x], sharpness[x] = int16(best), int16(lane.SubSat(min(near[0], near[pool+3]), best))
		evidence[x] = min(max(evBase+lane.MulQ15(int16(rival)-int16(best), evRival)+lane.MulQ15(margins[x], evMargin), 1), evMax)
	}
}

// quotient divides and rounds, alike on every CPU.
func quotient(a, b int16) int16 { return int16(lane.Round(float32(a) / float32(b))) }
