package capture

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen

// luma converts RGBA to grey with BT.601's weights.
//
//saddle:kernel uint32
func luma(from, to int, dst, rgba []uint8) {
	for x := from; x < to; x++ {
		dst[x] = uint8((19595*uint32(rgba[4*x]) + 38470*uint32(rgba[4*x+1]) + 7471*uint32(rgba[4*x+2]) + 32768) >> 16)
	}
}

// halve averages each 2×2 block of two grey rows.
//
//saddle:kernel uint16
func halve(from, to int, dst, upper, lower []uint8) {
	for x := from; x < to; x++ {
		dst[x] = uint8((uint16(upper[2*x]) + uint16(upper[2*x+1]) + uint16(lower[2*x]) + uint16(lower[2*x+1]) + 2) >> 2)
	}
}

// weighRows sets sums to the weighted sum of taps rows.
//
//saddle:kernel uint32
func weighRows(from, to int, sums []uint32, rows []uint8, stride int, weights []uint32, taps int) {
	for x := from; x < to; x++ {
		sum := uint32(0)
		for t := range taps {
			sum += weights[t] * uint32(rows[t*stride+x])
		}
		sums[x] = sum
	}
}

// weighColumns makes each byte from taps sums that start at first[x] and lie step apart. The
// weights are [tap][x], n to a tap.
//
//saddle:kernel uint32
func weighColumns(from, to int, dst []uint8, sums []uint32, first []int32, step int32, weights []uint32, n, taps int) {
	for x := from; x < to; x++ {
		sum, at := uint32(1<<(2*weightBits-1)), first[x]
		for t := range taps {
			sum += weights[t*n+x] * sums[at]
			at += step
		}
		dst[x] = uint8(sum >> (2 * weightBits))
	}
}
