package simd

// The kernels of the Fourier and cosine transforms. A complex number has its real part at some index
// and its imaginary part imag elements later.
//
// A butterfly of radix r reads r numbers that are in elements apart, takes their Fourier transform,
// multiplies all but the first by the complex factors in turn, and writes them out elements apart.

//saddle:kernel float32
func butterfly2(from, to int, dst, src, turn []float32, imag, in, out int) {
	for x := from; x < to; x++ {
		ar, ai := src[x], src[imag+x]
		br, bi := src[in+x], src[imag+in+x]
		dst[x] = ar + br
		dst[imag+x] = ai + bi
		dst[out+x] = (ar-br)*turn[0] - (ai-bi)*turn[1]
		dst[imag+out+x] = (ar-br)*turn[1] + (ai-bi)*turn[0]
	}
}

//saddle:kernel float32
func butterfly3(from, to int, dst, src, turn []float32, imag, in, out int) {
	const sin60 = 0.8660254037844386
	for x := from; x < to; x++ {
		var mid, side [2]float32
		for part := range 2 {
			a, b, c := src[part*imag+x], src[part*imag+in+x], src[part*imag+2*in+x]
			dst[part*imag+x] = a + (b + c)
			mid[part] = a - 0.5*(b+c)
			side[part] = sin60 * (b - c)
		}
		var re, im [2]float32
		re[0], im[0] = mid[0]+side[1], mid[1]-side[0]
		re[1], im[1] = mid[0]-side[1], mid[1]+side[0]
		for k := range 2 {
			dst[(k+1)*out+x] = re[k]*turn[2*k] - im[k]*turn[2*k+1]
			dst[imag+(k+1)*out+x] = re[k]*turn[2*k+1] + im[k]*turn[2*k]
		}
	}
}

//saddle:kernel float32
func butterfly4(from, to int, dst, src, turn []float32, imag, in, out int) {
	for x := from; x < to; x++ {
		var mid, side, half [2]float32
		for part := range 2 {
			a, b := src[part*imag+x], src[part*imag+in+x]
			c, d := src[part*imag+2*in+x], src[part*imag+3*in+x]
			dst[part*imag+x] = (a + c) + (b + d)
			half[part] = (a + c) - (b + d)
			mid[part] = a - c
			side[part] = b - d
		}
		var re, im [3]float32
		re[0], im[0] = mid[0]+side[1], mid[1]-side[0]
		re[1], im[1] = half[0], half[1]
		re[2], im[2] = mid[0]-side[1], mid[1]+side[0]
		for k := range 3 {
			dst[(k+1)*out+x] = re[k]*turn[2*k] - im[k]*turn[2*k+1]
			dst[imag+(k+1)*out+x] = re[k]*turn[2*k+1] + im[k]*turn[2*k]
		}
	}
}

//saddle:kernel float32
func butterfly5(from, to int, dst, src, turn []float32, imag, in, out int) {
	const cos72, sin72 = 0.30901699437494745, 0.9510565162951535
	const cos144, sin144 = -0.8090169943749475, 0.5877852522924731
	for x := from; x < to; x++ {
		var mid1, side1, mid2, side2 [2]float32
		for part := range 2 {
			a, b, c := src[part*imag+x], src[part*imag+in+x], src[part*imag+2*in+x]
			d, e := src[part*imag+3*in+x], src[part*imag+4*in+x]
			dst[part*imag+x] = a + (b + e) + (c + d)
			mid1[part] = a + cos72*(b+e) + cos144*(c+d)
			mid2[part] = a + cos144*(b+e) + cos72*(c+d)
			side1[part] = sin72*(b-e) + sin144*(c-d)
			side2[part] = sin144*(b-e) - sin72*(c-d)
		}
		var re, im [4]float32
		re[0], im[0] = mid1[0]+side1[1], mid1[1]-side1[0]
		re[1], im[1] = mid2[0]+side2[1], mid2[1]-side2[0]
		re[2], im[2] = mid2[0]-side2[1], mid2[1]+side2[0]
		re[3], im[3] = mid1[0]-side1[1], mid1[1]+side1[0]
		for k := range 4 {
			dst[(k+1)*out+x] = re[k]*turn[2*k] - im[k]*turn[2*k+1]
			dst[imag+(k+1)*out+x] = re[k]*turn[2*k+1] + im[k]*turn[2*k]
		}
	}
}

// multiply sets dst to f·src.
//
//saddle:kernel float32
func multiply(from, to int, dst, src []float32, imag int, fr, fi float32) {
	for x := from; x < to; x++ {
		re, im := src[x], src[imag+x]
		dst[x] = re*fr - im*fi
		dst[imag+x] = re*fi + im*fr
	}
}

// mix sets dst to f·a + g·b.
//
//saddle:kernel float32
func mix(from, to int, dst, a, b []float32, imag int, fr, fi, gr, gi float32) {
	for x := from; x < to; x++ {
		ar, ai, br, bi := a[x], a[imag+x], b[x], b[imag+x]
		dst[x] = ar*fr - ai*fi + br*gr - bi*gi
		dst[imag+x] = ar*fi + ai*fr + br*gi + bi*gr
	}
}

// deal hands out src in turn to four runs of dst that are run elements apart.
//
//saddle:kernel float32
func deal(from, to int, dst, src []float32, run int) {
	for x := from; x < to; x++ {
		a, b, c, d := src[4*x], src[4*x+1], src[4*x+2], src[4*x+3]
		dst[x] = a
		dst[run+x] = b
		dst[2*run+x] = c
		dst[3*run+x] = d
	}
}
