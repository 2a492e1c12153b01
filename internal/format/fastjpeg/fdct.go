package fastjpeg

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// Half of cos(kπ/16).
const c1, c2, c3, c4, c5, c6, c7 = 0.49039264, 0.46193977, 0.41573481, 0.35355339, 0.27778512, 0.19134172, 0.09754516

// forward is the cosine transform of section A.3.3 along one axis, split into its even and odd parts.
func forward(s [8]float32) [8]float32 {
	e0, e1, e2, e3 := s[0]+s[7], s[1]+s[6], s[2]+s[5], s[3]+s[4]
	o0, o1, o2, o3 := s[0]-s[7], s[1]-s[6], s[2]-s[5], s[3]-s[4]
	return [8]float32{
		c4 * (e0 + e3 + (e1 + e2)), c1*o0 + c3*o1 + c5*o2 + c7*o3,
		c2*(e0-e3) + c6*(e1-e2), c3*o0 - c7*o1 - c1*o2 - c5*o3,
		c4 * (e0 + e3 - (e1 + e2)), c5*o0 - c1*o1 + c7*o2 + c3*o3,
		c6*(e0-e3) - c2*(e1-e2), c7*o0 - c5*o1 + c3*o2 - c1*o3,
	}
}

// forwardRows transforms n rows of samples, which are packed four to a word.
//
//saddle:kernel float32
func forwardRows(from, to int, dst []float32, samples []uint32, stride, n int) {
	for x := from; x < to; x++ {
		for row := range n {
			var s [8]float32
			left, right := samples[row*stride+2*x], samples[row*stride+2*x+1]
			for i := range 4 {
				s[i], s[4+i] = float32(int32(left>>(8*i)&255)-128), float32(int32(right>>(8*i)&255)-128)
			}
			s = forward(s)
			for column := range 8 {
				dst[(8*row+column)*lanes+x] = s[column]
			}
		}
	}
}

// forwardColumns transforms the columns, and quantizes them by the reciprocals of their steps.
//
//saddle:kernel float32
func forwardColumns(from, to int, dst []int16, rows, reciprocals []float32) {
	for x := from; x < to; x++ {
		turn := zigzag()
		for column := range 8 {
			var s [8]float32
			for row := range 8 {
				s[row] = rows[(8*row+column)*lanes+x]
			}
			s = forward(s)
			for row := range 8 {
				dst[turn[8*row+column]*lanes+x] = int16(lane.Round(s[row] * reciprocals[8*row+column]))
			}
		}
	}
}

// markNonzero sets a bit for each of n coefficients that is not zero, the last as the highest.
//
//saddle:kernel uint32
func markNonzero(from, to int, marks []uint32, coefficients []int16, n int) {
	for x := from; x < to; x++ {
		bits := uint32(0)
		for k := range n {
			bits = bits>>1 | min(uint32(int32(coefficients[k*lanes+x])), 1)<<31
		}
		marks[x] = bits
	}
}

// toYCbCr converts squares of 2×2 RGBA pixels by JFIF's weights, in 1/65536ths.
//
//saddle:kernel uint32
func toYCbCr(from, to int, upperLuma, lowerLuma, cb, cr []uint8, upper, lower []uint32) {
	for x := from; x < to; x++ {
		a, b, c, d := upper[2*x], upper[2*x+1], lower[2*x], lower[2*x+1]
		upperLuma[2*x] = lumaOf(a)
		upperLuma[2*x+1] = lumaOf(b)
		lowerLuma[2*x] = lumaOf(c)
		lowerLuma[2*x+1] = lumaOf(d)
		redBlue := a&0xff00ff + b&0xff00ff + c&0xff00ff + d&0xff00ff
		red, green, blue := redBlue&0xffff, (a&0xff00+b&0xff00+c&0xff00+d&0xff00)>>8, redBlue>>16
		cb[x] = uint8((257<<17 - 1 + 32768*blue - 11058*red - 21710*green) >> 18)
		cr[x] = uint8((257<<17 - 1 + 32768*red - 27439*green - 5329*blue) >> 18)
	}
}

func lumaOf(pixel uint32) uint8 {
	return uint8((19595*(pixel&255) + 38470*(pixel>>8&255) + 7471*(pixel>>16&255) + 32768) >> 16)
}
