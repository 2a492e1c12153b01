package solver

import (
	"math"
	"slices"
	"testing"
)

var tightFactors = []Factor{
	{5, Regularizer{Kind: Cyclic, Weight: 0.08}},
	{4, Regularizer{Kind: MumfordShah, Weight: 0.1, Truncation: 1.5, Alpha: 1}},
	{4, Regularizer{Kind: TruncatedFast, Weight: 0.1, Truncation: 2}},
	{3, Regularizer{Kind: Huber, Weight: 0.1, Alpha: 0.5}},
	{3, Regularizer{Kind: Envelope, Weight: 0.15}},
	{3, Regularizer{Kind: Linear, Weight: 0.1}},
}

func overlap(a, b Progress) bool {
	return a.LowerBound <= b.RelaxedEnergy*(1+2e-6) && b.LowerBound <= a.RelaxedEnergy*(1+2e-6)
}

// With costs that are a sum over the factors, the problem falls into one for each factor.
func TestProductPrimalDualOfSeparableCostsSolvesEachFactor(t *testing.T) {
	const width, height = 7, 5
	for factors := range slices.Chunk(tightFactors, 3) {
		whole, parts := separableProblem(width, height, factors...)
		var want Progress
		for _, part := range parts {
			solved := mustSolve(t, part, Options{Method: PrimalDual, Threads: 1})
			want.LowerBound, want.RelaxedEnergy = want.LowerBound+solved.LowerBound, want.RelaxedEnergy+solved.RelaxedEnergy
		}
		if got := mustSolve(t, whole, Options{Method: PrimalDual, Gap: 2e-4, Threads: 1}); got.Stop != GapReached || !overlap(got.Progress, want) {
			t.Errorf("it stopped on %s at %+v, but the parts give %+v", got.Stop, got.Progress, want)
		}
	}
}

func TestProductPrimalDualAgreesWithTheDualForm(t *testing.T) {
	p := coupledProblem(2, 9, 6, mixedFactors[:3]...)
	want, got := mustSolve(t, p, Options{Method: NesterovDual, Iterations: 2000, Threads: 1}), mustSolve(t, p, Options{Method: PrimalDual, Gap: 2e-4, Threads: 1})
	if got.Stop != GapReached || !overlap(got.Progress, want.Progress) {
		t.Errorf("it stopped on %s at %+v, and the dual form at %+v", got.Stop, got.Progress, want.Progress)
	}
}

func TestProductPrimalDualBoundsEncloseTheBestLabeling(t *testing.T) {
	cyclic := Factor{4, Regularizer{Kind: Cyclic, Weight: 0.1, Anisotropic: true}}
	truncated := Factor{4, Regularizer{Kind: TruncatedLinear, Weight: 0.07, Truncation: 1.5, Anisotropic: true}}
	for seed := range uint64(10) {
		p := coupledProblem(seed, 2, 2, cyclic, truncated)
		best, _ := twoBest(p, func(a, b int) float64 {
			round := math.Abs(float64(a/4 - b/4))
			return 0.1*min(round, 4-round) + 0.07*min(math.Abs(float64(a%4-b%4)), 1.5)
		})
		for _, iterations := range []int{1, 10, 1000} {
			got := mustSolve(t, p, Options{Method: PrimalDual, Iterations: iterations, Threads: 1})
			if got.LowerBound > best+1e-5 || got.Energy < best-1e-5 || iterations == 1000 && got.LowerBound < 0.97*best {
				t.Errorf("seed %d, %d iterations: the best labeling has %g, the bounds are %g and %g", seed, iterations, best, got.LowerBound, got.Energy)
			}
		}
	}
}

func TestProductPrimalDualIsTheSameOnAnyThreadsAndGoesOnWhenWarm(t *testing.T) {
	p := coupledProblem(3, 21, 7, tightFactors[:2]...)
	cold := mustSolve(t, p, Options{Method: PrimalDual, Iterations: 40, Threads: 1})
	s, err := New(p, Options{Method: PrimalDual, Iterations: 40, Threads: 3, WarmStart: true})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for range 2 {
		if got, err := s.Solve(t.Context()); err != nil || got.Progress != cold.Progress || !slices.Equal(got.Relaxed, cold.Relaxed) {
			t.Errorf("three threads give %+v and %v, one gives %+v", got.Progress, err, cold.Progress)
		}
		if warm, err := s.Solve(t.Context()); err != nil || warm.Gap() >= cold.Gap() {
			t.Errorf("a warm solve leaves a gap of %g and %v, a cold one %g", warm.Gap(), err, cold.Gap())
		}
		s.Reset()
	}
}
