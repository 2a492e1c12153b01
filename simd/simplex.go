package simd

import "bytes"

// simplexBlock vectors are projected together: they stay in the first cache, and a vector that needs
// many passes delays only its own block.
const simplexBlock = 128

// ProjectSimplex replaces each of width vectors in u by the nearest one that has no negative
// component and sums to 1. Component i of vector x is u[i*stride+x].
//
// The answer is max(u−θ, 0) for one threshold θ, which Michelot's method finds without sorting, in
// at most one pass for each component and usually in three or four. Thresholds count from the
// largest component, so a large common offset costs no accuracy.
func ProjectSimplex(level Level, u []float32, components, stride, width int) {
	if !holds(u, components, stride, width) {
		return
	}
	k := kernelsOf(level)
	var top, threshold [simplexBlock]float32
	var raised [simplexBlock]uint8
	for x := 0; x < width; x += simplexBlock {
		block, n := u[x:], min(simplexBlock, width-x)
		k.startThreshold(0, n, top[:], threshold[:], block, components, stride)
		for range components - 1 {
			k.raiseThreshold(0, n, threshold[:], raised[:], top[:], block, components, stride)
			if bytes.IndexByte(raised[:n], 1) < 0 {
				break
			}
		}
		k.cutAtThreshold(0, n, block, top[:], threshold[:], components, stride)
	}
}

// startThreshold takes the better of two lower bounds: the threshold if only the largest component
// survives, and if all do.
//
//saddle:kernel float32
func startThreshold(from, to int, top, threshold, u []float32, components, stride int) {
	for x := from; x < to; x++ {
		largest := u[x]
		for i := 1; i < components; i++ {
			largest = max(largest, u[i*stride+x])
		}
		sum := float32(-1)
		for i := range components {
			sum += u[i*stride+x] - largest
		}
		top[x] = largest
		threshold[x] = max(sum/float32(components), -1)
	}
}

// raiseThreshold finds the threshold at which the components above the present one sum to 1.
//
//saddle:kernel float32
func raiseThreshold(from, to int, threshold []float32, raised []uint8, top, u []float32, components, stride int) {
	for x := from; x < to; x++ {
		largest, old := top[x], threshold[x]
		sum, count := float32(-1), float32(0)
		for i := range components {
			v := u[i*stride+x] - largest
			if v > old {
				sum += v
				count++
			}
		}
		next := max(sum/count, old)
		flag := int32(0)
		if next > old {
			flag = 1
		}
		threshold[x] = next
		raised[x] = uint8(flag)
	}
}

//saddle:kernel float32
func cutAtThreshold(from, to int, u, top, threshold []float32, components, stride int) {
	for x := from; x < to; x++ {
		largest, cut := top[x], threshold[x]
		for i := range components {
			u[i*stride+x] = max(u[i*stride+x]-largest-cut, 0)
		}
	}
}
