package match

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// upsample writes row y of a map with twice the resolution, whose greys are given. A coarse neighbour
// must look more alike by inertia to be picked.
func (l level) upsample(run kernels, disparity, confidence, grey []int16, y int, inertia int16) {
	near, far := y/2, y/2+y%2*2-1
	run.upsample(0, l.grey.Width, disparity, confidence, grey, l.disparity.Line(near), l.disparity.Line(far),
		l.rating.Line(near), l.rating.Line(far), l.grey.Line(near), l.grey.Line(far), inertia)
}

// halveRow takes a row of cells to two rows of half cells.
func (m *Matcher) halveRow(_ *scratch, cellRow int) {
	for y := 2 * cellRow; y < 2*cellRow+2; y++ {
		m.cells.upsample(m.run, m.half.disparity.Row(y), m.half.rating.Row(y), m.half.grey.Row(y), y, 3*shade)
		m.half.seal(y)
	}
}

// emitRow writes the pixels of a row of cells.
func (m *Matcher) emitRow(s *scratch, cellRow int) {
	size, unknown := m.options.Size, float32(math.Inf(1))
	if m.options.Dense {
		unknown = float32(math.Inf(-1))
	}
	grey, disparity, confidence := s.lines[0], s.lines[1], s.lines[2]
	for y := cell * cellRow; y < min(cell*cellRow+cell, size.Y); y++ {
		m.run.widenGrey(0, size.X, grey, pixelRow(m.left, y))
		level{m.half.disparity, m.spare.rating, m.half.grey}.upsample(m.run, disparity, confidence, grey, y, 2*shade)
		start := y * size.X
		m.run.emit(0, size.X, m.Disparity[start:], m.Confidence[start:], disparity, confidence, m.sight.pixels[start%len(m.sight.pixels):],
			float32(m.options.MinDisparity), unknown, int16(m.options.LeastConfidence))
	}
}

//saddle:kernel int16
func widenGrey(from, to int, dst []int16, src []uint8) {
	for x := from; x < to; x++ {
		dst[x] = shade * int16(src[x])
	}
}

// upsample is guided upsampling. It lets each fine sample pick the most alike of its four nearest
// coarse ones, and in doubt the farthest, which moves depth edges onto the image's. It then interpolates
// on the picked surface.
//
//saddle:kernel int16
func upsample(from, to int, disparity, confidence, grey, nearD, farD, nearC, farC, nearG, farG []int16, inertia int16) {
	const step = 4 * unit // that parts two surfaces
	for x := from; x < to; x++ {
		disparities, confidences, greys := [2][]int16{nearD, farD}, [2][]int16{nearC, farC}, [2][]int16{nearG, farG}
		for side := range 2 {
			own := nearD[pad+x]
			picked, trust, least := own, nearC[pad+x], lane.AbsDiff(grey[2*x+side], nearG[pad+x])
			for k := range 3 {
				j, i := (k+1)/2, (k+1)%2
				at := pad + x + i*(2*side-1)
				score := lane.AbsDiff(grey[2*x+side], greys[j][at]) + inertia*int16(i+j) + clamp(disparities[j][at]-own, step)>>4
				if score < least {
					picked, trust = disparities[j][at], confidences[j][at]
				}
				least = min(least, score)
			}
			var gaps [4]int16
			for k := range 4 {
				if gap := disparities[k/2][pad+x+k%2*(2*side-1)] - picked; lane.Abs(gap) < step {
					gaps[k] = gap
				}
			}
			disparity[2*x+side] = picked + (3*(3*gaps[0]+gaps[1]+gaps[2])+gaps[3]+8)>>4
			confidence[2*x+side] = trust
		}
	}
}

// emit gives an invalid pixel the greater of its disparity and unknown.
//
//saddle:kernel int16
func emit(from, to int, disparity []float32, confidence []uint8, steps, chances []int16, mask []uint8, minimum, unknown float32, least int16) {
	for x := from; x < to; x++ {
		d, chance := mul(float32(steps[x]), 1.0/unit)+minimum, chances[x]
		if int16(mask[x]) == 0 || chance < least {
			d, chance = max(d, unknown), 0
		}
		disparity[x], confidence[x] = d, uint8(chance)
	}
}

// chanceRow writes the confidence of the half cells over the spare level's ratings.
func (m *Matcher) chanceRow(_ *scratch, cellRow int) {
	const d = 2 // half cells to the neighbours, which thus lie in other cells
	r := m.half.rating
	for y := 2 * cellRow; y < 2*cellRow+2; y++ {
		m.run.chances(0, r.Width, m.spare.rating.Row(y), r.Row(y), r.Line(y)[pad-d:], r.Line(y)[pad+d:], r.Row(y-d), r.Row(y+d))
		m.run.requireUniqueness(0, m.meanLead.Span, m.spare.rating.Row(y), m.half.disparity.Row(y), m.fitted.Line(cellRow), m.meanLead.Row(cellRow))
		m.spare.rating.Seal(y, reach)
	}
}

// requireUniqueness drops a surface whose measurements fit another disparity as well, as on a striped wall.
// The networks do not learn that reliably, as stripes seldom tie exactly. What stands before its
// surroundings stays: the two sides of a plain stick are alike too.
//
//saddle:kernel int16
func requireUniqueness(from, to int, chances, disparity, fitted, meanLead []int16) {
	const leastLead = 3 << (costBits + 1) // in steps of the cost; 0.2% of real scenes' right pixels have less
	for x := from; x < to; x++ {
		halves, beside := [2]int16{chances[2*x], chances[2*x+1]}, min(fitted[pad+x-4], fitted[pad+x+4])
		for side := range halves {
			if meanLead[x] < leastLead && disparity[2*x+side] < beside+2*unit {
				halves[side] = 0
			}
		}
		chances[2*x], chances[2*x+1] = halves[0], halves[1]
	}
}

// chances turns logits to base 2 into chances of 255. What is too likely dangerous gets none, and nor
// does an island among such samples, which takes the place of a speckle filter.
//
//saddle:kernel int16
func chances(from, to int, dst, own, left, right, above, below []int16) {
	const (
		safe = -4 * one // one neighbour, however safe, does not make up for three
		// The pairs of the fit are spoiled on purpose. On the same scenes as they were taken, the odds are this much better.
		unspoiled = one * 3 / 8
		bearable  = one / 4 // logit of danger; chosen on the public scenes, for their thin things
	)
	for x := from; x < to; x++ {
		isRight, danger := logits(own[x])
		chance, sum := int16(lane.Round(255/(1+exp2(-int32(isRight+unspoiled))))), int16(0)
		for _, rating := range [4]int16{left[x], right[x], above[x], below[x]} {
			_, other := logits(rating)
			sum += max(other, safe) >> 2
		}
		if max(danger, sum) > bearable {
			chance = 0
		}
		dst[x] = chance
	}
}
