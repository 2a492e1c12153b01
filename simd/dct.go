package simd

import (
	"fmt"
	"math"
	"math/cmplx"
)

const (
	maxDCTSide  = 1 << 20
	maxDCTCells = 1 << 28
)

// DCT is the orthonormal two-dimensional cosine transform (type II) of one size, scaled like
// OpenCV's dct. It takes O(n log n) time at every size, and least where no side has a prime factor
// above 5. A DCT holds its workspace, so each goroutine needs its own.
type DCT struct {
	width, height int
	down, across  cosineAxis
	transposed    []float32
}

// NewDCT prepares the transform of planes of the given size.
func NewDCT(level Level, width, height int) (*DCT, error) {
	level, err := level.Resolve()
	if err != nil {
		return nil, err
	}
	if min(width, height) < 1 || max(width, height) > maxDCTSide || width > maxDCTCells/height {
		return nil, fmt.Errorf("cannot transform a plane of %dx%d; the limits are 1 to %d a side and %d in all",
			width, height, maxDCTSide, maxDCTCells)
	}
	return &DCT{
		width:      width,
		height:     height,
		down:       newCosineAxis(kernels(level), height, width),
		across:     newCosineAxis(kernels(level), width, height),
		transposed: make([]float32, width*height),
	}, nil
}

// Forward replaces the plane, whose element (x, y) is plane[y*stride+x], by its coefficients. The
// one at (i, j) belongs to cos(πi(x+½)/width)·cos(πj(y+½)/height).
func (d *DCT) Forward(plane []float32, stride int) { d.transform(plane, stride, false) }

// Inverse undoes Forward.
func (d *DCT) Inverse(plane []float32, stride int) { d.transform(plane, stride, true) }

func (d *DCT) transform(plane []float32, stride int, inverse bool) {
	if d == nil || !holds(plane, d.height, stride, d.width) {
		return
	}
	d.down.transform(d.transposed, d.height, plane, stride, inverse)
	d.across.transform(plane, stride, d.transposed, d.height, inverse)
}

// cosineAxis transforms the columns of a plane by Makhoul's method: a Fourier transform of the even
// rows followed by the odd ones backwards, and one more mixing step. Every step is linear over the
// complex numbers, so two real columns travel as one complex column.
type cosineAxis struct {
	*strip
	fft              fft
	n, columns       int
	forward, inverse []mixing
	// The row of the Fourier transform that holds each row of the plane, in either direction.
	forwardRow, inverseRow []int
}

// mixing holds the factors of row k and of row −k in the new row k.
type mixing struct{ same, opposite complex64 }

func newCosineAxis(k kernels, n, columns int) cosineAxis {
	a := cosineAxis{fft: newFFT(n), n: n, columns: columns}
	lanes := 64
	for lanes > 1 && columns <= lanes/2 {
		lanes /= 4
	}
	a.strip = newStrip(k, a.fft.rows(), lanes)
	for j := range n {
		w := turn(float64(j)/float64(4*n)) / complex(math.Sqrt(float64(2*n)), 0)
		forward := mixing{complex64(w), complex64(cmplx.Conj(w))}
		inverse := mixing{forward.opposite, -1i * forward.opposite}
		if j == 0 {
			forward = mixing{same: complex64(w * math.Sqrt2)}
			inverse = forward
		}
		row := j / 2
		if j%2 == 1 {
			row = n - 1 - row
		}
		a.forward, a.forwardRow = append(a.forward, forward), append(a.forwardRow, row)
		a.inverse, a.inverseRow = append(a.inverse, inverse), append(a.inverseRow, opposite(row, n))
	}
	return a
}

// transform writes the transform of each column of src to a row of dst.
func (a *cosineAxis) transform(dst []float32, dstStride int, src []float32, srcStride int, inverse bool) {
	for x := 0; x < a.columns; x += 2 * a.lanes {
		columns := min(2*a.lanes, a.columns-x)
		if inverse {
			for y := range a.n {
				a.load(y, src[y*srcStride+x:][:columns])
			}
			a.mixRows(a.inverse)
			a.fft.transform(a.strip)
			for y, row := range a.inverseRow {
				a.scaleRow(y, row, 1)
			}
			a.flip()
		} else {
			for y, row := range a.forwardRow {
				a.load(row, src[y*srcStride+x:][:columns])
			}
			a.fft.transform(a.strip)
			a.mixRows(a.forward)
		}
		a.transpose(a.n)
		for i := range columns {
			copy(dst[(x+i)*dstStride:][:a.n], a.front[i/a.lanes*a.imag+i%a.lanes*a.n:])
		}
	}
}

// load fills a row of the strip: the real parts first, then the imaginary ones, then zeros.
func (a *cosineAxis) load(row int, values []float32) {
	for part := range 2 {
		lanes := a.front[part*a.imag+row*a.lanes:][:a.lanes]
		n := copy(lanes, values)
		clear(lanes[n:])
		values = values[n:]
	}
}

func (a *cosineAxis) mixRows(factors []mixing) {
	for k, f := range factors {
		a.mix(0, a.lanes, a.back[k*a.lanes:], a.front[k*a.lanes:], a.front[opposite(k, a.n)*a.lanes:], a.imag,
			real(f.same), imag(f.same), real(f.opposite), imag(f.opposite))
	}
	a.flip()
}
