package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/format/metric"
	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/simd"
)

const (
	maxTransform = 1 << 28 // pixels: the limit of package simd
	maxAxes      = 1024    // finding them takes cubic time
)

// A screenedPoisson solves (I + gain·KᵀK)·u = b within the plane of the simplex, as in equation (109) of Lellmann and Schnörr. The
// principal axes of the labels' channel vectors diagonalise AᵀA, and the cosine transform ∇ᵀ∇.
type screenedPoisson struct {
	*term
	// axes is [axis][label], and nil if A is the identity. spreads are the squared singular values.
	axes, transposed, spreads []float32
	across, down              []float32 // the eigenvalues of ∇ᵀ∇ are their sums
	planes                    field     // b along the axes
	transforms                []*simd.DCT
	gain                      float32
	solvePlanes               team.Job
}

func newScreenedPoisson(t *term) *screenedPoisson {
	s := &screenedPoisson{term: t, across: laplacianSpectrum(t.width), down: laplacianSpectrum(t.height)}
	if t.identity() {
		s.spreads = make([]float32, t.labels-1) // the last label makes up the sum
		fill(s.spreads, 1)
	} else {
		s.findAxes()
	}
	s.planes = t.newField(len(s.spreads))
	for range min(t.team.Size(), len(s.spreads)) {
		if t.reserve(int64(t.width) * int64(t.height)) {
			transform, _ := simd.NewDCT(t.level, t.width, t.height) // acceptsDouglasRachford has checked the size
			s.transforms = append(s.transforms, transform)
		}
	}
	s.solvePlanes = eachRow(func(_, lane int) {
		for axis := lane; axis < len(s.spreads); axis += len(s.transforms) {
			s.solvePlane(s.transforms[lane], axis)
		}
	})
	return s
}

func laplacianSpectrum(n int) []float32 {
	values := make([]float32, n)
	for i := range values {
		root := 2 * math.Sin(math.Pi*float64(i)/float64(2*n))
		values[i] = float32(root * root)
	}
	return values
}

func (s *screenedPoisson) findAxes() {
	points := metric.Classical(metric.Table(s.labels, s.separation)).Points
	count := len(points[0])
	s.axes, s.transposed, s.spreads = make([]float32, count*s.labels), make([]float32, count*s.labels), make([]float32, count)
	for axis := range count {
		length := 0.0
		for _, point := range points {
			length = math.Hypot(length, point[axis])
		}
		s.spreads[axis] = float32(length * length)
		for l, point := range points {
			s.axes[axis*s.labels+l] = float32(point[axis] / length)
			s.transposed[l*count+axis] = s.axes[axis*s.labels+l]
		}
	}
}

// put sets row y of b, which it first moves into the plane of the simplex.
func (s *screenedPoisson) put(b []float32, y int) {
	s.run.sumToOne(0, s.stride, b, s.labels, s.stride)
	planes := s.planes.row(y)
	if s.axes == nil {
		copy(planes, b)
		return
	}
	clear(planes)
	s.run.addProduct(0, s.stride, planes, b, s.axes, len(s.spreads), s.labels, s.stride)
}

// solve turns the planes into those of u - b.
func (s *screenedPoisson) solve() { s.team.Split(len(s.transforms), s.solvePlanes) }

func (s *screenedPoisson) solvePlane(transform *simd.DCT, axis int) {
	plane := s.planes.data[s.planes.size+axis*s.stride:]
	transform.Forward(plane, s.planes.size)
	for y, down := range s.down {
		s.run.damp(0, s.width, plane[y*s.planes.size:], s.across, down, s.gain*s.spreads[axis])
		clear(plane[y*s.planes.size:][s.width:s.stride])
	}
	transform.Inverse(plane, s.planes.size)
}

// take turns row y of b into row y of the solution.
func (s *screenedPoisson) take(b []float32, y int) {
	if s.axes == nil {
		for label := range s.spreads {
			change := s.line(s.planes.row(y), label)
			s.run.addScaled(0, s.stride, s.line(b, label), change, 1)
			s.run.addScaled(0, s.stride, s.line(b, s.labels-1), change, -1)
		}
		return
	}
	s.run.addProduct(0, s.stride, b, s.planes.row(y), s.transposed, s.labels, len(s.spreads), s.stride)
}
