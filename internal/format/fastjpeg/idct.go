package fastjpeg

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen

// The inverse transform is that of Loeffler, Ligtenberg and Moschytz (ICASSP 1989), at the precision
// that libjpeg gives it.
const (
	factorBits = 13 // of the constants' fractions
	spareBits  = 2  // that are kept between the two passes
	finalBits  = factorBits + spareBits + 3
)

// inverse transforms eight values, and leaves them multiplied by √8 and 2^factorBits. Each constant is
// √2 times a sum of cos(kπ/16).
func inverse(f [8]int32, rounding int32) [8]int32 {
	turn := (f[2] + f[6]) * 4433
	outer, inner := turn+f[2]*6270, turn-f[6]*15137
	sum, difference := (f[0]+f[4])<<factorBits+rounding, (f[0]-f[4])<<factorBits+rounding
	even0, even1, even2, even3 := sum+outer, difference+inner, difference-inner, sum-outer

	all := (f[1] + f[3] + f[5] + f[7]) * 9633
	p17, p35 := (f[1]+f[7])*-7373, (f[3]+f[5])*-20995
	p37, p15 := all-(f[3]+f[7])*16069, all-(f[1]+f[5])*3196
	odd0, odd1, odd2, odd3 := f[1]*12299+p17+p15, f[3]*25172+p35+p37, f[5]*16819+p35+p15, f[7]*2446+p17+p37
	return [8]int32{even0 + odd0, even1 + odd1, even2 + odd2, even3 + odd3, even3 - odd3, even2 - odd2, even1 - odd1, even0 - odd0}
}

// inverseColumns dequantizes the columns of a batch and transforms each.
//
//saddle:kernel int32
func inverseColumns(from, to int, dst []int32, coefficients []int16, steps []int32) {
	for x := from; x < to; x++ {
		turn := zigzag()
		for column := range 8 {
			var f [8]int32
			for row := range 8 {
				f[row] = int32(coefficients[turn[8*row+column]*lanes+x]) * steps[8*row+column]
			}
			f = inverse(f, 1<<(factorBits-spareBits-1))
			for row := range 8 {
				dst[(8*row+column)*lanes+x] = f[row] >> (factorBits - spareBits)
			}
		}
	}
}

// inverseRows transforms n rows into samples.
//
//saddle:kernel int32
func inverseRows(from, to int, dst []uint32, stride int, columns []int32, n int) {
	for x := from; x < to; x++ {
		for row := range n {
			var f [8]int32
			for column := range 8 {
				f[column] = columns[(8*row+column)*lanes+x]
			}
			f = inverse(f, 257<<(finalBits-1)) // which also adds the level of 128
			dst[row*stride+2*x] = pack(f[0]>>finalBits, f[1]>>finalBits, f[2]>>finalBits, f[3]>>finalBits)
			dst[row*stride+2*x+1] = pack(f[4]>>finalBits, f[5]>>finalBits, f[6]>>finalBits, f[7]>>finalBits)
		}
	}
}

// inverseRowsHalved makes n rows, each of two. The transform is linear, so it can take their sum.
//
//saddle:kernel int32
func inverseRowsHalved(from, to int, dst []uint32, stride int, columns []int32, n int) {
	for x := from; x < to; x++ {
		for row := range n {
			var f [8]int32
			for column := range 8 {
				f[column] = columns[(16*row+column)*lanes+x] + columns[(16*row+8+column)*lanes+x]
			}
			f = inverse(f, 257<<finalBits)
			dst[row*stride+x] = pack((f[0]+f[1])>>(finalBits+2), (f[2]+f[3])>>(finalBits+2), (f[4]+f[5])>>(finalBits+2), (f[6]+f[7])>>(finalBits+2))
		}
	}
}

func pack(a, b, c, d int32) uint32 { return clip(a) | clip(b)<<8 | clip(c)<<16 | clip(d)<<24 }

func clip(sample int32) uint32 { return uint32(min(max(sample, 0), 255)) }
