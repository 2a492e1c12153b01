package solver

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// These kernels work on one link, whose labels have the dual vectors a and b. A vector has one
// component or two. They lie half apart in a dual row, and stride apart in a flow.

// tiny keeps a division by a length from being 0/0.
const tiny = 1e-19

// shrinking is the factor that takes by off a vector's length.
func shrinking(squares, by float32) float32 { return max(1-by/max(lane.Sqrt(squares), tiny), 0) }

// carryFlow takes a flow off a and adds it to b.
//
//saddle:kernel float32
func carryFlow(from, to int, a, b, flow []float32, half, stride int) {
	for x := from; x < to; x++ {
		for c := range 2 {
			a[c*half+x] -= flow[c*stride+x]
			b[c*half+x] += flow[c*stride+x]
		}
	}
}

// projectLink is one step of Dykstra's method, with the flow as its correction.
//
//saddle:kernel float32
func projectLink(from, to int, a, b, flow, radius []float32, components, half, stride int, length float32) {
	for x := from; x < to; x++ {
		squares := float32(0)
		for c := range components {
			free := flow[c*stride+x] + 0.5*(a[c*half+x]-b[c*half+x])
			squares += free * free
		}
		keep := shrinking(squares, 0.5*length*radius[x])
		for c := range components {
			old := flow[c*stride+x]
			next := keep * (old + 0.5*(a[c*half+x]-b[c*half+x]))
			flow[c*stride+x] = next
			a[c*half+x] -= next - old
			b[c*half+x] += next - old
		}
	}
}

// stepLink moves the multiplier flow by the old dual vectors, and carries it, extrapolated.
//
//saddle:kernel float32
func stepLink(from, to int, a, b, oldA, oldB, flow, radius []float32, components, half, stride int, length, step float32) {
	for x := from; x < to; x++ {
		squares := float32(0)
		for c := range components {
			free := flow[c*stride+x] + step*(oldA[c*half+x]-oldB[c*half+x])
			squares += free * free
		}
		keep := shrinking(squares, step*length*radius[x])
		for c := range components {
			old := flow[c*stride+x]
			next := keep * (old + step*(oldA[c*half+x]-oldB[c*half+x]))
			flow[c*stride+x] = next
			a[c*half+x] -= next + next - old
			b[c*half+x] += next + next - old
		}
	}
}

// stepSoftLink is stepLink for a soft link of the chain: the lines of b follow those of a. The lines
// of soft are the penalty and its multiplier, the mass. Newton's method projects onto the parabola.
//
//saddle:kernel float32
func stepSoftLink(from, to int, a, oldA, flow, soft, radius []float32, components, half, stride int, alpha, step float32) {
	for x := from; x < to; x++ {
		squares := float32(0)
		for c := range components {
			free := flow[c*stride+x] + step*(oldA[c*half+x]-oldA[c*half+stride+x])
			squares += free * free
		}
		size, level := lane.Sqrt(squares), step*soft[x]-soft[stride+x]
		unit := max(step*radius[x], 1e-9*(size+lane.Abs(level)), tiny)
		slope, height := size/unit, level/unit
		dual := min(slope/max(1-alpha*height, 1), 1)
		for range 5 {
			over := 0.5*alpha*dual*dual - height
			pull, bend := float32(1), float32(0)
			if over > 0 {
				pull, bend = 1+alpha*over, alpha*dual
			}
			dual -= max(dual*pull-slope, 0) / (pull + bend*bend)
		}
		mass := unit * max(0.5*alpha*dual*dual-height, 0)
		soft[x] += mass + mass - soft[stride+x]
		soft[stride+x] = mass
		keep := shrinking(squares, unit*dual)
		for c := range components {
			old := flow[c*stride+x]
			next := keep * (old + step*(oldA[c*half+x]-oldA[c*half+stride+x]))
			flow[c*stride+x] = next
			a[c*half+x] -= next + next - old
			a[c*half+stride+x] += next + next - old
		}
	}
}

// subtractShares takes step·radius times the mean share of each link's labels off its penalty.
//
//saddle:kernel float32
func subtractShares(from, to int, soft, u, radius []float32, links, stride int, step float32) {
	for x := from; x < to; x++ {
		scale := 0.5 * step * radius[x]
		for i := range links {
			soft[2*i*stride+x] -= scale * (u[i*stride+x] + u[(i+1)*stride+x])
		}
	}
}

// subtractPenalties takes half the penalty of each link off the costs of its labels.
//
//saddle:kernel float32
func subtractPenalties(from, to int, costs, soft []float32, links, stride int) {
	for x := from; x < to; x++ {
		for i := range links {
			costs[i*stride+x] -= 0.5 * soft[2*i*stride+x]
			costs[(i+1)*stride+x] -= 0.5 * soft[2*i*stride+x]
		}
	}
}

// subtractLeastPenalties is subtractPenalties for the least penalties that the dual row p allows.
//
//saddle:kernel float32
func subtractLeastPenalties(from, to int, costs, p, radius []float32, links, components, half, stride int, alpha float32) {
	for x := from; x < to; x++ {
		unit := max(radius[x], tiny)
		for i := range links {
			squares := float32(0)
			for c := range components {
				slope := p[c*half+i*stride+x] - p[c*half+(i+1)*stride+x]
				squares += slope * slope
			}
			share := 0.25 * alpha * (squares / unit)
			costs[i*stride+x] -= share
			costs[(i+1)*stride+x] -= share
		}
	}
}

// fitLink lowers scale until the scaled dual vectors keep the link.
//
//saddle:kernel float32
func fitLink(from, to int, scale, a, b, radius []float32, components, half int, length float32) {
	for x := from; x < to; x++ {
		squares := float32(0)
		for c := range components {
			apart := a[c*half+x] - b[c*half+x]
			squares += apart * apart
		}
		scale[x] = min(scale[x], length*radius[x]/max(lane.Sqrt(squares), tiny))
	}
}

// addLinkCost carries the flow times unstep, and adds its cost to tally.
//
//saddle:kernel float32
func addLinkCost(from, to int, tally, a, b, flow, unstep, radius []float32, components, half, stride int, length float32) {
	for x := from; x < to; x++ {
		squares := float32(0)
		for c := range components {
			carried := unstep[x] * flow[c*stride+x]
			a[c*half+x] -= carried
			b[c*half+x] += carried
			squares += carried * carried
		}
		tally[x] += length * radius[x] * lane.Sqrt(squares)
	}
}

// addChainCost adds to tally the cost of a link of the chain that takes up the remainder z of its
// first label, and hands that on to the next.
//
//saddle:kernel float32
func addChainCost(from, to int, tally, z, u, radius []float32, components, half, stride int, length, alpha float32) {
	for x := from; x < to; x++ {
		squares := float32(0)
		for c := range components {
			flow := z[c*half+x]
			z[c*half+stride+x] += flow
			squares += flow * flow
		}
		tally[x] += radius[x] * softCost(lane.Sqrt(squares), 0.5*alpha*(u[x]+u[stride+x]), length)
	}
}
