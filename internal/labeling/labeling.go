// Package labeling solves the tasks' labeling problems on grids of cells, in a fixed number of
// iterations.
//
// The energy is the sum of each cell's cost and, for each pair of neighbours with labels i and j,
// 2·radius·min(|i-j|, Window). A Window of 1 makes that the Potts model. With two label axes, each
// axis adds such a term.
package labeling

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen

import (
	"cmp"
	"fmt"

	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/task"
)

// Limits that keep the method inside 16 bits. Costs and radii share one unit.
const (
	MaxCost   = 1<<14 - 1 // leaves half of the range to the dual field
	MaxRadius = 512       // a belief gains up to 4 edges × MaxWindow × 3 radii, with momentum
	MaxLabels = 256       // on one axis, so that their softmin weights add up in 16 bits
	MaxWindow = 2         // labels
)

// block is the widest vector, in cells. Rows are padded to a multiple of it, so that kernels have no tails.
const block = 16

// Shape is what stays the same from frame to frame.
type Shape struct {
	Width, Height int // in cells
	Labels        int
	Window        int
	// Columns, if not 0, arranges the labels in rows of so many, which makes two label axes. That needs
	// a Window of 2.
	Columns int
	// Radius is the largest radius of any frame. 0 takes MaxRadius.
	Radius int
	// Unit is the integer cost that counts as an energy of 1 in the results and plans. 0 takes 1.
	Unit float64
	// InRounds makes the realtime method round several times in a long run, remove the regions that do not pay
	// for their boundaries, and keep the best labels. That needs a Window of 1. Margins are those of the last rounding.
	InRounds bool
}

// axes returns the number of labels along each axis.
func (s Shape) axes() []int {
	if s.Columns > 0 {
		return []int{s.Labels / s.Columns, s.Columns}
	}
	return []int{s.Labels}
}

func (s Shape) check() error {
	valid := s.Window >= 1 && s.Window <= MaxWindow && (s.Columns == 0 || s.Window == 2 && s.Labels%s.Columns == 0) && (s.Window == 1 || !s.InRounds)
	for _, labels := range s.axes() {
		valid = valid && labels >= 2 && labels <= MaxLabels
	}
	if !valid {
		return fmt.Errorf("cannot solve for %v labels with a window of %d", s.axes(), s.Window)
	}
	return nil
}

// Problem is a frame's input. What the padding of a row holds does not count.
type Problem struct {
	Shape
	Stride int
	// Costs is [row][label][Stride], from 0 to MaxCost.
	Costs []int16
	// Right and Down are [row][Stride]: the radius towards each cell's neighbours, from 0 to
	// Radius. The method is tuned for problems scaled so that the largest is near that.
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

// A method chooses the Solver's labels. Its energies are in the unit of the costs.
type method interface {
	// solve returns the energy and the bounds.
	solve(iterations int) (task.Stats, error)
	iterationsFor(gap float64) (int, error)
	close()
}

// Solver solves one problem after another without allocating. Fill its Problem, then call Solve.
type Solver struct {
	Problem
	// Chosen and Margins are [row][Stride]. A margin is how much worse the dual solution finds the
	// best label that lies Window or more from the chosen one. Two label axes have no margins.
	Chosen, Margins []int16

	settings task.Settings
	run      kernels
	team     *team.Team
	method   method
	energies []int64 // by worker
	prices   []int32 // [worker][Stride]
	price    team.Job
}

// New takes resolved settings with an iteration count. The pool stays the caller's to close.
func New(shape Shape, settings task.Settings, pool *team.Team) (*Solver, error) {
	s, err := newSolver(shape, settings, pool)
	if err != nil {
		return nil, err
	}
	if settings.Solver == task.Realtime {
		s.method = newRealtime(s)
	} else if s.method, err = newCertified(s, s.windowRegularizer()); err != nil {
		return nil, err
	}
	return s, nil
}

// newSolver returns a Solver that has no method yet.
func newSolver(shape Shape, settings task.Settings, pool *team.Team) (*Solver, error) {
	if err := shape.check(); err != nil {
		return nil, err
	}
	shape.Radius, shape.Unit = cmp.Or(shape.Radius, MaxRadius), cmp.Or(shape.Unit, 1)
	s := &Solver{Problem: newProblem(shape), settings: settings, run: kernels(settings.SIMD), team: pool, energies: make([]int64, pool.Size())}
	s.Chosen, s.Margins = make([]int16, len(s.Right), len(s.Right)+1), make([]int16, len(s.Right)) // the last cell too has a neighbour
	s.prices, s.price = make([]int32, pool.Size()*s.Stride), s.priceRows
	return s, s.SetIterations(settings.Iterations)
}

// Solve fills Chosen and Margins.
func (s *Solver) Solve() (task.Stats, error) {
	s.cutBorder()
	stats, err := s.method.solve(s.settings.Iterations)
	stats.Iterations, stats.SIMD, stats.Cells = s.settings.Iterations, s.settings.SIMD, s.Width*s.Height
	for _, energy := range [...]*float64{&stats.Energy, &stats.RelaxedEnergy, &stats.LowerBound, &stats.APrioriBound} {
		*energy /= s.Unit
	}
	return stats, err
}

// roundRow rounds the reparametrized costs of row y, for one label axis.
func (s *Solver) roundRow(y int, beliefs []int16) {
	s.run.argmin(0, s.Stride, row(s.Chosen, y, s.Stride), row(s.Margins, y, s.Stride), beliefs, s.Labels, s.Stride, int16(s.Window))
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
// whatever the costs and radii.
func (s *Solver) IterationsFor(gap float64) (int, error) {
	if !(gap > 0) {
		return 0, fmt.Errorf("cannot plan for an accuracy of %g; choose a positive number", gap)
	}
	n, err := s.method.iterationsFor(gap * s.Unit * float64(s.Width*s.Height))
	if err == nil && n > task.MaxIterations {
		err = fmt.Errorf("that accuracy needs %d iterations, and the limit is %d; ask for less", n, task.MaxIterations)
	}
	return n, err
}

// Close stops the threads that the solver started itself.
func (s *Solver) Close() { s.method.close() }
