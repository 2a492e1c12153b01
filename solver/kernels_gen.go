// Code generated as portable forwarding only. DO NOT EDIT.

package solver

import "github.com/saddle-vision/saddle/simd"

type kernels simd.Level

func (kernels) largestBits(from, to int, dst, src []float32, lines, stride int) {
	largestBits(from, to, dst, src, lines, stride)
}

func (kernels) subtractLeast(from, to int, row, least []float32, lines, stride int) {
	subtractLeast(from, to, row, least, lines, stride)
}

func (kernels) addLeast(from, to int, tally, row []float32, lines, stride int) {
	addLeast(from, to, tally, row, lines, stride)
}

func (kernels) firstLeast(from, to int, dst, row []float32, lines, stride int, sign float32) {
	firstLeast(from, to, dst, row, lines, stride, sign)
}

func (kernels) addDot(from, to int, tally, a, b []float32, lines, stride int) {
	addDot(from, to, tally, a, b, lines, stride)
}

func (kernels) addNorms(from, to int, tally, row, radius []float32, vectors, stride, size, step int) {
	addNorms(from, to, tally, row, radius, vectors, stride, size, step)
}

func (kernels) addProduct(from, to int, dst, src, matrix []float32, rows, columns, stride int) {
	addProduct(from, to, dst, src, matrix, rows, columns, stride)
}

func (kernels) sumWindows(from, to int, dst, u []float32, labels, channels, window, stride int) {
	sumWindows(from, to, dst, u, labels, channels, window, stride)
}

func (kernels) spreadWindows(from, to int, dst, v []float32, labels, channels, window, stride int) {
	spreadWindows(from, to, dst, v, labels, channels, window, stride)
}

func (kernels) addGradient(from, to int, p, v, right, below, across, down []float32, channels, stride int, step float32) {
	addGradient(from, to, p, v, right, below, across, down, channels, stride, step)
}

func (kernels) subtractDivergence(from, to int, dst, p, left, above []float32, half int, scale float32) {
	subtractDivergence(from, to, dst, p, left, above, half, scale)
}

func (kernels) clampLines(from, to int, row, radius []float32, lines, stride int) {
	clampLines(from, to, row, radius, lines, stride)
}

func (kernels) softminAndMean(from, to int, row, mean []float32, lines, stride int, sharpness, share float32) {
	softminAndMean(from, to, row, mean, lines, stride, sharpness, share)
}

func (kernels) extrapolate(from, to int, point, last []float32, momentum float32) {
	extrapolate(from, to, point, last, momentum)
}

func (kernels) addScaled(from, to int, dst, src []float32, scale float32) {
	addScaled(from, to, dst, src, scale)
}
