package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/internal/system/memory"
)

// ErrMemory is wrapped by the error for a problem that does not fit [Options.MemoryLimit].
var ErrMemory = errors.New("not enough memory")

var errNotMade = errors.New("the solver was not made by New")

// Solver holds the memory and threads for problems of one shape. It is for one goroutine at a time.
type Solver struct {
	problem Problem
	options Options
	space   *workspace
	method  method
	rounder *rounder
	load    team.Job
	result  Result
	shown   Result    // the caller's copy, whose fields they may change
	solved  bool      // the method's state is that of a finished solve
	state   []float32 // if not nil, where the next solve begins
}

// Solve solves one problem.
func Solve(ctx context.Context, problem Problem, options Options) (*Result, error) {
	s, err := New(problem, options)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	result, err := s.Solve(ctx)
	if err != nil {
		return nil, err
	}
	detached := *result // lets the workspace be collected
	return &detached, nil
}

// New checks that the parts fit together and allocates all that solving needs. It does not yet
// read the costs or the edge weights.
func New(problem Problem, options Options) (*Solver, error) {
	if err := problem.checkShape(); err != nil {
		return nil, err
	}
	if err := options.resolve(); err != nil {
		return nil, err
	}
	problem.Factors = slices.Clone(problem.Factors)
	s := &Solver{problem: problem, options: options, space: newWorkspace(&problem, &options)}
	if err := s.build(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Solver) build() error {
	w, first, place := s.space, 0, s.problem.labels()
	for _, factor := range s.problem.Factors {
		model, err := recipes[factor.Regularizer.Kind].build(factor.Labels, &factor.Regularizer)
		if err != nil {
			return err
		}
		t := newTerm(w, model, factor.Regularizer)
		place /= factor.Labels
		t.first, t.place = first, place
		first += factor.Labels
		w.terms = append(w.terms, t)
	}
	name, err := choose(s.options.Method, w.terms)
	if err != nil {
		return err
	}
	s.method, s.load = algorithms[name].build(w), w.loadCosts(&s.problem)
	s.result = Result{Method: name, SIMD: w.level, Relaxed: allocate[float32](w, int64(w.width*w.height)*int64(first))}
	for _, t := range w.terms {
		s.result.MetricError = max(s.result.MetricError, t.metricError)
	}
	if _, planned := s.method.(scheduled); !planned && s.options.Accuracy > 0 {
		return s.noBound()
	}
	if s.rounder, err = newRounder(w, s.method, s.options.Rounding, &s.result); err != nil {
		return err
	}
	s.result.Memory = w.bytes
	if w.bytes > w.limit {
		return fmt.Errorf("%w: %s needs %s for this problem, and the limit is %s; use fewer pixels or labels, or a simpler regularizer",
			ErrMemory, name, memory.Text(w.bytes), memory.Text(w.limit))
	}
	return nil
}

// Solve solves for the costs and edge weights that the problem's slices hold now. It does not
// allocate, and the next call overwrites the result.
//
// When ctx ends, it returns what it has, with the reason [Cancelled] and no error.
func (s *Solver) Solve(ctx context.Context) (*Result, error) {
	if !s.made() {
		return nil, errNotMade
	}
	if ctx == nil {
		return nil, errors.New("the context is nil; pass context.Background() to solve without a deadline")
	}
	w, iterations := s.space, s.options.Iterations
	err := s.loadWeights()
	if err == nil && s.options.Accuracy > 0 {
		iterations, err = s.IterationsFor(s.options.Accuracy)
	}
	if err != nil {
		return nil, err
	}
	if w.offset = w.total(s.load) + s.problem.Offset; math.IsNaN(w.offset) {
		s.solved = false
		return nil, badCost(&s.problem)
	}
	s.run(ctx, iterations)
	s.rounder.finish()
	s.solved, s.result.Memory = true, w.bytes
	s.shown = s.result
	return &s.shown, nil
}

func (s *Solver) made() bool { return s != nil && s.space != nil }

func (s *Solver) loadWeights() error {
	for _, t := range s.space.terms {
		if err := t.loadWeights(); err != nil {
			return err
		}
	}
	return nil
}

// SetIterations makes later solves run n iterations, or at most n if they stop on a gap.
func (s *Solver) SetIterations(n int) error {
	if !s.made() {
		return errNotMade
	}
	if err := checkIterations(n); err != nil {
		return err
	}
	s.options.Iterations, s.options.Accuracy = n, 0
	return nil
}

// APrioriBound returns the most that the gap, in units of energy, can be after a cold solve of so
// many iterations. It holds for any costs, and for edge weights up to the present ones.
func (s *Solver) APrioriBound(iterations int) (float64, error) {
	plan, err := s.plan()
	if err == nil {
		err = checkIterations(iterations)
	}
	if err != nil {
		return 0, err
	}
	return plan.aPriori(iterations), nil
}

// IterationsFor returns the fewest iterations whose a priori bound is at most accuracy.
func (s *Solver) IterationsFor(accuracy float64) (int, error) {
	plan, err := s.plan()
	if err != nil {
		return 0, err
	}
	n := 1 + sort.Search(maxIterations, func(i int) bool { return plan.aPriori(i+1) <= accuracy })
	if n > maxIterations {
		return 0, fmt.Errorf("an accuracy of %g needs more than %d iterations; ask for less", accuracy, maxIterations)
	}
	return n, nil
}

func (s *Solver) plan() (scheduled, error) {
	if !s.made() {
		return nil, errNotMade
	}
	plan, planned := s.method.(scheduled)
	if !planned {
		return nil, s.noBound()
	}
	return plan, s.loadWeights()
}

func (s *Solver) noBound() error {
	return fmt.Errorf("%s has no a priori bound; choose nesterov or nesterov-dual, or stop on a gap", s.result.Method)
}

// Reparametrized fills dst, which has the shape of the costs, with the costs plus what the last
// solve's dual solution adds to them. The distance of a value from the least of its pixel is a
// lower bound on how far that label would put a labeling above the dual solution's energy.
func (s *Solver) Reparametrized(dst []float32) error {
	if !s.made() {
		return errNotMade
	}
	method, able := s.method.(reparametrizing)
	switch {
	case !able:
		return fmt.Errorf("%s has no reparametrized costs", s.result.Method)
	case !s.solved:
		return fmt.Errorf("%s has not solved anything yet", s.result.Method)
	case len(dst) != len(s.problem.Costs):
		return fmt.Errorf("there are %d reparametrized costs, not %d", len(s.problem.Costs), len(dst))
	}
	for y := range s.space.height {
		s.space.unpad(dst, method.reparametrized(0, y), y)
	}
	return nil
}

// Reset makes the next solve a cold one.
func (s *Solver) Reset() {
	if s.made() {
		s.solved, s.state = false, nil
	}
}

// Close stops the solver's threads.
func (s *Solver) Close() {
	if s.made() {
		s.space.team.Close()
	}
}
