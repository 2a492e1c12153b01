package flow

import (
	"context"

	"github.com/saddle-vision/saddle/internal/labeling"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/solver"
	"github.com/saddle-vision/saddle/task"
)

// certified hands the labeling to package solver, whose methods keep their a priori bounds.
type certified struct {
	*labeler
	exact  *solver.Solver
	floats []float32 // the costs without padding
}

func newCertified(l *labeler, settings task.Settings) (m *certified, err error) {
	m = &certified{labeler: l, floats: make([]float32, l.cells()*l.labels())}
	smooth := solver.Regularizer{Kind: solver.Window, Truncation: window, Weight: 2, Anisotropic: true,
		Edges: m.unpad(make([]float32, l.cells()), l.right), EdgesDown: m.unpad(make([]float32, l.cells()), l.down)}
	m.exact, err = solver.New(solver.Problem{Width: l.width, Height: l.height, Costs: m.floats,
		Factors: []solver.Factor{{Labels: l.rows(), Regularizer: smooth}, {Labels: l.columns(), Regularizer: smooth}}},
		solver.Options{Method: solver.Method(settings.Solver), Iterations: l.iterations, Rounding: solver.LeastCost, Threads: settings.Threads, SIMD: settings.SIMD})
	return m, err
}

func (m *certified) solve(iterations int) (lower, aPriori float64, err error) {
	m.unpad(m.floats, m.costs)
	if err := m.exact.SetIterations(iterations); err != nil {
		return 0, 0, err
	}
	result, err := m.exact.Solve(context.Background())
	if err != nil {
		return 0, 0, err
	}
	for y := range m.height {
		for x, label := range result.Labels[m.width*y:][:m.width] {
			m.chosen[y*m.stride+x] = int16(label)
		}
	}
	return result.LowerBound, result.APrioriBound, nil
}

func (m *certified) unpad(dst []float32, src []int16) []float32 {
	for i := range len(src) / m.stride {
		labeling.ToFloat(simd.Level(m.run), dst[m.width*i:], m.line(src, i), m.width)
	}
	return dst
}

func (m *certified) iterationsFor(gap float64) (int, error) { return m.exact.IterationsFor(gap) }

func (m *certified) close() { m.exact.Close() }
