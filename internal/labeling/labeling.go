// Package labeling solves the tasks' labeling problems on grids of cells, in a fixed number of
// iterations.
//
// The energy is the sum of each cell's cost and, for each pair of neighbours with labels i and j,
// 2·radius·min(|i-j|, Window). A Window of 1 makes that the Potts model.
package labeling

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen

import (
	"fmt"

	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/task"
)

// Limits that keep the method inside 16 bits.
const (
	MaxCost   = 1<<14 - 1
	MaxRadius = 512
	MaxLabels = 256
	MaxWindow = 2
)

// Rows are padded to a multiple of this many cells, so that kernels have no tails.
const block = 16

// Shape is what stays the same from frame to frame.
type Shape struct {
	Width, Height int // in cells
	Labels        int
	Window        int
}

// Problem is a frame's input. What the padding of a row holds does not count.
type Problem struct {
	Shape
	Stride int
	// Costs is [row][label][Stride], from 0 to MaxCost.
	Costs []int16
	// Right and Down are [row][Stride]: the radius towards each cell's neighbours, from 0 to
	// MaxRadius. The method is tuned for problems scaled so that the largest is near that.
	Right, Down []int16
}

func newProblem(shape Shape) Problem {
	stride := (shape.Width + block - 1) / block * block
	cells := shape.Height * stride
	return Problem{shape, stride, make([]int16, cells*shape.Labels), make([]int16, cells), make([]int16, cells)}
}

// CostRow returns the costs of row y, as [label][Stride].
func (p *Problem) CostRow(y int) []int16 { return row(p.Costs, y, p.Labels*p.Stride) }

func row[T any](rows []T, y, length int) []T { return rows[y*length : (y+1)*length] }

// cutBorder takes the price off the edges that lead out of the grid.
func (p *Problem) cutBorder() {
	for y := range p.Height {
		clear(row(p.Right, y, p.Stride)[p.Width-1:])
		clear(row(p.Down, y, p.Stride)[p.Width:])
	}
	clear(row(p.Down, p.Height-1, p.Stride))
}

// A method fills the Solver's results and returns the bounds.
type method interface {
	solve(iterations int) (lower, aPriori float64, err error)
	iterationsFor(gap float64) (int, error)
	close()
}

// Solver solves one problem after another without allocating. Fill its Problem, then call Solve.
type Solver struct {
	Problem
	// Chosen and Margins are [row][Stride]. A margin is how much worse the dual solution finds the
	// best label that lies Window or more from the chosen one.
	Chosen, Margins []int16

	settings task.Settings
	team     *team.Team
	method   method
	energies []int64 // by worker
	price    team.Job
}

// New takes resolved settings with an iteration count. The team stays the caller's to close.
func New(shape Shape, settings task.Settings, crew *team.Team) (s *Solver, err error) {
	if shape.Labels < 2 || shape.Labels > MaxLabels || shape.Window < 1 || shape.Window > MaxWindow {
		return nil, fmt.Errorf("cannot solve for %d labels with a window of %d", shape.Labels, shape.Window)
	}
	s = &Solver{Problem: newProblem(shape), settings: settings, team: crew, energies: make([]int64, crew.Size())}
	s.Chosen, s.Margins, s.price = make([]int16, len(s.Right)), make([]int16, len(s.Right)), s.priceRows
	if err = s.SetIterations(settings.Iterations); err != nil {
		return nil, err
	}
	if settings.Solver == task.Realtime {
		s.method = newRealtime(s)
	} else if s.method, err = newCertified(s); err != nil {
		return nil, err
	}
	return s, nil
}

// Solve fills Chosen and Margins. The energies are in the units of the costs.
func (s *Solver) Solve() (task.Stats, error) {
	s.cutBorder()
	stats := task.Stats{Iterations: s.settings.Iterations, SIMD: s.settings.SIMD}
	var err error
	if stats.LowerBound, stats.APrioriBound, err = s.method.solve(stats.Iterations); err != nil {
		return stats, err
	}
	s.team.Split(s.Height, s.price)
	stats.Energy = drain(s.energies)
	return stats, nil
}

// chooseRow rounds the reparametrized costs of row y.
func (s *Solver) chooseRow(y int, beliefs []int16) {
	kernels(s.settings.SIMD).choose(0, s.Stride, row(s.Chosen, y, s.Stride), row(s.Margins, y, s.Stride), beliefs, s.Labels, s.Stride, int16(s.Window))
}

// drain returns the total of the workers' sums and clears them.
func drain(sums []int64) float64 {
	var total int64
	for _, sum := range sums {
		total += sum
	}
	clear(sums)
	return float64(total)
}

// priceRows sums the energy of the chosen labels.
func (s *Solver) priceRows(worker, from, to int) {
	var energy int64
	for y := from; y < to; y++ {
		here, below := row(s.Chosen, y, s.Stride), row(s.Chosen, min(y+1, s.Height-1), s.Stride)
		costs, right, down := s.CostRow(y), row(s.Right, y, s.Stride), row(s.Down, y, s.Stride)
		for x, label := range here[:s.Width] {
			across, along := here[min(x+1, s.Width-1)]-label, below[x]-label
			boundary := right[x]*min(max(across, -across), int16(s.Window)) + down[x]*min(max(along, -along), int16(s.Window))
			energy += int64(costs[int(label)*s.Stride+x] + 2*boundary)
		}
	}
	s.energies[worker] = energy
}

// Iterations returns the number that each solve runs.
func (s *Solver) Iterations() int { return s.settings.Iterations }

// SetIterations changes the number for later solves.
func (s *Solver) SetIterations(n int) error {
	if n < 1 || n > task.MaxIterations {
		return fmt.Errorf("cannot run %d iterations; choose 1 to %d", n, task.MaxIterations)
	}
	s.settings.Iterations = n
	return nil
}

// IterationsFor returns the fewest iterations whose a priori bound is at most gap for each cell,
// whatever the costs and radii. It overwrites the radii.
func (s *Solver) IterationsFor(gap float64) (int, error) {
	if !(gap > 0) {
		return 0, fmt.Errorf("cannot plan for an accuracy of %g; choose a positive number", gap)
	}
	n, err := s.method.iterationsFor(gap * float64(s.Width*s.Height))
	if err == nil && n > task.MaxIterations {
		err = fmt.Errorf("that accuracy needs %d iterations, and the limit is %d; ask for less", n, task.MaxIterations)
	}
	return n, err
}

// Close stops the threads that the solver started itself.
func (s *Solver) Close() { s.method.close() }
