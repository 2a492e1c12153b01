package labeling

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// In these kernels a row is [label or channel][stride]. Channel k sums the labels k-window+1 to k.

// divergence is what a dual field brings to a cell through its left, right, upper and lower edges, which
// is -div p.
func divergence(left, right, up, down []int16, i int) int16 {
	return left[i] - right[i] + up[i] - down[i]
}

// reparametrize writes one cell's beliefs c + Kᵀp, and returns the least.
func reparametrize(x int, beliefs, costs, left, right, up, down []int16, end, stride, window int) int16 {
	least, previous := int16(math.MaxInt16), int16(0)
	if window == 2 {
		previous = divergence(left, right, up, down, x)
	}
	left, right, up, down = left[(window-1)*stride:], right[(window-1)*stride:], up[(window-1)*stride:], down[(window-1)*stride:]
	for i := x; i < end+x; i += stride {
		next := divergence(left, right, up, down, i)
		belief := costs[i] + next
		if window == 2 {
			belief += previous
			previous = next
		}
		beliefs[i] = belief
		least = min(least, belief)
	}
	return least
}

// softmin writes step·A·softmin(beliefs) for one cell, and spoils the beliefs in scratch. A parabola that
// reaches zero at limit stands in for the exponential; gain scales its peak to at most maxWeight. A narrow
// one, below minWidth, needs its gain on both factors to fit 16 bits.
func softmin(x int, primal, scratch []int16, end, stride, window int, narrow bool, limit, gain int16, step float32) {
	var sum uint16
	for i := x; i < end+x; i += stride {
		depth := max(lane.SubSat(limit, scratch[i]), 0)
		weight := lane.MulQ15(depth*gain, depth)
		if narrow {
			weight = lane.MulQ15(depth*gain, depth*gain) >> 7
		}
		scratch[i] = weight
		sum += uint16(weight)
	}
	share := int16(int32(step / float32(sum)))
	var previous int16
	for i := x; i < end+x; i += stride {
		next := lane.MulQ15(scratch[i], share)
		if window == 2 {
			primal[i] = previous + next
			previous = next
		} else {
			primal[i] = next
		}
	}
	if window == 2 {
		primal[end+x] = previous
	}
}

//saddle:kernel int16
func softminPotts(from, to int, primal, scratch, costs, left, right, up, down []int16, end, stride int, width, gain int16, step float32) {
	for x := from; x < to; x++ {
		least := reparametrize(x, scratch, costs, left, right, up, down, end, stride, 1)
		softmin(x, primal, scratch, end, stride, 1, false, least+width, gain, step)
	}
}

//saddle:kernel int16
func softminWindow(from, to int, primal, scratch, costs, left, right, up, down []int16, end, stride int, width, gain int16, step float32) {
	for x := from; x < to; x++ {
		least := reparametrize(x, scratch, costs, left, right, up, down, end, stride, 2)
		softmin(x, primal, scratch, end, stride, 2, false, least+width, gain, step)
	}
}

//saddle:kernel int16
func reparametrizePotts(from, to int, least, beliefs, costs, left, right, up, down []int16, end, stride int) {
	for x := from; x < to; x++ {
		least[x] = reparametrize(x, beliefs, costs, left, right, up, down, end, stride, 1)
	}
}

//saddle:kernel int16
func reparametrizeWindow(from, to int, least, beliefs, costs, left, right, up, down []int16, end, stride int) {
	for x := from; x < to; x++ {
		least[x] = reparametrize(x, beliefs, costs, left, right, up, down, end, stride, 2)
	}
}

// dualStep takes a projected gradient step from q to a new p, along the edges from near to far,
// and extrapolates q beyond it.
//
//saddle:kernel int16
func dualStep(from, to int, p, q, near, far, radii []int16, end, stride int, momentum int16) {
	for x := from; x < to; x++ {
		high, low := radii[x], -radii[x]
		for i := x; i < end+x; i += stride {
			next := min(max(q[i]+far[i]-near[i], low), high)
			q[i] = next + lane.MulQ15(next-p[i], momentum)
			p[i] = next
		}
	}
}

// argmin finds the first label with the least belief, and its margin over those not within window.
//
//saddle:kernel int16
func argmin(from, to int, chosen, margins, beliefs []int16, labels, stride int, window int16) {
	for x := from; x < to; x++ {
		least, rival := int16(math.MaxInt16), int16(math.MaxInt16)
		var best, label int16
		for i := x; i < labels*stride+x; i += stride {
			if beliefs[i] < least {
				best = label
			}
			least = min(least, beliefs[i])
			label++
		}
		offset := -best
		for i := x; i < labels*stride+x; i += stride {
			if lane.Abs(offset) >= window {
				rival = min(rival, beliefs[i])
			}
			offset++
		}
		chosen[x], margins[x] = best, lane.SubSat(rival, least)
	}
}

// restrictCosts averages blocks of 2×2 cells.
//
//saddle:kernel int16
func restrictCosts(from, to int, dst, upper, lower []int16, labels, stride, fineStride int) {
	for x := from; x < to; x++ {
		for label := range labels {
			i := label * fineStride
			dst[label*stride+x] = int16(uint16(upper[i+2*x]+upper[i+2*x+1]+lower[i+2*x]+lower[i+2*x+1]) >> 2)
		}
	}
}

// restrictRadii gives blocks of 2×2 cells the radii that suit their mean costs.
//
//saddle:kernel int16
func restrictRadii(from, to int, right, down, upperRight, lowerRight, lowerDown []int16) {
	for x := from; x < to; x++ {
		right[x] = (upperRight[2*x+1] + lowerRight[2*x+1]) >> 2
		down[x] = (lowerDown[2*x] + lowerDown[2*x+1]) >> 2
	}
}

// prolong starts the even and odd edges of a row from the sums of two edges each of a coarser grid.
//
//saddle:kernel int16
func prolong(from, to int, p, q, radii, even, other, odd, another []int16, channels, stride, coarseStride int) {
	for x := from; x < to; x++ {
		first, second := radii[2*x], radii[2*x+1]
		for channel := range channels {
			i, j := channel*stride, channel*coarseStride+x
			a, b := min(max(even[j]+other[j], -first), first), min(max(odd[j]+another[j], -second), second)
			p[i+2*x], p[i+2*x+1] = a, b
			q[i+2*x], q[i+2*x+1] = a, b
		}
	}
}
