package solver

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// These kernels take one run of a product label space. The shifted cost of line i is
// (costs + shifts) + base. All add in that order, so that the least one is matched exactly.

// aboveAllCosts starts a search for the least. It is far above maxMagnitude, and inside float32.
const aboveAllCosts = 1e30

// lowerToRun lowers least to the least shifted cost.
//
//saddle:kernel int16
func lowerToRun(from, to int, least, costs, shifts, base []float32, lines, stride int) {
	for x := from; x < to; x++ {
		low := float32(aboveAllCosts)
		for i := range lines {
			low = min(low, costs[i*stride+x]+shifts[i*stride+x])
		}
		least[x] = min(least[x], low+base[x])
	}
}

// shiftRun sets dst to the shifted costs.
//
//saddle:kernel float32
func shiftRun(from, to int, dst, costs, shifts, base []float32, lines, stride int) {
	for x := from; x < to; x++ {
		shared := base[x]
		for i := range lines {
			dst[i*stride+x] = costs[i*stride+x] + shifts[i*stride+x] + shared
		}
	}
}

// addSoftminRun adds the powers 2^(sharpness·(least - shifted cost)) to the lines of sums, and the
// costs weighted by them to the line after. It sets mass to their sum, and adds that to total.
//
//saddle:kernel float32
func addSoftminRun(from, to int, sums, mass, total, costs, shifts, base, least []float32, lines, stride int, sharpness float32) {
	for x := from; x < to; x++ {
		shared, low := base[x], least[x]
		sum, expected := float32(0), float32(0)
		for i := range lines {
			cost := costs[i*stride+x]
			power := lane.Exp2(sharpness * (low - (cost + shifts[i*stride+x] + shared)))
			sums[i*stride+x] += power
			sum += power
			expected += power * cost
		}
		sums[lines*stride+x] += expected
		mass[x] = sum
		total[x] += sum
	}
}

// normalizeAndMean divides the lines of row by total, and moves mean towards them.
//
//saddle:kernel float32
func normalizeAndMean(from, to int, row, mean, total []float32, lines, stride int, share float32) {
	for x := from; x < to; x++ {
		scale := 1 / total[x]
		for i := range lines {
			value := scale * row[i*stride+x]
			row[i*stride+x] = value
			mean[i*stride+x] += share * (value - mean[i*stride+x])
		}
	}
}
