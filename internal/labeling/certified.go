package labeling

import (
	"context"

	"github.com/saddle-vision/saddle/solver"
)

// certified hands the problem to package solver, whose methods keep their a priori bounds.
type certified struct {
	*Solver
	exact              *solver.Solver
	costs, right, down []float32
	beliefs            []float32
	rounded            []int16 // one row of beliefs
}

func newCertified(s *Solver) (*certified, error) {
	cells := s.Width * s.Height
	m := &certified{
		Solver: s, costs: make([]float32, cells*s.Labels), beliefs: make([]float32, cells*s.Labels),
		right: make([]float32, cells), down: make([]float32, cells), rounded: make([]int16, s.Labels*s.Stride),
	}
	regularizer := solver.Regularizer{
		Kind: solver.Window, Truncation: float64(s.Window), Weight: 2, Anisotropic: true, Edges: m.right, EdgesDown: m.down,
	}
	var err error
	m.exact, err = solver.New(
		solver.Problem{Width: s.Width, Height: s.Height, Costs: m.costs, Factors: []solver.Factor{{Labels: s.Labels, Regularizer: regularizer}}},
		solver.Options{Method: solver.Method(s.settings.Solver), Iterations: s.settings.Iterations, Threads: s.settings.Threads, SIMD: s.settings.SIMD})
	return m, err
}

func (m *certified) solve(iterations int) (lower, aPriori float64, err error) {
	m.unpad(m.costs, m.Costs)
	m.unpad(m.right, m.Right)
	m.unpad(m.down, m.Down)
	if err := m.exact.SetIterations(iterations); err != nil {
		return 0, 0, err
	}
	result, err := m.exact.Solve(context.Background())
	if err == nil {
		err = m.exact.Reparametrized(m.beliefs)
	}
	if err != nil {
		return 0, 0, err
	}
	run := kernels(m.settings.SIMD)
	for y := range m.Height {
		for label := range m.Labels {
			run.toFixed(0, m.Width, row(m.rounded, label, m.Stride), row(m.beliefs, y*m.Labels+label, m.Width))
		}
		m.chooseRow(y, m.rounded)
	}
	return result.LowerBound, result.APrioriBound, nil
}

func (m *certified) unpad(dst []float32, src []int16) {
	for i := range len(src) / m.Stride {
		kernels(m.settings.SIMD).toFloat(0, m.Width, row(dst, i, m.Width), row(src, i, m.Stride))
	}
}

func (m *certified) iterationsFor(gap float64) (int, error) {
	for i := range m.right {
		m.right[i], m.down[i] = MaxRadius, MaxRadius
	}
	return m.exact.IterationsFor(gap)
}

func (m *certified) close() { m.exact.Close() }

//saddle:kernel float32
func toFloat(from, to int, dst []float32, src []int16) {
	for x := from; x < to; x++ {
		dst[x] = float32(src[x])
	}
}

//saddle:kernel float32
func toFixed(from, to int, dst []int16, src []float32) {
	for x := from; x < to; x++ {
		dst[x] = int16(int32(src[x]))
	}
}
