package solver

import (
	"math"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

func mirrored(p Problem) Problem {
	p.Costs = slices.Clone(p.Costs)
	for line := range slices.Chunk(p.Costs, p.Width) {
		slices.Reverse(line)
	}
	return p
}

func TestStaggeredGridFavoursNoDiagonal(t *testing.T) {
	apart := func(kind Kind) bool {
		p, o := noisyProblem(3, 9, 7, 3, Regularizer{Kind: kind, Weight: 0.25}), Options{Method: SmoothedDual, Gap: 5e-4, Threads: 1}
		a, b := mustSolve(t, p, o), mustSolve(t, mirrored(p), o)
		if a.Stop != GapReached || b.Stop != GapReached {
			t.Errorf("%s stopped on %s and %s", kind, a.Stop, b.Stop)
		}
		return a.LowerBound > b.RelaxedEnergy || b.LowerBound > a.RelaxedEnergy
	}
	if apart(PottsStaggered) || !apart(Potts) {
		t.Error("a mirror must change the optimum of forward differences, and not that of the staggered grid")
	}
}

// The four sides of a pixel hold its right and lower ones, and their ball holds the box of half its
// radius. So the optimum lies between those of two models that the oracle knows.
func TestStaggeredOptimumLiesBetweenTheOracles(t *testing.T) {
	with := func(r Regularizer) Problem { return noisyProblem(4, 9, 7, 3, r) }
	lower, _ := bracket(t, with(Regularizer{Kind: Potts, Weight: 0.15, Anisotropic: true}))
	_, upper := bracket(t, with(Regularizer{Kind: Potts, Weight: 0.3}))
	mustReach(t, with(Regularizer{Kind: PottsStaggered, Weight: 0.3}), SmoothedDual, lower, upper)
}

// twoBest tries every labeling under an anisotropic regularizer with the given distance, and returns
// the two least energies.
func twoBest(p Problem, distance func(a, b int) float64) (best, next float64) {
	labels, chosen := p.labels(), make([]int, p.Width*p.Height)
	best, next = math.Inf(1), math.Inf(1)
	var try func(at int, energy float64)
	try = func(at int, energy float64) {
		if at == len(chosen) {
			best, next = min(best, energy), min(next, max(best, energy))
			return
		}
		x, y := at%p.Width, at/p.Width
		for chosen[at] = 0; chosen[at] < labels; chosen[at]++ {
			added := float64(p.Costs[(y*labels+chosen[at])*p.Width+x])
			if x > 0 {
				added += distance(chosen[at-1], chosen[at])
			}
			if y > 0 {
				added += distance(chosen[at-p.Width], chosen[at])
			}
			try(at+1, energy+added)
		}
	}
	try(0, 0)
	return best, next
}

func TestExactMeansTheOneBestLabeling(t *testing.T) {
	const weight, seeds = 0.25, 30
	proved := 0
	for seed := range uint64(seeds) {
		p := noisyProblem(seed, 3, 3, 3, Regularizer{Kind: Potts, Weight: weight, Anisotropic: true})
		if seed%3 == 0 { // coarse costs make ties
			for i, cost := range p.Costs {
				p.Costs[i] = float32(int(2*cost)) / 2
			}
		}
		best, next := twoBest(p, func(a, b int) float64 { return weight * differ(a, b) })
		for _, method := range append([]Method{SmoothedDual}, maxFlowMethods...) {
			for _, iterations := range []int{1, 8, 600} {
				got := mustSolve(t, p, Options{Method: method, Iterations: iterations, Threads: 1})
				if got.LowerBound > best+1e-5 || got.Energy < best-1e-5 || got.Exact && (got.Energy > best+1e-5 || next == best) {
					t.Errorf("seed %d, %d iterations of %s: bounds %g and %g, exact %v; the two best labelings have %g and %g",
						seed, iterations, method, got.LowerBound, got.Energy, got.Exact, best, next)
				}
				if got.Exact && method == SmoothedDual && iterations == 600 {
					proved++
				}
			}
		}
	}
	if proved < seeds/2 {
		t.Errorf("only %d of %d solutions were proved exact", proved, seeds)
	}
}

func TestSmoothedDualKernels(t *testing.T) {
	const labels = 3
	kerneltest.Check(t, func(c *kerneltest.Case) {
		run, n, lines, shares := kernels(c.Level), c.N, randomLines(c, -1, 1), randomLines(c, 0, 1)
		run.leastAndMargin(0, n, lines(1), lines(1), lines(labels), labels, n)
		run.sideLengths(0, n, lines(1), lines(2), lines(2), lines(2), n)
		run.excessShares(0, n, lines(labels), shares(labels), shares(1), labels, n)
		run.shortenSides(0, n, lines(1), lines(1), lines(1), lines(1), shares(1), shares(1))
	})
}
