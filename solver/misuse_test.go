package solver

import (
	"context"
	"testing"
)

func TestMisuseDoesNotPanic(t *testing.T) {
	for _, s := range []*Solver{nil, {}} {
		_, solved := s.Solve(t.Context())
		_, bounded := s.APrioriBound(1)
		_, planned := s.IterationsFor(1)
		_, saved := s.State()
		for i, err := range []error{solved, bounded, planned, saved, s.SetState(nil), s.SetIterations(1), s.Reparametrized(nil)} {
			if err == nil {
				t.Errorf("call %d works on a solver that New did not make", i)
			}
		}
		s.Reset()
		s.Close()
	}
	s := mustNew(t, randomProblem(1, Potts, 5, 4, 3), Options{Iterations: 3, Threads: 2})
	var none context.Context
	if _, err := s.Solve(none); err == nil {
		t.Error("a nil context was accepted")
	}
	result, _ := s.Solve(t.Context())
	*result = Result{}
	s.Close()
	if got := mustRun(t, s); len(got.Labels) != 20 {
		t.Errorf("%d labels after the caller cleared the result", len(got.Labels))
	}
}
