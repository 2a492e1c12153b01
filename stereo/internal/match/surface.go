package match

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/plane"
)

// The surface gives every cell a plane, fitted by least squares to the measurements of the whole
// image. How much each counts follows from Gaussian belief propagation, along the rows and then along
// the columns: a cell measures with a precision w, neighbours are tied with a stiffness a, and a
// message of precision P crosses a tie with the share a/(a+P). A well measured cell thus keeps to
// itself, and a blank one takes the plane of whatever it is tied to. On this comb of ties, one sweep
// in each direction is exact.
//
// A message carries the weighted sums that the fit needs. Within a row they are those of 1, x, x², d,
// xd and d², and of the cells' leads; between rows, also those of y, xy, y² and yd.
const rowMoments, moments = 7, 11

// Ridges, in cells², flatten a plane whose measurements span too little to tell its slope. Floors
// slant more than walls do.
const RidgeAcross, RidgeDown = 2, 0.25

// The outputs of a network that weighs measurements. All but the last are logarithms to base 2, and
// a tie's stiffness is the product of what its two cells say.
const (
	Precision = iota
	TieLeft
	TieRight
	TieUp
	TieDown
	YieldUp // by how much the tie weakens where the two rows disagree
	YieldDown
	Correction // of the measurement, in pixels
	WeigherOutputs
)

// surface holds the sweeps' messages and results.
type surface struct {
	stride                             int
	rows                               []float32    // [row][row moment][stride]
	messages                           []float32    // [row][moment][stride]; see above and below
	tieUp, tieDown, yieldUp, yieldDown *plane.Plane // as the weigher gave them
	ties                               *plane.Plane // to the row above, as logarithms

	precision     *plane.Plane
	fitted, slant *plane.Plane // the plane's disparity at the cell, and its rise from row to row
	// Logarithms, as inputs: the precision behind the plane, the variance of its measurements about it,
	// how widely they are spread, and how far their centre is from the cell.
	mass, misfit, spread, offset *plane.Plane
	meanLead                     *plane.Plane // of the cells that those measurements come from
}

const leadOffset = 2 * one

// weightless keeps the padding, which has no weight, from being divided by 0.
const weightless = 0x1p-30

// mul keeps a product from being fused with a sum, which only some CPUs would do.
func mul(a, b float32) float32 { return float32(a * b) }

// exp2 takes a network's output, and log2 gives an input, in quarters. Both are linear between powers of two.
func exp2(output int32) float32 { return math.Float32frombits(uint32(output<<13 + 127<<23)) }
func log2(v float32) int16      { return int16((int32(math.Float32bits(v)) - 127<<23) >> 15) }

// sweepRow takes a weigher's outputs for row y, and sums the moments along the row.
func (m *Matcher) sweepRow(s *scratch, y int, measured, outputs []int16, stride int) {
	n, f := m.width, &m.surface
	m.run.shrink(0, n, f.precision.Row(y), outputs[Precision*stride:])
	copy(f.tieUp.Row(y), outputs[TieUp*stride:][:n])
	copy(f.tieDown.Row(y), outputs[TieDown*stride:][:n])
	copy(f.yieldUp.Row(y), outputs[YieldUp*stride:][:n])
	copy(f.yieldDown.Row(y), outputs[YieldDown*stride:][:n])
	m.run.ownMoments(0, n, s.moments, s.ties, measured, m.lead.Row(y), outputs, stride, f.stride, float32(n/2)-0.5)
	sweepAcross(f.rows[y*rowMoments*f.stride:], s.moments, s.ties[:n], s.shares, f.stride)
}

// ownMoments counts x from between two cells, d from a pixel below 0, and the lead from below its least.
// No sum then decays to a denormal number.
//
//saddle:kernel int16
func ownMoments(from, to int, dst, ties []float32, measured, lead, outputs []int16, outputStride, stride int, centre float32) {
	for x := from; x < to; x++ {
		w, column := exp2(int32(outputs[Precision*outputStride+x])), float32(x)-centre
		d := mul(float32(max(measured[x]+outputs[Correction*outputStride+x]>>5, 0)+unit), 1.0/unit)
		wx, wd := mul(w, column), mul(w, d)
		for i, moment := range [rowMoments]float32{w, wx, mul(wx, column), wd, mul(wx, d), mul(wd, d), mul(w, float32(lead[x]+leadOffset))} {
			dst[i*stride+x] = moment
		}
		ties[x] = exp2(int32(outputs[TieRight*outputStride+x]) + int32(outputs[TieLeft*outputStride+x+1]))
	}
}

