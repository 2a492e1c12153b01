package stereo

import (
	"math"

	"github.com/saddle-vision/saddle/internal/lane"
)

// A profile is how a cell's cost changes at these whole distances from its disparity. Profiles of
// neighbours add up along a slanted surface, which costs at equal disparities do not.
var profileSteps = [4]int{-2, -1, 1, 2}

// sampleRow reads each cell's profile from the volume.
func (m *Matcher) sampleRow(s *scratch, y int) {
	c, costs, span, last := &m.cells, m.volumeRow(y), m.cells.grey.Span, m.options.Disparities-1
	copy(c.spare.Line(y), c.disparity.Line(y))
	for x, d := range c.disparity.Row(y)[:m.width] {
		for i := range 6 {
			s.samples[i*span+x] = int16(costs[min(max(int(d)/unit+i-2, 0), last)*m.width+x])
		}
	}
	m.run.profile(0, m.width, c.profile.Row(y), s.samples, c.disparity.Row(y), c.weight.Row(y), span, tu("pAll", 0))
}

// profile interpolates between six costs, from two below the whole disparity on, in quarters of a cost.
//
//saddle:kernel int16
func profile(from, to int, dst, samples, disparity, weight []int16, span int, pAll int16) {
	for x := from; x < to; x++ {
		fraction := (disparity[x] & (unit - 1)) * (1 << 15 / unit)
		var costs [5]int16
		for i := range costs {
			below, above := samples[i*span+x]<<2, samples[(i+1)*span+x]<<2
			costs[i] = below + lane.MulQ15(above-below, fraction)
		}
		for i, step := range profileSteps {
			rise := costs[2+step] - costs[2]
			if weight[x]+pAll == 0 {
				rise = 0
			}
			dst[i*(span+pad)+x] = rise
		}
	}
}

// polishRow moves each cell to the least cost of the summed profiles around it.
func (m *Matcher) polishRow(s *scratch, y int) {
	c, span := &m.cells, m.cells.grey.Span
	sums := s.samples[:4*span]
	clear(sums)
	for dy := -2; dy <= 2; dy++ {
		m.run.gatherProfiles(0, span, sums, c.spare.Row(y), c.grey.Row(y), c.spare.Line(y+dy), c.grey.Line(y+dy), c.profile.Line(y+dy), span,
			tu("pNear", 96)+tu("pNearV", 32)*int16(max(dy, -dy)), tu("pG", 137), tu("pFloor", 0), [3]int16{tu("pw0", 120), tu("pw1", 56), tu("pw2", 50)}[max(dy, -dy)], tu("px1", 90)*128, tu("px2", 74)*128)
	}
	m.run.polish(0, span, c.disparity.Row(y), c.firm.Row(y), c.spare.Row(y), sums, span, int16(unit*(m.options.Disparities-1)), tu("pPrior", 10), tu("pMin", 20), tu("pGain", 16))
	copy(c.anchor.Line(y), c.disparity.Line(y))
	c.disparity.Seal(y, 4)
	clear(c.firm.Row(y)[m.width:])
}

// gatherProfiles adds the profiles of five cells of a row, as far as they lie on the same surface
// and look alike.
//
//saddle:kernel int16
func gatherProfiles(from, to int, sums, ownDisparity, ownGrey, disparity, grey, profiles []int16, span int, near, pG, pFloor, scale, px1, px2 int16) {
	for x := from; x < to; x++ {
		var total [4]int16
		for k := range total {
			total[k] = sums[k*span+x]
		}
		for i := range 5 {
			at := pad + x + i - 2
			weight := max(pG-lane.AbsDiff(grey[at], ownGrey[x]), pFloor) * lane.MulQ15(scale, [5]int16{px2, px1, math.MaxInt16, px1, px2}[i])
			if lane.AbsDiff(disparity[at], ownDisparity[x]) >= near {
				weight = 0
			}
			for k := range total {
				total[k] += lane.MulQ15(profiles[k*(span+pad)+at], weight)
			}
		}
		for k := range total {
			sums[k*span+x] = total[k]
		}
	}
}

//saddle:kernel int16
func polish(from, to int, dst, confidence, disparity, sums []int16, span int, most, prior, pMin, pGain int16) {
	for x := from; x < to; x++ {
		costs := [5]int16{sums[x] + 4*prior, sums[span+x] + prior, 0, sums[2*span+x] + prior, sums[3*span+x] + 4*prior}
		step, before, best, after := int16(0), costs[1], costs[2], costs[3]
		for side := range 2 {
			if i := 1 + 2*side; costs[i] < best {
				step, before, best, after = int16(i-2)*unit, costs[i-1], costs[i], costs[i+1]
			}
		}
		shift := lane.Round(float32(pGain) * float32(before-after) / float32(max(before-best+after-best, 1)))
		dst[x] = min(max(disparity[x]+step+clamp(int16(shift), unit/2), 0), most)
		confidence[x] = min(confidence[x], max(sums[x]+sums[3*span+x]-2*best-pMin, 0))
	}
}
