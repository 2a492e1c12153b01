package labeling

import (
	"errors"
	"math"

	"github.com/saddle-vision/saddle/task"
)

// gridCount is the depth of the multigrid start for one label axis. The coarsest cells are 4×4 of the finest.
const gridCount = 3

// realtime is Nesterov's method on the smoothed dual in 16 bits. With one label axis, each grid starts
// from the dual solution of one with half as many cells a side, which carries evidence across blank areas.
// That is also a better start than the previous frame of a video.
type realtime struct {
	*Solver
	grids  []*grid // finest first
	sums   []int64 // of the least beliefs, by worker
	rounds *rounds // nil if the rounded labels stay as they are
}

func newRealtime(s *Solver) *realtime {
	m := &realtime{Solver: s, sums: make([]int64, s.team.Size())}
	scratch := make([][]int16, s.team.Size())
	finer := newGrid(s.Problem, s.run, s.team, scratch)
	m.grids, finer.finish = []*grid{finer}, m.readRow
	for i := range scratch {
		scratch[i] = make([]int16, 2*finer.primal.length)
	}
	if s.InRounds {
		m.rounds = newRounds(s)
	}
	for s.Columns == 0 && len(m.grids) < gridCount {
		shape := finer.Shape
		shape.Width, shape.Height, shape.Radius = (shape.Width+1)/2, (shape.Height+1)/2, shape.Radius/2
		g := newGrid(newProblem(shape), s.run, s.team, scratch)
		g.finer, finer.coarser = finer, g
		m.grids, finer = append(m.grids, g), g
	}
	return m
}

func (m *realtime) solve(iterations int) (task.Stats, error) {
	finest, first := m.grids[0], iterations
	if m.rounds != nil {
		first = min(iterations, firstRound)
	}
	finest.keepDual(first < iterations) // no finer grid starts from it
	bound := m.solveGrids(first)
	if m.rounds != nil {
		m.rounds.finish(0, first)
	}
	for done := first; done < iterations; done += laterRound {
		count := min(laterRound, iterations-done)
		finest.solve(newLaterSchedule(done, count, m.Radius, m.Window))
		m.rounds.finish(done, count)
		bound = max(bound, drain(m.sums))
	}
	energy := m.energy()
	return task.Stats{Energy: energy, RelaxedEnergy: energy, LowerBound: bound, APrioriBound: math.Inf(1)}, nil
}

// solveGrids runs the iterations on each grid from the coarsest, and returns the lower bound.
func (m *realtime) solveGrids(iterations int) float64 {
	for _, g := range m.grids[1:] {
		g.restrict()
	}
	for g := m.grids[len(m.grids)-1]; g != nil; g = g.finer {
		if m.Columns > 0 {
			g.solve(newProductSchedule(iterations, g.Radius))
		} else {
			g.solve(newSchedule(iterations, g.Radius, g.Window))
		}
	}
	return drain(m.sums)
}

// readRow rounds a row, and adds its share to the lower bound, which is exact in integers.
func (m *realtime) readRow(worker, y int) {
	var least, beliefs []int16
	if g := m.grids[0]; m.Columns > 0 {
		least = g.roundProduct(worker, y, row(m.Chosen, y, m.Stride))
	} else {
		least, beliefs = g.beliefs(worker, y)
		m.roundRow(y, beliefs)
	}
	var sum int64
	for _, belief := range least[:m.Width] {
		sum += int64(belief)
	}
	m.sums[worker] += sum
}

func (m *realtime) iterationsFor(float64) (int, error) {
	return 0, errors.New("the realtime solver has no a priori bound; choose the solver nesterov-dual or nesterov, or give a budget")
}

func (m *realtime) close() {}
