package stereo

import (
	"math"

	"github.com/saddle-vision/saddle/internal/lane"
)

// measureRow finds the fine disparity of each cell near its label, and the evidence for it.
func (m *Matcher) measureRow(s *scratch, y int) {
	c, costs := &m.cells, m.volumeRow(y)
	m.run.blurDown(0, len(costs), s.blurred[1:], m.volumeRow(y-1), costs, m.volumeRow(y+1))
	m.run.measure(0, m.width, c.measured.Row(y), c.cost.Row(y), c.sharpness.Row(y), c.evidence.Row(y), c.texture.Row(y), c.uniqueness.Row(y), c.front.Row(y), c.frontContrast.Row(y), tu("fDelta", 20), tu("fMin", 15), tu("fBeta", 44)*128, tu("fAlpha", 0), tu("fU", 40), tu("fOwn", 30),
		m.solver.Chosen[y*m.solver.Stride:], m.solver.Margins[y*m.solver.Stride:], s.blurred, m.labels, m.width, int16(m.options.Disparities-1),
		tu("evBase", 30), tu("evRival", 128)*128, tu("evMargin", 10)*32, tu("evMax", 47), uint8(tu("col", 15)), tu("own", 128)*128, tu("tBase", 14), tu("tMax", 71), tu("uAlpha", 64)*128, tu("uBase", 6), tu("uMax", 40), tu("tMargin", 4)*32, tu("uMargin", 8)*32)
	m.dropHidden(s, y)
	c.measured.Seal(y, 2)
	c.evidence.Seal(y, 2)
	c.front.Seal(y, 2)
	c.frontContrast.Seal(y, 2)
	c.uniqueness.Seal(y, 2)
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
func measure(from, to int, disparity, cost, sharpness, evidence, texture, uniqueness, front, frontContrast []int16, fDelta, fMin, fBeta, fAlpha, fU, fOwn int16, chosen, margins []int16, costs []uint8, labels, cells int, last int16, evBase, evRival, evMargin, evMax int16, col uint8, ownMix, tBase, tMax, uAlpha, uBase, uMax, tMargin, uMargin int16) {
	for x := from; x < to; x++ {
		// near has the label's costs and two more on each side. The rival is the best beyond these labels.
		var near [pool + 4]uint8
		for i := range near {
			near[i] = math.MaxUint8
		}
		rival, offset := uint8(math.MaxUint8), int8(-chosen[x])
		var own, count, nearerOffset uint8
		nearer := uint8(math.MaxUint8)
		var sum uint16
		for i := x; i < labels*pool*cells+x; i += pool * cells {
			least, tagged := uint8(math.MaxUint8), uint8(math.MaxUint8)
			for d := range pool {
				column := costs[i+d*cells+1]
				value := min(blur(costs[i+d*cells], column, costs[i+d*cells+2]), lane.AddSat(column, col))
				least, tagged = min(least, column), min(tagged, column&^3|uint8(d))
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
			if offset > 1 && tagged < nearer {
				nearer, nearerOffset = tagged, uint8(offset)
			}
			if offset == 0 {
				own = least
			}
			if least > worstCost {
				least = 0
			} else {
				count++
			}
			sum += uint16(least)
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
		cost[x], sharpness[x] = int16(best)+lane.MulQ15(int16(own)-int16(best), ownMix), int16(lane.SubSat(min(near[0], near[pool+3]), best))
		contrast := quotient(int16(sum), int16(max(count, 1))) - int16(own)
		f, fc := unit*min(max(whole, 0), last)+shift, min(contrast, int16(rival)-int16(own)+fU)
		if gap := int16(nearer) - int16(own); gap < fDelta && contrast-gap > fMin && int16(own) > fOwn {
			f, fc = unit*(pool*(chosen[x]+int16(nearerOffset))+int16(nearer&3)), contrast-gap-lane.MulQ15(gap-fAlpha, fBeta)
		}
		front[x], frontContrast[x] = f, fc
		texture[x] = clamp(contrast-tBase+lane.MulQ15(margins[x], tMargin), tMax)
		uniqueness[x] = clamp(int16(rival)-int16(own)-lane.MulQ15(contrast, uAlpha)+uBase+lane.MulQ15(margins[x], uMargin), uMax)
		evidence[x] = min(max(evBase+lane.MulQ15(int16(rival)-int16(own), evRival)+lane.MulQ15(margins[x], evMargin), 1), evMax)
	}
}

// quotient divides and rounds, alike on every CPU.
func quotient(a, b int16) int16 { return int16(lane.Round(float32(a) / float32(b))) }
