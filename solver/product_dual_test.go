package solver

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
	"github.com/saddle-vision/saddle/simd"
)

// coupledProblem has random costs in [0, 1) over the product of the factors.
func coupledProblem(seed uint64, width, height int, factors ...Factor) Problem {
	p := Problem{Factors: factors}
	p = noisyProblem(seed, width, height, p.labels(), Regularizer{})
	p.Factors = factors
	return p
}

// separableProblem has the sum of the parts' costs, with one part for each factor.
func separableProblem(width, height int, factors ...Factor) (whole Problem, parts []Problem) {
	whole = coupledProblem(0, width, height, factors...)
	clear(whole.Costs)
	labels := whole.labels()
	place := labels
	for i, factor := range factors {
		part := coupledProblem(uint64(i), width, height, factor)
		parts, place = append(parts, part), place/factor.Labels
		for j := range whole.Costs {
			x, label, y := j%width, j/width%labels/place%factor.Labels, j/width/labels
			whole.Costs[j] += part.Costs[(y*factor.Labels+label)*width+x]
		}
	}
	return whole, parts
}

var mixedFactors = []Factor{
	{3, Regularizer{Kind: Linear, Weight: 0.1}},
	{4, Regularizer{Kind: Window, Truncation: 2, Weight: 0.15, Anisotropic: true}},
	{2, Regularizer{Kind: PottsEuclidean, Weight: 0.2}},
	{3, Regularizer{Kind: Potts, Weight: 0.2}},
}

func forBothNesterovs(t *testing.T, test func(*testing.T, Method)) {
	for _, method := range []Method{NesterovDual, Nesterov} {
		t.Run(string(method), func(t *testing.T) { test(t, method) })
	}
}

// With costs that are a sum over the factors, the problem falls into one for each factor.
func TestProductNesterovOfSeparableCostsSolvesEachFactor(t *testing.T) {
	forBothNesterovs(t, func(t *testing.T, method Method) {
		const width, height = 9, 6
		for count := 2; count <= len(mixedFactors); count++ {
			whole, parts := separableProblem(width, height, mixedFactors[:count]...)
			lower, upper := 0.0, 0.0
			for _, part := range parts {
				solved := mustSolve(t, part, Options{Method: NesterovDual, Iterations: 1000, Threads: 1})
				lower, upper = lower+solved.LowerBound, upper+solved.RelaxedEnergy
			}
			got := mustSolve(t, whole, Options{Method: method, Iterations: 2000, Threads: 1})
			if got.LowerBound > upper*(1+1e-6) || got.RelaxedEnergy < lower*(1-1e-6) || got.RelaxedEnergy > 1.002*got.LowerBound {
				t.Errorf("%d factors: bounds %g to %g, but the parts give %g to %g", count, got.LowerBound, got.RelaxedEnergy, lower, upper)
			}
		}
	})
}

// On a chain, dynamic programming gives the best labeling. The relaxation of coupled factors need not
// reach it.
func TestProductNesterovBoundsEncloseTheBestLabeling(t *testing.T) {
	forBothNesterovs(t, func(t *testing.T, method Method) {
		const width, rows, columns = 17, 3, 4
		for seed := range uint64(10) {
			p := coupledProblem(seed, width, 1, mixedFactors[:2]...)
			best := make([]float64, rows*columns)
			for x := range width {
				before := slices.Clone(best)
				for to := range best {
					best[to] = math.Inf(1)
					for from, energy := range before {
						jump := 0.1*math.Abs(float64(to/columns-from/columns)) + 0.15*min(math.Abs(float64(to%columns-from%columns)), 2)
						best[to] = min(best[to], energy+jump+float64(p.Costs[to*width+x]))
					}
				}
			}
			got, want := mustSolve(t, p, Options{Method: method, Iterations: 2000, Threads: 1}), slices.Min(best)
			if got.LowerBound > want+1e-5 || got.Energy < want-1e-5 || got.RelaxedEnergy > 1.01*got.LowerBound {
				t.Errorf("seed %d: the best labeling has %g, the bounds are %g and %g", seed, want, got.LowerBound, got.Energy)
			}
		}
	})
}

