package solver

import (
	"math"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

// Each of these models has the same relaxation as one that the oracle knows.
func TestZachsModelsAndMethodsReachTheOraclesOptimum(t *testing.T) {
	const labels = 4
	with := func(r Regularizer) Problem { return noisyProblem(5, 9, 7, labels, r) }
	for _, c := range []struct {
		known, same Regularizer
		methods     []Method
	}{
		{Regularizer{Kind: Potts, Weight: 0.2}, Regularizer{Kind: EnvelopeFast}, []Method{PrimalDual}},
		{Regularizer{Kind: Potts, Weight: 0.2}, Regularizer{Kind: TruncatedFast, Truncation: 1}, []Method{PrimalDual}},
		{Regularizer{Kind: Potts, Weight: 0.2, Anisotropic: true}, Regularizer{Kind: Envelope}, []Method{Junctions, FISTA}},
		{Regularizer{Kind: Linear, Weight: 0.1}, Regularizer{Kind: TruncatedLinear, Truncation: labels}, []Method{Junctions, FISTA}},
	} {
		lower, upper := bracket(t, with(c.known))
		c.same.Weight, c.same.Anisotropic = c.known.Weight, c.known.Anisotropic
		for _, method := range c.methods {
			mustReach(t, with(c.same), method, lower, upper)
		}
	}
}

var tightAndFast = []struct {
	labels      int
	tight, fast Regularizer
}{
	{4, Regularizer{Kind: Envelope, Weight: 0.2}, Regularizer{Kind: EnvelopeFast, Weight: 0.2}},
	{6, Regularizer{Kind: TruncatedLinear, Weight: 0.1, Truncation: 1.7}, Regularizer{Kind: TruncatedFast, Weight: 0.1, Truncation: 1.7}},
}

func TestRefinementAndFISTACloseTheGapFromTheFastToTheTightModel(t *testing.T) {
	for _, c := range tightAndFast {
		p, o := noisyProblem(6, 17, 9, c.labels, c.tight), Options{Method: PrimalDual, Gap: 2e-5, Threads: 1}
		tight, fast := mustSolve(t, p, o), mustSolve(t, noisyProblem(6, 17, 9, c.labels, c.fast), o)
		if fast.RelaxedEnergy > tight.LowerBound*(1-1e-3) {
			t.Fatalf("%s reaches %g, too near the tight %g to tell them apart", c.fast.Kind, fast.RelaxedEnergy, tight.LowerBound)
		}
		for _, method := range []Method{Junctions, FISTA} {
			mustReach(t, p, method, tight.LowerBound, tight.RelaxedEnergy)
		}
	}
}

// Observation 1 of the paper, and the bounds against every labeling.
func TestFastAndTightModelsAgreeInTheOneNorm(t *testing.T) {
	for seed := range uint64(6) {
		c := tightAndFast[1]
		c.tight.Anisotropic, c.fast.Anisotropic = true, true
		p := noisyProblem(seed, 3, 2, c.labels, c.tight)
		best, _ := twoBest(p, func(a, b int) float64 { return c.tight.Weight * min(math.Abs(float64(a-b)), c.tight.Truncation) })
		tight := mustSolve(t, p, Options{Method: PrimalDual, Threads: 1})
		for _, got := range []*Result{
			mustReach(t, noisyProblem(seed, 3, 2, c.labels, c.fast), PrimalDual, tight.LowerBound, tight.RelaxedEnergy),
			mustReach(t, p, Junctions, tight.LowerBound, tight.RelaxedEnergy),
			mustReach(t, p, FISTA, tight.LowerBound, tight.RelaxedEnergy),
		} {
			if got.LowerBound > best+1e-5 || got.Energy < best-1e-5 {
				t.Errorf("seed %d, %s: the best labeling has %g, the bounds are %g and %g", seed, got.Method, best, got.LowerBound, got.Energy)
			}
		}
	}
}

func TestRefinementRepeatsItselfAndKeepsToTheMemoryLimit(t *testing.T) {
	p := noisyProblem(7, 33, 20, 6, tightAndFast[1].tight)
	unrefined := mustSolve(t, p, Options{Method: Junctions, Iterations: 1, Threads: 1})
	want := mustSolve(t, p, Options{Method: Junctions, Iterations: 400, Threads: 1})
	if want.Memory <= unrefined.Memory {
		t.Fatal("the junctions took no memory")
	}
	s, err := New(p, Options{Method: Junctions, Iterations: 400, Threads: 3})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	for range 2 {
		if got, err := s.Solve(t.Context()); err != nil || got.Progress != want.Progress || !slices.Equal(got.Relaxed, want.Relaxed) {
			t.Errorf("three threads give %+v and %v, one gives %+v", got.Progress, err, want.Progress)
		}
	}
	limit := (unrefined.Memory + want.Memory) / 2
	got := mustSolve(t, p, Options{Method: Junctions, Iterations: 400, Threads: 1, MemoryLimit: limit})
	if got.Memory > limit || got.LowerBound > want.RelaxedEnergy || got.RelaxedEnergy < want.LowerBound {
		t.Errorf("within %d bytes it takes %d, and has %+v for %+v", limit, got.Memory, got.Progress, want.Progress)
	}
}

func TestZachKernels(t *testing.T) {
	const labels = 3
	kerneltest.Check(t, func(c *kerneltest.Case) {
		run, n, lines, radii := kernels(c.Level), c.N, randomLines(c, -1, 1), randomLines(c, 0, 1)
		for components := 1; components <= 2; components++ {
			run.cutToSpokes(0, n, lines(2*labels), lines(1), radii(1), randomLines(c, 0, 0.1)(1), labels, components, labels*n, n, 0.5)
			run.addSpokeCosts(0, n, lines(1), lines(2*labels), radii(1), labels, components, labels*n, n, 0.5, 1)
			run.linkExcess(0, n, lines(2), lines(2), lines(2), radii(1), components, n, n, 0.8)
			run.pullLink(0, n, lines(2), lines(2), lines(2), lines(2), radii(1), components, n, 0.8, 0.1)
		}
	})
}
