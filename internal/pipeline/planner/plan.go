// Package planner turns a frame budget, an iteration count or a wanted accuracy into the other two.
package planner

import (
	"fmt"
	"math"
	"slices"
	"time"
)

const (
	// targetLoad is the share of the budget that a typical frame gets, so that one a quarter slower
	// still fits.
	targetLoad = 0.75
	// A tight budget cuts the preset's count down to this share; below it, maps get much worse. A wide one
	// adds nothing to it: the maps would not improve, and the board would only get hotter.
	leastShare = 0.25
	// mostWithBound is the limit for the solvers with an a priori bound, which falls with every iteration.
	mostWithBound = 400
	// timedMultiple of the preset's count is the most that is timed, so as not to delay the first map.
	timedMultiple = 3

	timingRuns = 7
	timingTime = 300 * time.Millisecond // so that maps are back before the last one is stale
)

// Goal is what the user asked for. With a count or an accuracy the budget is only checked.
type Goal struct {
	Budget     time.Duration
	Iterations int
	Accuracy   float64 // the a priori bound for each cell
}

// Solver is the part of a task that a plan sets.
type Solver interface {
	SetIterations(n int) error
	Iterations() int
	IterationsFor(gapPerCell float64) (int, error)
}

// Model predicts the time of a frame.
type Model struct{ Fixed, PerIteration time.Duration }

// Time returns the time of a frame with n iterations.
func (m Model) Time(n int) time.Duration { return m.Fixed + time.Duration(n)*m.PerIteration }

// Plan is an iteration count and what it rests on.
type Plan struct {
	Goal
	Model
	Count       int
	Least, Most int // the counts that re-planning may choose from; equal when the count is fixed
}

// Make times frame, which computes one map, and sets the solver to the count that meets the goal.
// The solver must come with its preset's count.
func Make(goal Goal, solver Solver, frame func() error) (Plan, error) {
	preset := solver.Iterations()
	plan := Plan{Goal: goal, Least: preset, Most: preset}
	switch {
	case goal.Iterations > 0:
		plan.Least, plan.Most = goal.Iterations, goal.Iterations
	case goal.Accuracy > 0:
		n, err := solver.IterationsFor(goal.Accuracy)
		if err != nil {
			return plan, fmt.Errorf("cannot plan for an accuracy of %g: %w", goal.Accuracy, err)
		}
		plan.Least, plan.Most = n, n
	case goal.Budget > 0:
		plan.Least = int(math.Ceil(leastShare * float64(preset)))
		if _, err := solver.IterationsFor(1); err == nil {
			plan.Most = max(plan.Most, mostWithBound)
		}
	}
	few, many := max(preset/4, 1), max(min(plan.Most, timedMultiple*preset), preset/4+2)
	short, long, err := measure(solver, frame, few, many)
	if err != nil {
		return plan, err
	}
	plan.PerIteration = max((long-short)/time.Duration(many-few), time.Nanosecond)
	plan.Fixed = max(short-time.Duration(few)*plan.PerIteration, 0)
	plan.Count = plan.affordable(1)
	return plan, solver.SetIterations(plan.Count)
}

// measure returns the typical frame time at two counts. They take turns, so that a passing load
// slows both alike, and their ratio is that of the fastest runs, which the load disturbed least.
func measure(solver Solver, frame func() error, few, many int) (short, long time.Duration, err error) {
	// The first frame pays for touching the workspace.
	if err := frame(); err != nil {
		return 0, 0, err
	}
	var times [2][]time.Duration
	for begin := time.Now(); !enough(len(times[0]), time.Since(begin)); {
		for i, n := range [2]int{few, many} {
			if err := solver.SetIterations(n); err != nil {
				return 0, 0, err
			}
			start := time.Now()
			if err := frame(); err != nil {
				return 0, 0, err
			}
			times[i] = append(times[i], time.Since(start))
		}
	}
	short, long = slices.Min(times[0]), slices.Min(times[1])
	load := float64(median(times[0])+median(times[1])) / float64(max(short+long, 1))
	return time.Duration(load * float64(short)), time.Duration(load * float64(long)), nil
}

// enough ends the timing early if it is slow, but gives three runs more time: one may be disturbed.
func enough(runs int, spent time.Duration) bool {
	return runs >= timingRuns || runs >= 3 && spent >= timingTime || runs >= 1 && spent >= 3*timingTime
}

// median sorts times.
func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return times[(len(times)-1)/2]
}

// affordable returns the count for a machine that takes slowdown times as long as the model says.
func (p Plan) affordable(slowdown float64) int {
	spare := targetLoad*float64(p.Budget)/slowdown - float64(p.Fixed)
	return int(min(max(spare/float64(p.PerIteration), float64(p.Least)), float64(p.Most)))
}

// Fits reports whether a typical frame ends within the budget.
func (p Plan) Fits() bool { return p.Budget == 0 || p.Time(p.Count) <= p.Budget }

// FittingScale returns the factor on both sides of the picture at which the plan would fit with its
// usual margin, given that time grows with the pixels.
func (p Plan) FittingScale() float64 {
	return math.Sqrt(targetLoad * float64(p.Budget) / float64(p.Time(p.Least)))
}

// FittingBudget returns the budget within which the plan would fit with its usual margin.
func (p Plan) FittingBudget() time.Duration {
	return time.Duration(float64(p.Time(p.Least)) / targetLoad)
}

// Accuracy returns the smallest a priori bound for each cell that so many iterations reach, or +Inf.
func Accuracy(solver Solver, iterations int) float64 {
	reaches := func(gap float64) bool {
		n, err := solver.IterationsFor(gap)
		return err == nil && n <= iterations
	}
	low, high := 1e-12, 1e12
	if !reaches(high) {
		return math.Inf(1)
	}
	for high > 1.0001*low {
		if middle := math.Sqrt(low * high); reaches(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// Reason says why the count is what it is.
func (p Plan) Reason() string {
	switch {
	case p.Iterations > 0:
		return "as configured"
	case p.Accuracy > 0:
		return fmt.Sprintf("for a gap of at most %g a cell", p.Accuracy)
	case p.Budget == 0:
		return "the preset's count"
	case p.Count == p.Most:
		return "more would not improve the map"
	case p.Count == p.Least:
		return "the fewest that give a usable map"
	}
	return "as many as the budget allows"
}
