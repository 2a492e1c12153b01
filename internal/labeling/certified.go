package labeling

import (
	"context"

	"github.com/saddle-vision/saddle/solver"
	"github.com/saddle-vision/saddle/task"
)

// certified hands the problem to package solver, whose methods keep their a priori bounds.
type certified struct {
	*Solver
	exact              *solver.Solver
	costs, right, down []float32
	posed              bool      // a Classifier fills those three, and the Problem is not used
	beliefs            []float32 // nil if there are no margins to find
	rounded            []int16   // one row of beliefs
}

// windowRegularizer is the package's energy, for edge weights that are the radii.
func (s *Shape) windowRegularizer() solver.Regularizer {
	return solver.Regularizer{Kind: solver.Window, Truncation: float64(s.Window), Weight: 2}
}

func newCertified(s *Solver, regularizer solver.Regularizer) (m *certified, err error) {
	cells := s.Width * s.Height
	m = &certified{Solver: s, costs: make([]float32, cells*s.Labels), right: make([]float32, cells), down: make([]float32, cells)}
	regularizer.Anisotropic, regularizer.Edges, regularizer.EdgesDown = true, m.right, m.down
	problem := solver.Problem{Width: s.Width, Height: s.Height, Costs: m.costs}
	for _, labels := range s.axes() {
		problem.Factors = append(problem.Factors, solver.Factor{Labels: labels, Regularizer: regularizer})
	}
	options := solver.Options{Method: solver.Method(s.settings.Solver), Iterations: s.settings.Iterations, Threads: s.settings.Threads, SIMD: s.settings.SIMD}
	if s.Columns == 0 && regularizer.Metric == nil {
		m.beliefs, m.rounded = make([]float32, len(m.costs)), make([]int16, s.Labels*s.Stride)
	}
	m.exact, err = solver.New(problem, options)
	return m, err
}

func (m *certified) solve(iterations int) (task.Stats, error) {
	if !m.posed {
		m.unpad(m.costs, m.Costs)
		m.unpad(m.right, m.Right)
		m.unpad(m.down, m.Down)
	}
	if err := m.exact.SetIterations(iterations); err != nil {
		return task.Stats{}, err
	}
	result, err := m.exact.Solve(context.Background())
	if err != nil {
		return task.Stats{}, err
	}
	if m.beliefs != nil {
		err = m.findMargins()
	}
	for y := range m.Height {
		chosen, margins := row(m.Chosen, y, m.Stride), row(m.Margins, y, m.Stride)
		for x, label := range row(result.Labels, y, m.Width) {
			if m.distance(chosen[x], int16(label)) >= int16(m.Window) { // the beliefs favour a rival
				margins[x] = 0
			}
			chosen[x] = int16(label)
		}
	}
	return task.Stats{Energy: result.Energy, RelaxedEnergy: result.RelaxedEnergy, LowerBound: result.LowerBound, APrioriBound: result.APrioriBound}, err
}

// findMargins rounds by the reparametrized costs, as the realtime method does.
func (m *certified) findMargins() error {
	err := m.exact.Reparametrized(m.beliefs)
	for y := range m.Height {
		for label := range m.Labels {
			m.run.toFixed(0, m.Width, row(m.rounded, label, m.Stride), row(m.beliefs, y*m.Labels+label, m.Width))
		}
		m.roundRow(y, m.rounded)
	}
	return err
}

func (m *certified) unpad(dst []float32, src []int16) {
	for i := range len(src) / m.Stride {
		m.run.toFloat(0, m.Width, row(dst, i, m.Width), row(src, i, m.Stride))
	}
}

// iterationsFor plans for the largest radii, which make the boundaries dearest.
func (m *certified) iterationsFor(gap float64) (int, error) {
	for i := range m.right {
		m.right[i], m.down[i] = float32(m.Radius), float32(m.Radius)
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
