package capture

import "github.com/saddle-vision/saddle/internal/kernel/lane"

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

// unzip parts the even bytes from the odd.
//
//saddle:kernel uint8
func unzip(from, to int, even, odd, src []uint8) {
	for x := from; x < to; x++ {
		even[x] = src[2*x]
		odd[x] = src[2*x+1]
	}
}

// narrow keeps 8 bits of each little-endian sample of 16. A sample with more bits becomes white.
//
//saddle:kernel uint16
func narrow(from, to int, dst, src []uint8, shift int) {
	for x := from; x < to; x++ {
		dst[x] = uint8(min((uint16(src[2*x])|uint16(src[2*x+1])<<8)>>shift, 255))
	}
}

// stretch spreads luma from 16 to 235 over 0 to 255; 149/128 is 255/219.
//
//saddle:kernel uint16
func stretch(from, to int, dst, src []uint8) {
	for x := from; x < to; x++ {
		dst[x] = uint8(min((lane.SubSat(uint16(src[x]), 16)*149+64)>>7, 255))
	}
}

// yuvToRGBA converts pairs of pixels that share their chroma. The matrix is a yuvMatrix.
//
//saddle:kernel int32
func yuvToRGBA(from, to int, dst []uint32, luma, u, v []uint8, matrix []int32) {
	for x := from; x < to; x++ {
		cb, cr := int32(u[x])-128, int32(v[x])-128
		red, green, blue := matrix[2]*cr+512, matrix[3]*cb+matrix[4]*cr+512, matrix[5]*cb+512
		first, second := matrix[1]*max(int32(luma[2*x])-matrix[0], 0), matrix[1]*max(int32(luma[2*x+1])-matrix[0], 0)
		dst[2*x] = opaque(first+red, first+green, first+blue)
		dst[2*x+1] = opaque(second+red, second+green, second+blue)
	}
}

// opaque packs three channels, given in 1/1024ths, as a little-endian RGBA pixel.
func opaque(red, green, blue int32) uint32 {
	return clip(red) | clip(green)<<8 | clip(blue)<<16 | 0xff000000
}

func clip(channel int32) uint32 { return uint32(min(max(channel>>10, 0), 255)) }