func TestProductNesterovKeepsItsAPrioriBound(t *testing.T) {
	forBothNesterovs(t, func(t *testing.T, method Method) {
		random := rand.New(rand.NewPCG(7, 7))
		for seed := range uint64(60) {
			factors := slices.Clone(mixedFactors)
			random.Shuffle(len(factors), func(i, j int) { factors[i], factors[j] = factors[j], factors[i] })
			factors = factors[:2+random.IntN(3)]
			for i := range factors {
				factors[i].Regularizer.Weight *= []float64{0, 0.1, 1, 30}[random.IntN(4)]
			}
			p := coupledProblem(seed, 1+random.IntN(20), 1+random.IntN(6), factors...)
			got := mustSolve(t, p, Options{Method: method, Iterations: 1 + random.IntN(60), Threads: 1})
			if gap := got.RelaxedEnergy - got.LowerBound; !(gap >= -1e-4 && gap <= got.APrioriBound+1e-4 && got.Energy >= got.LowerBound-1e-4) {
				t.Errorf("seed %d: gap %g, a priori bound %g, energy %g, lower bound %g", seed, gap, got.APrioriBound, got.Energy, got.LowerBound)
			}
		}
	})
}

func TestProductNesterovAgreesAcrossThreadsAndLevels(t *testing.T) {
	forBothNesterovs(t, func(t *testing.T, method Method) {
		p := coupledProblem(1, 21, 7, mixedFactors[:3]...)
		reference := mustSolve(t, p, Options{Method: method, Iterations: 20, SIMD: simd.Portable})
		for _, level := range simd.Available() {
			one := mustSolve(t, p, Options{Method: method, Iterations: 20, SIMD: level, Threads: 1})
			three := mustSolve(t, p, Options{Method: method, Iterations: 20, SIMD: level, Threads: 3})
			if !slices.Equal(one.Relaxed, three.Relaxed) || one.Progress != three.Progress {
				t.Errorf("%v: three threads differ from one", level)
			}
			if math.Abs(one.LowerBound-reference.LowerBound) > 1e-3 || math.Abs(one.RelaxedEnergy-reference.RelaxedEnergy) > 1e-3 {
				t.Errorf("%v gives %+v, portable Go %+v", level, one.Progress, reference.Progress)
			}
		}
	})
}

func TestProductStateGrowsWithTheSumOfTheFactors(t *testing.T) {
	const width, height = 15, 400
	state := func(method Method, labels int) float64 {
		factor := Factor{labels, Regularizer{Kind: Potts, Weight: 1}}
		got := mustSolve(t, coupledProblem(1, width, height, factor, factor), Options{Method: method, Iterations: 1, Threads: 1})
		return float64(got.Memory) - float64(4*(width+1)*height*labels*labels)
	}
	for _, method := range []Method{NesterovDual, Nesterov, PrimalDual} {
		if growth := state(method, 24) / state(method, 6); growth > 4.5 {
			t.Errorf("%s: four times the labels of each factor take %.1f times the memory beside the costs", method, growth)
		}
	}
}

func TestProductKernels(t *testing.T) {
	const lines = 5
	kerneltest.Check(t, func(c *kerneltest.Case) {
		run, n := kernels(c.Level), c.N
		floats := func(count int) []float32 { return kerneltest.Any[float32](c, count*n) }
		costs, shifts, base, least := floats(lines), floats(lines), floats(1), kerneltest.Within[float32](c, n, 3, 9)
		sums, total := floats(lines+1), kerneltest.Within[float32](c, n, 0, 2)
		run.lowerToRun(0, n, least, costs, shifts, base, lines, n)
		run.shiftRun(0, n, floats(lines), costs, shifts, base, lines, n)
		run.addSoftminRun(0, n, sums, floats(1), total, costs, shifts, base, least, lines, n, []float32{0.1, 30, 1e20}[c.Rand.IntN(3)])
		run.moveCompensated(0, n, floats(1), kerneltest.Within[float32](c, n, 0, 1e-7), floats(1), 0.01)
		run.normalizeAndMean(0, n, sums, floats(lines+1), total, lines+1, n, 0.3)
	})
}
