package solver

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Under a strong window regularizer a mixture of all labels is cheap, and its largest shares are noise.
func TestRoundingIsNoWorseThanOneLabel(t *testing.T) {
	p := noisyProblem(1, 24, 16, 12, Regularizer{Kind: Window, Truncation: 3, Weight: 0.25, Anisotropic: true})
	s := mustNew(t, p, Options{Iterations: 300})
	got := mustRun(t, s)
	if plain := mustSolve(t, p, Options{Iterations: 300, Rounding: FirstMaximum}); got.Energy > 0.9*plain.Energy {
		t.Errorf("the energy is %g, and %g by the largest shares", got.Energy, plain.Energy)
	}
	for label := range int32(12) {
		if constant := energyOf(p, s.space.terms[0].model, slices.Repeat([]int32{label}, 24*16)); got.Energy > constant+1e-3 {
			t.Errorf("the energy is %g, and %g with label %d everywhere", got.Energy, constant, label)
		}
	}
}

func TestAConstantInTheCostsDoesNotStopASolve(t *testing.T) {
	p := noisyProblem(2, 24, 16, 4, Regularizer{Kind: Potts, Weight: 0.25, Anisotropic: true})
	for i, cost := range p.Costs {
		p.Costs[i] = cost + 100 - 100 // so that adding 100 is exact
	}
	want := mustSolve(t, p, Options{})
	for i := range p.Costs {
		p.Costs[i] += 100
	}
	p.Offset = 1e7
	if got := mustSolve(t, p, Options{}); got.Iterations != want.Iterations || !slices.Equal(got.Labels, want.Labels) {
		t.Errorf("%d iterations with the constant, and %d without", got.Iterations, want.Iterations)
	}
}

func TestForbiddenLabelsLeaveNoGap(t *testing.T) {
	for _, labels := range []int{2, 6} {
		p, random := noisyProblem(3, 24, 16, labels, Regularizer{Kind: Potts, Weight: 0.25, Anisotropic: true}), rand.New(rand.NewPCG(3, 3))
		for i := range p.Costs {
			if random.Float64() < 0.3 {
				p.Costs[i] = 1e9
			}
		}
		for _, method := range []Method{ADMM, ADMMFortinGlowinski, ADMMEcksteinBertsekas, MaxFlowDouglasRachford, PrimalDual, DouglasRachford} {
			if got := mustSolve(t, p, Options{Method: method, Iterations: 1000, Threads: 1}); got.Gap() > 0.005 {
				t.Errorf("%s on %d labels ends at a gap of %g", method, labels, got.Gap())
			}
		}
	}
}
