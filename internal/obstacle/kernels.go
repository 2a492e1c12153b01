package obstacle

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// A gradient is stored around flat, and clipped so that four differences add up within a byte.
const flat, steepest = 31, 31

// sumBlocks adds up blocks of 2×4 pixels.
//
//saddle:kernel uint16
func sumBlocks(from, to int, sums []uint16, pixels []uint8, stride int) {
	for x := from; x < to; x++ {
		var sum uint16
		for y := range 4 {
			sum += uint16(pixels[y*stride+2*x]) + uint16(pixels[y*stride+2*x+1])
		}
		sums[x] = sum
	}
}

// gradients takes the smoothed horizontal gradient at every second block, from three blocks on each
// side. A step of one grey level gives 4. Next to pure black, which is what rectification leaves
// where a camera does not see, it is flat.
//
//saddle:kernel int16
func gradients(from, to int, dst []uint8, sums []uint16) {
	for x := from; x < to; x++ {
		before, after := sums[2*x]+2*sums[2*x+1]+sums[2+2*x], sums[2+2*x+1]+2*sums[4+2*x]+sums[4+2*x+1]
		gradient := min(max((int16(after)-int16(before)+4)>>3, -steepest), steepest)
		if min(sums[2*x], sums[4+2*x+1]) == 0 {
			gradient = 0
		}
		dst[x] = uint8(gradient + flat)
	}
}

// columnCosts adds up the absolute differences of four planes that lie stride apart.
//
//saddle:kernel uint8
func columnCosts(from, to int, costs, left, right []uint8, stride int) {
	for x := from; x < to; x++ {
		var cost uint8
		for y := range 4 {
			cost += lane.AbsDiff(left[y*stride+x], right[y*stride+x])
		}
		costs[x] = cost
	}
}

//saddle:kernel uint16
func cellCosts(from, to int, cells []uint16, columns []uint8) {
	for x := from; x < to; x++ {
		cells[x] = uint16(columns[4*x]) + uint16(columns[4*x+1]) + uint16(columns[4*x+2]) + uint16(columns[4*x+3])
	}
}

// keepBest adds up windows of 2×2 cells, and keeps the least cost and its disparity for those whose
// left edge lies from first to last.
//
//saddle:kernel uint16
func keepBest(from, to int, least []uint16, disparities []int16, cells []uint16, edges []int16, stride int, disparity, first, last int16) {
	for x := from; x < to; x++ {
		cost, best, at := cells[x]+cells[x+1]+cells[stride+x]+cells[stride+x+1], least[x], disparities[x]
		if cost < best && edges[x] >= first && edges[x] <= last {
			best, at = cost, disparity
		}
		least[x], disparities[x] = best, at
	}
}

// levelRays turns the rays of a row, whose level components are linear in x, into their sectors, the
// lengths of their horizontal parts, and their downward slopes. Bearings are within 0.1° of the truth.
//
//saddle:kernel float32
func levelRays(from, to int, sectors []int32, lengths, slopes []float32, right, rightStep, down, downStep, forward, forwardStep float32) {
	for x := from; x < to; x++ {
		r, f := right+rightStep*float32(x), forward+forwardStep*float32(x)
		length := max(lane.Sqrt(r*r+f*f), 1e-6)
		// The tangent of half the bearing, and a polynomial for twice its arctangent in degrees.
		t := min(max(r/max(length+f, 1e-6), -1), 1)
		sectors[x] = lane.Round(t * (114.5015 + t*t*(-36.8040+t*t*(16.7607-4.4675*t*t))))
		lengths[x], slopes[x] = length, (down+downStep*float32(x))/length
	}
}

// leastDepth, in metres, stands in for an unknown one so that nothing is divided by zero.
const leastDepth = 1e-9

// placeSamples gives the depths of depthView.row their rings, horizontal ranges and drops.
//
//saddle:kernel float32
func placeSamples(from, to int, rings []int32, ranges, drops, depths, lengths, slopes []float32, product, lastRing float32) {
	for x := from; x < to; x++ {
		metres := min(max(lane.Abs(depths[x]), leastDepth)*lengths[x], math.MaxInt32)
		ranges[x], drops[x] = metres, metres*slopes[x]
		rings[x] = int32(min(ringScale*lane.Sqrt(product/metres), lastRing))
	}
}

// sortSamples gives those depths their kinds. The floor's disparity is linear in x.
//
//saddle:kernel float32
func sortSamples(from, to int, kinds []uint8, depths []float32, product, floor, floorStep float32) {
	for x := from; x < to; x++ {
		z, kind := depths[x], int32(measured)
		disparity := product / min(max(z, leastDepth), math.MaxInt32)
		if disparity-(floor+floorStep*float32(x)) <= 2*planeTolerance(disparity) {
			kind = onFloor
		}
		if z < 0 {
			kind = tooNear
		}
		if z == 0 {
			kind = unknown
		}
		kinds[x] = uint8(kind)
	}
}
