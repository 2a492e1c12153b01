package planner

import (
	"errors"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"
)

const ms = time.Millisecond

// sleeper takes 6 ms and half a millisecond an iteration.
type sleeper struct{ n int }

func (s *sleeper) SetIterations(n int) error { s.n = n; return nil }
func (s *sleeper) Iterations() int           { return s.n }
func (s *sleeper) frame() error              { time.Sleep(6*ms + time.Duration(s.n)*ms/2); return nil }
func (s *sleeper) IterationsFor(gap float64) (int, error) {
	if gap < 1e-6 {
		return 0, errors.New("out of reach")
	}
	return int(10 / gap), nil
}

func TestPlans(t *testing.T) {
	for _, c := range []struct {
		goal  Goal
		count int
		fits  bool
	}{
		{Goal{}, 20, true},
		{Goal{Budget: 32 * ms}, 36, true},
		{Goal{Budget: time.Minute}, mostWithBound, true},
		{Goal{Budget: 5 * ms}, 5, false},
		{Goal{Iterations: 1}, 1, true},
		{Goal{Iterations: 1000, Budget: 32 * ms}, 1000, false},
		{Goal{Accuracy: 0.1}, 100, true},
	} {
		synctest.Test(t, func(t *testing.T) {
			solver := &sleeper{20}
			plan, err := Make(c.goal, solver, solver.frame)
			if err != nil || plan.Count != c.count || solver.n != c.count || plan.Fits() != c.fits || plan.Model != (Model{6 * ms, ms / 2}) {
				t.Errorf("%+v gave %+v, %v; want %d iterations", c.goal, plan, err, c.count)
			}
			if scale := plan.FittingScale(); !c.fits && scale*scale*float64(plan.Time(plan.Count)) > float64(c.goal.Budget) {
				t.Errorf("%+v would not fit at the suggested scale of %g", c.goal, scale)
			}
		})
	}
	if _, err := Make(Goal{Accuracy: 1e-9}, &sleeper{20}, nil); err == nil {
		t.Error("planned for an accuracy out of reach")
	}
}

// unbounded is a sleeper without an a priori bound, like the realtime solver.
type unbounded struct{ sleeper }

func (*unbounded) IterationsFor(float64) (int, error) { return 0, errors.New("no bound") }

func TestSpareTimeIsLeftIdle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		solver := &unbounded{sleeper{20}}
		plan, err := Make(Goal{Budget: time.Minute}, solver, solver.frame)
		g := NewGovernor(plan)
		if simulate(g, 900, func(int) float64 { return 0.1 }); err != nil || plan.Count != 20 || g.Count != 20 {
			t.Errorf("a wide budget took the preset's 20 iterations to %d and then %d: %v", plan.Count, g.Count, err)
		}
	})
}

// simulate runs frames with 10% noise and a rare long one, and counts the changes and late frames.
func simulate(g *Governor, frames int, slowdown func(frame int) float64) (changes, late int) {
	random := rand.New(rand.NewPCG(1, 2))
	for frame := range frames {
		spent := time.Duration(float64(g.Time(g.Count)) * slowdown(frame) * (0.9 + 0.2*random.Float64()))
		if spent > g.Budget {
			late++
		}
		if frame%50 == 0 {
			spent *= 5
		}
		before := g.Count
		if g.Observe(spent); g.Count != before {
			changes++
		}
	}
	return changes, late
}

func governor() *Governor {
	return NewGovernor(Plan{Goal: Goal{Budget: 32 * ms}, Model: Model{6 * ms, ms / 2}, Count: 36, Least: 5, Most: 60})
}

func TestGovernorFollowsThrottling(t *testing.T) {
	g := governor()
	if changes, _ := simulate(g, 9000, func(int) float64 { return 1 }); changes != 0 {
		t.Errorf("%d changes at a steady speed", changes)
	}
	if changes, late := simulate(g, 9000, func(int) float64 { return 2 }); changes != 1 || late > window {
		t.Errorf("%d changes and %d late frames at half speed", changes, late)
	}
	if changes, late := simulate(g, 9000, func(int) float64 { return 1 }); changes != 1 || late > 0 || g.Count < 32 {
		t.Errorf("%d changes, %d late frames and %d iterations after recovery", changes, late, g.Count)
	}
}

func TestGovernorDoesNotOscillate(t *testing.T) {
	g, heat := governor(), 0.0
	const hour = 30 * 3600
	// This board throttles after some seconds at a high count, and cools at a low one.
	changes, late := simulate(g, hour, func(int) float64 {
		if heat += (float64(g.Count) - heat) / 100; heat > 25 {
			return 2
		}
		return 1
	})
	if changes > 14 || late > hour/500 {
		t.Errorf("%d changes and %d late frames in an hour", changes, late)
	}
}

func TestFixedCountIsNeverChanged(t *testing.T) {
	g := governor()
	g.Least, g.Most = g.Count, g.Count
	if changes, _ := simulate(g, 900, func(int) float64 { return 3 }); changes != 0 {
		t.Errorf("%d changes", changes)
	}
}
