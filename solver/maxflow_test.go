package solver

import (
	"errors"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

var maxFlowMethods = []Method{ADMM, ADMMFortinGlowinski, ADMMEcksteinBertsekas, MaxFlowDouglasRachford}

// mustReach fails unless a method closes its gap around an optimum between lower and upper.
func mustReach(t *testing.T, p Problem, method Method, lower, upper float64) *Result {
	t.Helper()
	const rounding = 2e-6
	wanted := reachableGap(method)
	got := mustSolve(t, p, Options{Method: method, Gap: wanted, Threads: 1})
	if got.Stop != GapReached || got.LowerBound > upper*(1+rounding) || min(got.RelaxedEnergy, got.Energy) < lower*(1-rounding) {
		t.Errorf("%s on %s stopped on %s at %+v with energy %v; the optimum is in [%v, %v]",
			method, p.Factors[0].Regularizer.Kind, got.Stop, got.Progress, got.Energy, lower, upper)
	}
	return got
}

func TestMaxFlowOfTwoLabelsReachesTheOraclesOptimumInOneLayer(t *testing.T) {
	for _, anisotropic := range []bool{false, true} {
		p := noisyProblem(2, 17, 9, 2, Regularizer{Kind: Potts, Weight: 0.2, Anisotropic: anisotropic})
		lower, upper := bracket(t, p)
		for _, method := range maxFlowMethods {
			mustReach(t, p, method, lower, upper)
			s, err := New(p, Options{Method: method})
			if err != nil {
				t.Fatal(err)
			}
			if s.Close(); !s.method.(interface{ oneLayer() bool }).oneLayer() {
				t.Errorf("%s takes a layer for each of two labels", method)
			}
		}
	}
}

func TestMaxFlowAndSmoothedMethodsGoOnFromAState(t *testing.T) {
	for _, c := range []struct {
		labels  int
		kind    Kind
		first   Method
		methods []Method
	}{
		{2, Potts, PrimalDual, maxFlowMethods},
		{4, Linear, PrimalDual, append([]Method{SmoothedDual}, maxFlowMethods...)},
		{4, PottsStaggered, SmoothedDual, []Method{SmoothedDual}},
		{4, Envelope, PrimalDual, []Method{FISTA}},
	} {
		p := noisyProblem(8, 17, 9, c.labels, Regularizer{Kind: c.kind, Weight: 0.3})
		solve := func(method Method, iterations int, from []float32) (gap float64, state []float32) {
			s, err := New(p, Options{Method: method, Iterations: iterations, Threads: 1})
			if err != nil {
				t.Fatal(err)
			}
			defer s.Close()
			if from != nil {
				err = s.SetState(from)
			}
			result, solveErr := s.Solve(t.Context())
			state, stateErr := s.State()
			if err := errors.Join(err, solveErr, stateErr); err != nil {
				t.Fatal(err)
			}
			return result.Gap(), state
		}
		_, state := solve(c.first, 1500, nil)
		for _, method := range c.methods {
			cold, _ := solve(method, 10, nil)
			if warm, _ := solve(method, 10, state); warm > cold/2 {
				t.Errorf("%s on %s: a gap of %g from the state, and of %g without", method, c.kind, warm, cold)
			}
		}
	}
}

// randomLines returns a function that makes so many lines of floats for a kernel.
func randomLines(c *kerneltest.Case, low, high float64) func(count int) []float32 {
	return func(count int) []float32 { return kerneltest.Within[float32](c, count*c.N, low, high) }
}

func TestMaxFlowKernels(t *testing.T) {
	const layers = 3
	kerneltest.Check(t, func(c *kerneltest.Case) {
		run, n, lines := kernels(c.Level), c.N, randomLines(c, -1, 1)
		run.ruleOut(0, n, lines(1), randomLines(c, -1, 2)(1), 0.5)
		run.unfoldLayer(0, n, lines(2), lines(4), randomLines(c, -1, 2)(1), lines(2), n)
		run.drainInTurn(0, n, lines(layers), lines(layers), lines(layers), lines(1), lines(layers), lines(1), layers, n, 0.7)
		run.drainAtOnce(0, n, lines(layers), lines(layers), lines(layers), lines(1), lines(layers), lines(1), layers, n, 0.7, 1.9, 1.2)
		run.startSweep(0, n, lines(layers), lines(layers), lines(layers), lines(layers), lines(1), lines(1), layers, n, -0.5)
		run.gaussSeidel(0, n, lines(layers), lines(layers), lines(layers), lines(layers), lines(layers), lines(layers), lines(layers), lines(1), layers, n)
		run.reflectDrains(0, n, lines(layers), lines(layers), lines(1), lines(layers), lines(layers), lines(1), layers, n, 0.4)
	})
}
