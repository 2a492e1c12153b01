package stereo

import "github.com/saddle-vision/saddle/internal/lane"

func (m *Matcher) restoreRow(_ *scratch, y int) {
	h, c := m.half, &m.cells
	d, e := c.front, c.frontContrast
	sums := c.thin.Row(y)
	fill(sums[:d.Span], -tu("thinFirm", 373))
	r := int(tu("thinR", 5))
	for row := y - r; row <= y+r; row++ {
		if row >= 0 && row < m.height {
			m.run.followPole(0, d.Span, sums, d.Row(y), d.Line(row), e.Line(row), tu("thinNear", 36), tu("thinCap", 51), tu("thinFar", 129), tu("thinSide", 142)*128, tu("thinB", 255)*128)
		}
	}
	jump := tu("thinJump", 240)
	for x, trust := range sums[:m.width] {
		for row := 2 * y; trust > 0 && row < 2*y+2 && d.Row(y)[x]-c.disparity.Row(y)[x] > jump; row++ {
			fill(h.disparity.Row(row)[2*x:][:2], d.Row(y)[x])
			fill(h.confidence.Row(row)[2*x:][:2], min(trust, 255))
		}
	}
}

//saddle:kernel int16
func followPole(from, to int, sums, own, disparity, contrasts []int16, near, most, far, side, wb int16) {
	for x := from; x < to; x++ {
		var best, beside int16
		for i := range 5 {
			gap, contrast := lane.AbsDiff(disparity[pad+x+i-2], own[x]), contrasts[pad+x+i-2]
			if i == 0 || i == 4 {
				if gap < far {
					beside = max(beside, contrast)
				}
			} else {
				if i != 2 {
					contrast = lane.MulQ15(contrast, side)
				}
				if gap < near {
					best = max(best, contrast)
				}
			}
		}
		sums[x] += min(best, most) - 2*lane.MulQ15(beside, wb)
	}
}

func (m *Matcher) closeRow(_ *scratch, y int) {
	c := &m.cells
	copy(c.confidence.Row(y), c.firm.Row(y))
	d := c.disparity
	for r := 1; r <= int(tu("closeR", 4)); r++ {
		for _, o := range [][2]int{{r, 0}, {0, r}, {r, r}, {-r, r}}[:tu("closeN", 4)] {
			m.run.closeGaps(0, d.Span, c.confidence.Row(y), d.Row(y), d.Line(y - o[1])[pad-o[0]:], d.Line(y + o[1])[pad+o[0]:],
				c.firm.Line(y - o[1])[pad-o[0]:], c.firm.Line(y + o[1])[pad+o[0]:], tu("cBend", 48), tu("cSlope", 64)+int16(o[1])*tu("cSlopeV", 96), tu("cLoss", 10))
		}
	}
	c.confidence.Seal(y, 1)
}

//saddle:kernel int16
func closeGaps(from, to int, confidence, disparity, before, after, trustBefore, trustAfter []int16, bend, slope, loss int16) {
	for x := from; x < to; x++ {
		trust := confidence[x]
		if lane.Abs(before[x]-disparity[x]+after[x]-disparity[x]) < bend && lane.AbsDiff(before[x], after[x]) < slope {
			trust = max(trust, min(trustBefore[x], trustAfter[x])-loss)
		}
		confidence[x] = trust
	}
}
