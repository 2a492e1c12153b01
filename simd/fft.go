package simd

import (
	"math"
	"math/cmplx"
)

// strip holds complex columns side by side, so that every step of a transform is vertical. Steps
// read front and write back, and then the two change places.
type strip struct {
	kernels
	lanes       int // columns; a power of 4
	imag        int // from a real part to its imaginary part
	front, back []float32
}

func newStrip(k kernels, rows, lanes int) *strip {
	// The spare elements keep the real and imaginary parts out of the same cache sets.
	imag := rows*lanes + 80
	return &strip{kernels: k, lanes: lanes, imag: imag, front: make([]float32, 2*imag), back: make([]float32, 2*imag)}
}

func (s *strip) flip() { s.front, s.back = s.back, s.front }

// scaleRow sets row dst of back to f times row src of front.
func (s *strip) scaleRow(dst, src int, f complex64) {
	s.multiply(0, s.lanes, s.back[dst*s.lanes:], s.front[src*s.lanes:], s.imag, real(f), imag(f))
}

// transpose turns the first rows of each part from [row][lane] into [lane][row]. Each deal moves the
// lowest two bits of the lane to the front of the index.
func (s *strip) transpose(rows int) {
	run := rows * s.lanes / 4
	for left := s.lanes; left > 1; left /= 4 {
		s.deal(0, run, s.back, s.front, run)
		s.deal(0, run, s.back[s.imag:], s.front[s.imag:], run)
		s.flip()
	}
}

// fft is a discrete Fourier transform down the columns of a strip.
type fft interface {
	rows() int // that the strip must have
	transform(s *strip)
}

func newFFT(n int) fft {
	if radices(n) != nil {
		return newStockham(n)
	}
	return newBluestein(n)
}

// radices splits n into factors that have a butterfly. It returns nil if there is no such split.
func radices(n int) []int {
	factors := []int{}
	for _, r := range []int{5, 3, 4, 2} {
		for ; n%r == 0; n /= r {
			factors = append(factors, r)
		}
	}
	if n > 1 {
		return nil
	}
	return factors
}

// turn returns exp(−2πi·share).
func turn(share float64) complex128 { return cmplx.Rect(1, -2*math.Pi*share) }

// stockham is the self-sorting mixed-radix transform, for lengths with no prime factor above 5.
type stockham struct {
	n       int
	radices []int
	turns   []float32 // in the order the butterflies use them
}

func newStockham(n int) *stockham {
	f := &stockham{n: n, radices: radices(n)}
	for _, r := range f.radices {
		for p := range n / r {
			for k := 1; k < r; k++ {
				w := complex64(turn(float64(p*k) / float64(n)))
				f.turns = append(f.turns, real(w), imag(w))
			}
		}
		n /= r
	}
	return f
}

func (f *stockham) rows() int { return f.n }

func (f *stockham) transform(s *strip) {
	groups, run, turns := f.n, s.lanes, f.turns
	for _, r := range f.radices {
		groups /= r
		in := groups * run
		for p := range groups {
			dst, src := s.back[p*r*run:], s.front[p*run:]
			switch r {
			case 2:
				s.butterfly2(0, run, dst, src, turns, s.imag, in, run)
			case 3:
				s.butterfly3(0, run, dst, src, turns, s.imag, in, run)
			case 4:
				s.butterfly4(0, run, dst, src, turns, s.imag, in, run)
			case 5:
				s.butterfly5(0, run, dst, src, turns, s.imag, in, run)
			}
			turns = turns[2*(r-1):]
		}
		run *= r
		s.flip()
	}
}

// bluestein transforms any length, as a convolution with a chirp at a length that stockham takes.
type bluestein struct {
	*stockham
	chirp    []complex64
	spectrum []complex64 // of the conjugate chirp, divided by its length
}

func newBluestein(n int) *bluestein {
	m := 2*n - 1
	for radices(m) == nil {
		m++
	}
	f := &bluestein{stockham: newStockham(m), chirp: make([]complex64, n), spectrum: make([]complex64, m)}
	s := newStrip(kernels(Portable), m, 1)
	for j := range n {
		square := int64(j) * int64(j) % int64(2*n)
		f.chirp[j] = complex64(turn(float64(square) / float64(2*n)))
		for _, at := range []int{j, (m - j) % m} {
			s.front[at], s.front[s.imag+at] = real(f.chirp[j]), -imag(f.chirp[j])
		}
	}
	f.stockham.transform(s)
	for j := range m {
		f.spectrum[j] = complex(s.front[j]/float32(m), s.front[s.imag+j]/float32(m))
	}
	return f
}

func (f *bluestein) transform(s *strip) {
	n, m := len(f.chirp), len(f.spectrum)
	for j, w := range f.chirp {
		s.scaleRow(j, j, w)
	}
	clear(s.back[n*s.lanes : m*s.lanes])
	clear(s.back[s.imag:][n*s.lanes : m*s.lanes])
	s.flip()
	f.stockham.transform(s)
	for j, w := range f.spectrum {
		s.scaleRow(opposite(j, m), j, w) // a transform of the reversed rows is the inverse
	}
	s.flip()
	f.stockham.transform(s)
	for j, w := range f.chirp {
		s.scaleRow(j, j, w)
	}
	s.flip()
}

// opposite returns −j modulo n.
func opposite(j, n int) int {
	if j == 0 {
		return 0
	}
	return n - j
}
