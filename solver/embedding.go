package solver

import (
	"math"
	"slices"
)

// An embedding is the matrix A that turns labels into the channels whose gradient is priced.
type embedding struct {
	labels, channels int
	// window > 0 makes channel k the sum of the labels k-window+1 to k, so 1 gives the identity.
	window int
	// Otherwise A is dense.
	matrix, transpose []float32
	// norm bounds ‖A·v‖/‖v‖ for the v that sum to 0, as differences within the simplex do.
	norm float64
}

func identity(labels int) embedding {
	return embedding{labels: labels, channels: labels, window: 1, norm: 1}
}

// denseEmbedding makes the points of the labels the columns of A, divided by the scale that it
// returns. Their first axis must be the principal one.
func denseEmbedding(points [][]float64) (e embedding, scale float64) {
	e = embedding{labels: len(points), channels: len(points[0]), norm: 1}
	for _, point := range points {
		scale = math.Hypot(scale, point[0])
	}
	e.matrix, e.transpose = make([]float32, e.labels*e.channels), make([]float32, e.labels*e.channels)
	for l, point := range points {
		for k, value := range point {
			e.matrix[k*e.labels+l], e.transpose[l*e.channels+k] = float32(value/scale), float32(value/scale)
		}
	}
	return e, scale
}

func (e *embedding) identity() bool { return e.window == 1 }

// lift returns A·u for one row: u itself if A is the identity, otherwise dst.
func (t *term) lift(dst, u []float32) []float32 {
	switch {
	case t.identity():
		return u
	case t.window > 0:
		t.run.sumWindows(0, t.stride, dst, u, t.labels, t.channels, t.window, t.stride)
	default:
		clear(dst)
		t.run.addProduct(0, t.stride, dst, u, t.matrix, t.channels, t.labels, t.stride)
	}
	return dst
}

// liftInto sets dst to A·u.
func (t *term) liftInto(dst, u []float32) {
	if t.lift(dst, u); t.identity() {
		copy(dst, u)
	}
}

// addAdjoint adds scale·Kᵀp at row y to dst, where K = ∇A.
func (t *term) addAdjoint(worker int, dst []float32, p field, y int, scale float32) {
	half, sum := t.channels*t.stride, dst
	if !t.identity() {
		sum = t.divergence.row(worker)
		clear(sum)
	}
	t.run.subtractDivergence(0, half, sum, p.row(y), p.shifted(y, -1), p.row(y-1), half, scale)
	switch {
	case t.identity():
	case t.window > 0:
		t.run.spreadWindows(0, t.stride, dst, sum, t.labels, t.channels, t.window, t.stride)
	default:
		t.run.addProduct(0, t.stride, dst, sum, t.transpose, t.labels, t.channels, t.stride)
	}
}

// norm2 is at least ‖A‖². For a dense A it is the largest absolute row sum of AAᵀ, which is exact
// where the channels are orthogonal.
func (e *embedding) norm2() float64 {
	if e.window > 0 {
		return float64(e.window * e.window)
	}
	largest := 0.0
	for a := range slices.Chunk(e.matrix, e.labels) {
		sum := 0.0
		for b := range slices.Chunk(e.matrix, e.labels) {
			dot := 0.0
			for l := range a {
				dot += float64(a[l]) * float64(b[l])
			}
			sum += math.Abs(dot)
		}
		largest = max(largest, sum)
	}
	return largest
}
