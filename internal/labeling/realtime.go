package labeling

import (
	"errors"
	"math"
)

var Tune = map[string]float64{"grids": 3, "reach": 8, "step": 0.25, "k0": 2, "coarse": 1, "power": 0.5}

// realtime is Nesterov's method on the smoothed dual in 16 bits. Each grid starts from the dual
// solution of one with half as many cells a side, which carries evidence across blank areas.
type realtime struct {
	grids []*grid // finest first
	sums  []int64 // of the least beliefs, by worker
}

func newRealtime(s *Solver) *realtime {
	m := &realtime{sums: make([]int64, s.team.Size())}
	scratch := make([][]int16, s.team.Size())
	for i := range scratch {
		scratch[i] = make([]int16, (s.Labels+1)*s.Stride)
	}
	for problem := s.Problem; len(m.grids) < int(Tune["grids"]); {
		g := newGrid(problem, kernels(s.settings.SIMD), s.team, scratch)
		if n := len(m.grids); n > 0 {
			g.finer, m.grids[n-1].coarser = m.grids[n-1], g
		}
		m.grids = append(m.grids, g)
		problem = newProblem(Shape{(g.Width + 1) / 2, (g.Height + 1) / 2, g.Labels, g.Window})
	}
	m.grids[0].finish = func(worker, y int) {
		least, beliefs := m.grids[0].beliefs(worker, y)
		m.grids[0].run.choose(0, s.Stride, row(s.Chosen, y, s.Stride), row(s.Margins, y, s.Stride), beliefs, s.Labels, s.Stride, int16(s.Window))
		var sum int64
		for _, belief := range least[:s.Width] {
			sum += int64(belief)
		}
		m.sums[worker] += sum
	}
	return m
}

func (m *realtime) solve(iterations int) (lower, aPriori float64, err error) {
	for _, g := range m.grids[1:] {
		g.shrink()
	}
	for depth := len(m.grids) - 1; depth >= 0; depth-- {
		n := iterations
		if depth > 0 {
			n = int(float64(n) * Tune["coarse"])
		}
		m.grids[depth].solve(n, MaxRadius>>depth)
	}
	return drain(m.sums), math.Inf(1), nil
}

func (m *realtime) iterationsFor(float64) (int, error) {
	return 0, errors.New("the realtime solver has no a priori bound; choose the solver nesterov-dual or nesterov, or give a budget")
}

func (m *realtime) reset() {}

func (m *realtime) close() {}
