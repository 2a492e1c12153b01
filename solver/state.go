package solver

import (
	"fmt"
	"math"
)

// State returns the solution of the last solve, for [Solver.SetState]. It is a volume
// [row][channel][x] with the relaxed solution, the dual field's x components and its y components.
// Solvers of one shape and regularizer can share it whatever their methods are.
func (s *Solver) State() ([]float32, error) {
	solution, err := s.solution()
	if err != nil {
		return nil, err
	}
	state, row := make([]float32, solution.stateSize()), []float32(nil)
	for y := range solution.height {
		row = append(append(row[:0], solution.u.row(y)...), solution.p.row(y)...)
		solution.unpad(state, row, y)
	}
	return state, nil
}

// SetState makes the next solve begin from a state, which must not change until then. The bounds
// hold from any state.
func (s *Solver) SetState(state []float32) error {
	solution, err := s.solution()
	if err != nil {
		return err
	}
	if len(state) != solution.stateSize() {
		return fmt.Errorf("a state of this problem has %d values, not %d; take one of the same size, labels and regularizer", solution.stateSize(), len(state))
	}
	for _, value := range state {
		if !(math.Abs(float64(value)) <= maxMagnitude) {
			return fmt.Errorf("the state holds %g, which no solve leaves", value)
		}
	}
	s.state = state
	return nil
}

func (s *Solver) solution() (*pair, error) {
	if !s.made() {
		return nil, errNotMade
	}
	if method, able := s.method.(resumable); able {
		return method.solution(), nil
	}
	return nil, fmt.Errorf("%s has no state to save or set for this problem", s.result.Method)
}

func (s *pair) stateSize() int { return s.width * s.height * (s.labels + 2*s.channels) }

// restore loads the state that was set.
func (s *Solver) restore() {
	s.method.start(1, false)
	to, state := s.method.(resumable).solution(), s.state
	next := func(row []float32, channel, width int) {
		copy(to.line(row, channel)[:width], state)
		state = state[to.width:]
	}
	for y := range to.height {
		for label := range to.labels {
			next(to.u.row(y), label, to.width)
		}
		to.ontoSimplex(to.u.row(y))
		// A component stays zero where its neighbour is missing.
		for channel := range to.channels {
			next(to.p.row(y), channel, to.width-1)
		}
		for channel := range to.channels {
			next(to.p.row(y), to.channels+channel, to.width*min(to.height-1-y, 1))
		}
	}
	if method, needs := s.method.(adopting); needs {
		method.adopt()
	}
	s.state = nil
}

// An adopting method has variables beside its pair, and derives them from a state that was set.
type adopting interface{ adopt() }
