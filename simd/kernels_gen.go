package simd

// Portable dispatch, until go generate replaces this file.
type kernels Level

func (kernels) shorten(from, to int, p, radius []float32, components, stride int) {
	shorten(from, to, p, radius, components, stride)
}

func (kernels) shortenPair(from, to int, p, radius []float32, stride int) {
	shortenPair(from, to, p, radius, stride)
}

func (kernels) butterfly2(from, to int, dst, src, turn []float32, imag, in, out int) {
	butterfly2(from, to, dst, src, turn, imag, in, out)
}

func (kernels) butterfly3(from, to int, dst, src, turn []float32, imag, in, out int) {
	butterfly3(from, to, dst, src, turn, imag, in, out)
}

func (kernels) butterfly4(from, to int, dst, src, turn []float32, imag, in, out int) {
	butterfly4(from, to, dst, src, turn, imag, in, out)
}

func (kernels) butterfly5(from, to int, dst, src, turn []float32, imag, in, out int) {
	butterfly5(from, to, dst, src, turn, imag, in, out)
}

func (kernels) multiply(from, to int, dst, src []float32, imag int, fr, fi float32) {
	multiply(from, to, dst, src, imag, fr, fi)
}

func (kernels) mix(from, to int, dst, a, b []float32, imag int, fr, fi, gr, gi float32) {
	mix(from, to, dst, a, b, imag, fr, fi, gr, gi)
}

func (kernels) deal(from, to int, dst, src []float32, run int) {
	deal(from, to, dst, src, run)
}

func (kernels) startThreshold(from, to int, top, threshold, u []float32, components, stride int) {
	startThreshold(from, to, top, threshold, u, components, stride)
}

func (kernels) raiseThreshold(from, to int, threshold []float32, raised []uint8, top, u []float32, components, stride int) {
	raiseThreshold(from, to, threshold, raised, top, u, components, stride)
}

func (kernels) cutAtThreshold(from, to int, u, top, threshold []float32, components, stride int) {
	cutAtThreshold(from, to, u, top, threshold, components, stride)
}