// sweepAcross passes messages to the right and to the left. Tie x joins cells x and x+1.
func sweepAcross(sums, own, ties, shares []float32, stride int) {
	n := len(ties)
	// The divisions come first, and both directions at once, as each must wait for the one before.
	weights, toRight, toLeft := own[:n], shares[:n], shares[stride:][:n]
	var a, b float32
	for x := range n - 1 {
		back := n - 1 - x
		a, b = a+weights[x], b+weights[back]
		toRight[x], toLeft[back] = ties[x]/(ties[x]+a), ties[back-1]/(ties[back-1]+b)
		a, b = mul(a, toRight[x]), mul(b, toLeft[back])
	}
	sweepFour(sums, own, toRight, toLeft, stride)
	sweepFour(sums[(rowMoments-4)*stride:], own[(rowMoments-4)*stride:], toRight, toLeft, stride)
}

// sweepFour carries as many moments as fit into the registers.
func sweepFour(sums, own, toRight, toLeft []float32, stride int) {
	n := len(toRight)
	o0, o1, o2, o3 := own[:n], own[stride:][:n], own[2*stride:][:n], own[3*stride:][:n]
	s0, s1, s2, s3 := sums[:n], sums[stride:][:n], sums[2*stride:][:n], sums[3*stride:][:n]
	var a, b, c, d float32
	for x, share := range toRight {
		a, b, c, d = a+o0[x], b+o1[x], c+o2[x], d+o3[x]
		s0[x], s1[x], s2[x], s3[x] = a, b, c, d
		a, b, c, d = mul(a, share), mul(b, share), mul(c, share), mul(d, share)
	}
	a, b, c, d, toLeft = 0, 0, 0, 0, toLeft[:n]
	for x := n - 1; x >= 0; x-- {
		s0[x], s1[x], s2[x], s3[x] = s0[x]+a, s1[x]+b, s2[x]+c, s3[x]+d
		share := toLeft[x]
		a, b, c, d = mul(a+o0[x], share), mul(b+o1[x], share), mul(c+o2[x], share), mul(d+o3[x], share)
	}
}

// Disagreement rises from 0 to 2 with the distance between two rows' mean disparities, in pixels.
func Disagreement(a, b float32) float32 { return min(max(mul(lane.Abs(a-b), 0.25)-0.25, 0), 2) }

// tieRow ties row y to the one above, less firmly where the two disagree.
func (m *Matcher) tieRow(_ *scratch, y int) {
	f := &m.surface
	m.run.tieRows(0, f.stride, f.ties.Row(y), f.tieDown.Row(y-1), f.tieUp.Row(y), f.yieldDown.Row(y-1), f.yieldUp.Row(y), f.own(max(y-1, 0)), f.own(y), f.stride)
}

//saddle:kernel float32
func tieRows(from, to int, ties, tieDown, tieUp, yieldDown, yieldUp []int16, upper, lower []float32, stride int) {
	for x := from; x < to; x++ {
		apart := Disagreement(upper[3*stride+x]/(upper[x]+weightless), lower[3*stride+x]/(lower[x]+weightless))
		tie := float32(tieDown[x]) + float32(tieUp[x]) - mul(apart, float32(yieldDown[x])+float32(yieldUp[x]))
		ties[x] = int16(lane.Round(min(max(tie, -31*one), 31*one)))
	}
}

//saddle:kernel float32
func fitPlanes(from, to int, fitted, slant, mass, misfit, spread, offset, meanLead []int16, above, below []float32, stride int, centreX, y, nearest float32) {
	for x := from; x < to; x++ {
		weight := above[x] + below[x] + weightless
		var means [moments]float32
		for i := range moments {
			means[i] = mul(above[i*stride+x]+below[i*stride+x], 1/weight)
		}
		mx, md, my := means[1], means[3], means[7]
		xx, yy := max(means[2]-mul(mx, mx), 0)+RidgeAcross, max(means[9]-mul(my, my), 0)+RidgeDown
		xy, xd, yd := means[8]-mul(mx, my), means[4]-mul(mx, md), means[10]-mul(my, md)
		inverse := 1 / max(mul(xx, yy)-mul(xy, xy), RidgeAcross*RidgeDown)
		slopeX, slopeY := mul(mul(yy, xd)-mul(xy, yd), inverse), mul(mul(xx, yd)-mul(xy, xd), inverse)
		dx, dy := float32(x)-centreX-mx, y-my
		d := md - 1 + mul(slopeX, dx) + mul(slopeY, dy)
		fitted[x] = int16(lane.Round(min(max(mul(d, unit), 0), nearest)))
		slant[x] = int16(lane.Round(min(max(mul(slopeY, unit), -4*unit), 4*unit)))
		mass[x], spread[x], offset[x] = log2(weight), log2(xx+yy), log2(mul(dx, dx)+mul(dy, dy)+0.25)
		meanLead[x] = int16(lane.Round(means[6])) - leadOffset
		misfit[x] = log2(max(means[5]-mul(md, md)-mul(slopeX, xd)-mul(slopeY, yd), 0) + 1.0/32)
	}
}

//saddle:kernel int16
func shrink(from, to int, dst, src []int16) {
	for x := from; x < to; x++ {
		dst[x] = src[x] >> 2
	}
}
