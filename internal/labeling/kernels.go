package labeling

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// In these kernels a row is [label or channel][stride]. Channel k sums the labels k-window+1 to k.

// A flux is a row of a dual field as a cell sees it: on its left, right, upper and lower edges.
func inflow(left, right, up, down []int16, i int) int16 { return left[i] - right[i] + up[i] - down[i] }

// believe writes c + Kᵀp for one cell, and returns the least value.
func believe(x int, beliefs, costs, left, right, up, down []int16, end, stride, window int) int16 {
	least, previous := int16(math.MaxInt16), int16(0)
	if window == 2 {
		previous = inflow(left, right, up, down, x)
	}
	left, right, up, down = left[(window-1)*stride:], right[(window-1)*stride:], up[(window-1)*stride:], down[(window-1)*stride:]
	for i := x; i < end+x; i += stride {
		next := inflow(left, right, up, down, i)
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

// soften writes step·A·softmin(c + Kᵀq) for one cell. A parabola that reaches zero at a distance of
// reach from the least value stands in for the exponential; gain scales its peak to at most heaviest.
func soften(x int, pull, scratch, costs, left, right, up, down []int16, end, stride, window int, reach, gain int16, step float32) {
	limit := believe(x, scratch, costs, left, right, up, down, end, stride, window) + reach
	var sum uint16
	for i := x; i < end+x; i += stride {
		depth := max(lane.SubSat(limit, scratch[i]), 0)
		weight := lane.MulQ15(depth*gain, depth)
		scratch[i] = weight
		sum += uint16(weight)
	}
	share := int16(int32(step / float32(sum)))
	var previous int16
	for i := x; i < end+x; i += stride {
		next := lane.MulQ15(scratch[i], share)
		if window == 2 {
			pull[i] = previous + next
			previous = next
		} else {
			pull[i] = next
		}
	}
	if window == 2 {
		pull[end+x] = previous
	}
}

//saddle:kernel int16
func softenPotts(from, to int, pull, scratch, costs, left, right, up, down []int16, end, stride int, reach, gain int16, step float32) {
	for x := from; x < to; x++ {
		soften(x, pull, scratch, costs, left, right, up, down, end, stride, 1, reach, gain, step)
	}
}

//saddle:kernel int16
func softenWindow(from, to int, pull, scratch, costs, left, right, up, down []int16, end, stride int, reach, gain int16, step float32) {
	for x := from; x < to; x++ {
		soften(x, pull, scratch, costs, left, right, up, down, end, stride, 2, reach, gain, step)
	}
}

//saddle:kernel int16
func believePotts(from, to int, least, beliefs, costs, left, right, up, down []int16, end, stride int) {
	for x := from; x < to; x++ {
		least[x] = believe(x, beliefs, costs, left, right, up, down, end, stride, 1)
	}
}

//saddle:kernel int16
func believeWindow(from, to int, least, beliefs, costs, left, right, up, down []int16, end, stride int) {
	for x := from; x < to; x++ {
		least[x] = believe(x, beliefs, costs, left, right, up, down, end, stride, 2)
	}
}

// climb takes a projected gradient step from ahead to a new p, along the edges from near to far,
// and extrapolates ahead beyond it.
//
//saddle:kernel int16
func climb(from, to int, p, ahead, near, far, radii []int16, end, stride int, momentum int16) {
	for x := from; x < to; x++ {
		high, low := radii[x], -radii[x]
		for i := x; i < end+x; i += stride {
			next := min(max(ahead[i]+far[i]-near[i], low), high)
			ahead[i] = next + lane.MulQ15(next-p[i], momentum)
			p[i] = next
		}
	}
}

// choose finds the first label with the least belief, and its margin over those not within window.
//
//saddle:kernel int16
func choose(from, to int, chosen, margins, beliefs []int16, labels, stride int, window int16) {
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

// meanCosts averages blocks of 2×2 cells.
//
//saddle:kernel int16
func meanCosts(from, to int, dst, upper, lower []int16, labels, stride, fineStride int) {
	for x := from; x < to; x++ {
		for label := range labels {
			i := label * fineStride
			dst[label*stride+x] = int16(uint16(upper[i+2*x]+upper[i+2*x+1]+lower[i+2*x]+lower[i+2*x+1]) >> 2)
		}
	}
}

// meanRadii gives blocks of 2×2 cells the radii that suit their mean costs.
//
//saddle:kernel int16
func meanRadii(from, to int, right, down, upperRight, lowerRight, lowerDown []int16) {
	for x := from; x < to; x++ {
		right[x] = (upperRight[2*x+1] + lowerRight[2*x+1]) >> 2
		down[x] = (lowerDown[2*x] + lowerDown[2*x+1]) >> 2
	}
}

// inherit starts the even and odd edges of a row from the sums of two edges each of a coarser grid.
//
//saddle:kernel int16
func inherit(from, to int, p, ahead, radii, even, other, odd, another []int16, channels, stride, coarseStride int) {
	for x := from; x < to; x++ {
		first, second := radii[2*x], radii[2*x+1]
		for channel := range channels {
			i, j := channel*stride, channel*coarseStride+x
			a, b := min(max(even[j]+other[j], -first), first), min(max(odd[j]+another[j], -second), second)
			p[i+2*x], p[i+2*x+1] = a, b
			ahead[i+2*x], ahead[i+2*x+1] = a, b
		}
	}
}
