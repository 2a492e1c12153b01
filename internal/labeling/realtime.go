package labeling

import "math"

// realtime is Nesterov's method on the smoothed dual in 16 bits. Each grid starts from the dual
// solution of one with half as many cells a side, which carries evidence across blank areas. That
// is also a better start than the previous frame of a video.
type realtime struct {
	*Solver
	grids [3]*grid // finest first
	sums  []int64  // of the least beliefs, by worker
}

func newRealtime(s *Solver) *realtime {
	m := &realtime{Solver: s, sums: make([]int64, s.team.Size())}
	scratch := make([][]int16, s.team.Size())
	for i := range scratch {
		scratch[i] = make([]int16, (s.Labels+1)*s.Stride)
	}
	run := kernels(s.settings.SIMD)
	m.grids[0] = newGrid(s.Problem, run, s.team, scratch)
	m.grids[0].finish = m.readRow
	for depth := 1; depth < len(m.grids); depth++ {
		finer := m.grids[depth-1]
		g := newGrid(newProblem(Shape{(finer.Width + 1) / 2, (finer.Height + 1) / 2, s.Labels, s.Window}), run, s.team, scratch)
		m.grids[depth], g.finer, finer.coarser = g, finer, g
	}
	return m
}

func (m *realtime) solve(iterations int) (lower, aPriori float64, err error) {
	for _, g := range m.grids[1:] {
		g.shrink()
	}
	for depth := len(m.grids) - 1; depth >= 0; depth-- {
		m.grids[depth].solve(iterations, MaxRadius>>depth)
	}
	return drain(m.sums), math.Inf(1), nil
}

// readRow rounds a row, and adds its share to the lower bound, which is exact in integers.
func (m *realtime) readRow(worker, y int) {
	least, beliefs := m.grids[0].beliefs(worker, y)
	m.chooseRow(y, beliefs)
	var sum int64
	for _, belief := range least[:m.Width] {
		sum += int64(belief)
	}
	m.sums[worker] += sum
}

func (m *realtime) iterationsFor(float64) (int, error) {
	return 0, ErrNoBound
}

func (m *realtime) close() {}
