package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/metric"
	"github.com/saddle-vision/saddle/simd"
)

// regularizerOf returns a regularizer of any kind with random parameters.
func regularizerOf(kind Kind, labels int, random *rand.Rand) Regularizer {
	r := Regularizer{Kind: kind, Weight: 0.05 + 0.3*random.Float64(), Anisotropic: kind != PottsStaggered && random.IntN(2) == 0}
	if kind.Takes("truncation") {
		if r.Truncation = float64(1 + random.IntN(3)); kind == MumfordShah || kind == TruncatedLinear {
			r.Truncation -= 0.5
		}
	}
	if kind.Takes("alpha") {
		r.Alpha = []float64{0.3, 1, 5}[random.IntN(3)]
	}
	if kind.Takes("metric") {
		points := make([][2]float64, labels)
		for i := range points {
			points[i] = [2]float64{random.Float64(), random.Float64()}
		}
		r.Metric = metric.Table(labels, func(i, j int) float64 {
			return 0.1*differ(i, j) + gapOf(points[i][0], points[j][0]) + gapOf(points[i][1], points[j][1])
		})
	}
	return r
}

func gapOf(a, b float64) float64 { return math.Abs(a - b) }

// randomProblem has random costs, parameters and edge weights, some of which are 0.
func randomProblem(seed uint64, kind Kind, width, height, labels int) Problem {
	random := rand.New(rand.NewPCG(seed, 2))
	r := regularizerOf(kind, labels, random)
	edges := func() []float32 {
		weights := make([]float32, width*height)
		for i := range weights {
			weights[i] = max(2*random.Float32()-0.3, 0)
		}
		return weights
	}
	if seed%3 != 0 {
		if r.Edges = edges(); r.Anisotropic {
			r.EdgesDown = edges()
		}
	}
	return noisyProblem(seed, width, height, labels, r)
}

// eachCombination runs a test for each regularizer with each method that accepts it.
func eachCombination(t *testing.T, test func(t *testing.T, kind Kind, method Method)) {
	for _, kind := range Kinds() {
		for _, method := range ableMethods(randomProblem(0, kind, 2, 2, 8)) {
			t.Run(fmt.Sprint(kind, "/", method), func(t *testing.T) { test(t, kind, method) })
		}
	}
}

func mustNew(t testing.TB, p Problem, o Options) *Solver {
	t.Helper()
	s, err := New(p, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func mustRun(t testing.TB, s *Solver) Result {
	t.Helper()
	result, err := s.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return *result
}

// energyOf prices a labeling pixel by pixel in float64.
func energyOf(p Problem, m *model, labels []int32) (energy float64) {
	r := p.Factors[0].Regularizer
	for i, label := range labels {
		x, y := i%p.Width, i/p.Width
		here, right, below := int(label), int(labels[y*p.Width+min(x+1, p.Width-1)]), int(labels[min(y+1, p.Height-1)*p.Width+x])
		across, down := r.Weight, r.Weight
		if r.Edges != nil {
			across, down = across*float64(r.Edges[i]), down*float64(r.Edges[i])
		}
		if r.EdgesDown != nil {
			down = r.Weight * float64(r.EdgesDown[i])
		}
		if energy += float64(p.Costs[(y*m.labels+here)*p.Width+x]); r.Anisotropic {
			energy += across*m.distance(here, right) + down*m.distance(here, below)
		} else {
			energy += across * m.corner(here, right, below)
		}
	}
	return energy
}

func bruteForce(p Problem, m *model) float64 {
	labels, best := make([]int32, p.Width*p.Height), math.Inf(1)
	for {
		best = min(best, energyOf(p, m, labels))
		i := slices.IndexFunc(labels, func(l int32) bool { return int(l) < m.labels-1 })
		if i < 0 {
			return best
		}
		clear(labels[:i])
		labels[i]++
	}
}

func checkSimplex(t *testing.T, p Problem, got Result) {
	t.Helper()
	labels := p.labels()
	for pixel := range got.Labels {
		sum := 0.0
		for label := range labels {
			share := got.Relaxed[(pixel/p.Width*labels+label)*p.Width+pixel%p.Width]
			if sum += float64(share); !(share >= -1e-6) {
				t.Fatalf("pixel %d has a share of %g", pixel, share)
			}
		}
		if math.Abs(sum-1) > 1e-4 {
			t.Fatalf("the shares of pixel %d sum to %g", pixel, sum)
		}
	}
}

func TestBoundsEncloseTheBestLabelingAtEveryIteration(t *testing.T) {
	eachCombination(t, func(t *testing.T, kind Kind, method Method) {
		for seed, shape := range [][3]int{{3, 2, 4}, {2, 3, 3}, {3, 3, 2}, {1, 1, 2}, {1, 4, 5}, {5, 1, 4}, {2, 2, 6}} {
			p := randomProblem(uint64(seed), kind, shape[0], shape[1], shape[2])
			s := mustNew(t, p, Options{Method: method, Iterations: 1, Threads: 1})
			m := s.space.terms[0].model
			best, highestLower, lowestUpper := bruteForce(p, m), math.Inf(-1), math.Inf(1)
			for _, iterations := range []int{1, 2, 5, 20, 150} {
				if err := s.SetIterations(iterations); err != nil {
					t.Fatal(err)
				}
				got := mustRun(t, s)
				checkSimplex(t, p, got)
				highestLower, lowestUpper = max(highestLower, got.LowerBound), min(lowestUpper, got.RelaxedEnergy)
				if !(got.LowerBound <= best+1e-5 && highestLower <= lowestUpper+1e-5) || gapOf(got.Energy, energyOf(p, m, got.Labels)) > 1e-5 ||
					got.Exact && got.Energy > best+1e-5 || got.RelaxedEnergy-got.LowerBound > got.APrioriBound+1e-5 {
					t.Fatalf("shape %v: %+v; the best labeling has %g, and the relaxation is in [%g, %g]", shape, got, best, highestLower, lowestUpper)
				}
			}
		}
	})
}

func TestEveryCombinationClosesItsGap(t *testing.T) {
	eachCombination(t, func(t *testing.T, kind Kind, method Method) {
		wanted := 1e-3
		if kind == PottsStaggered {
			wanted = 0.05 // its projection is inexact
		}
		for seed := range uint64(3) {
			if got := mustSolve(t, randomProblem(seed, kind, 7, 5, 5), Options{Method: method, Gap: wanted, Threads: 1}); got.Stop != GapReached {
				t.Errorf("seed %d: stopped on %s at %+v", seed, got.Stop, got.Progress)
			}
		}
	})
}

func TestTiedLabelsLeaveNoSpeckles(t *testing.T) {
	eachCombination(t, func(t *testing.T, kind Kind, method Method) {
		p := randomProblem(0, kind, 13, 11, 3)
		clear(p.Costs)
		if got := mustSolve(t, p, Options{Method: method, Iterations: 100, Threads: 1}); slices.Min(got.Labels) != slices.Max(got.Labels) {
			t.Errorf("costs of zero gave the labels %v", got.Labels)
		}
	})
}

func TestGapNeverExceedsTheAPrioriBound(t *testing.T) {
	eachCombination(t, func(t *testing.T, kind Kind, method Method) {
		if method != Nesterov && method != NesterovDual {
			return
		}
		random := rand.New(rand.NewPCG(3, 3))
		for seed := range uint64(40) {
			p := randomProblem(seed, kind, 1+random.IntN(18), 1+random.IntN(8), 2+random.IntN(7))
			scale := float32(math.Pow(10, float64(random.IntN(5)-2)))
			for i := range p.Costs {
				p.Costs[i] *= scale
			}
			accuracy := 0.02 * float64(p.Width*p.Height) * math.Pow(10, 2*random.Float64())
			s := mustNew(t, p, Options{Method: method, Accuracy: accuracy, Threads: 1})
			got := mustRun(t, s)
			if gap := got.RelaxedEnergy - got.LowerBound; !(gap <= got.APrioriBound+1e-6*got.Energy && got.APrioriBound <= accuracy) {
				t.Errorf("seed %d: gap %g, a priori bound %g, accuracy %g", seed, gap, got.APrioriBound, accuracy)
			}
			if fewer, err := s.APrioriBound(got.Iterations - 1); err == nil && fewer <= accuracy {
				t.Errorf("seed %d: fewer than %d iterations would do", seed, got.Iterations)
			}
		}
	})
}

func TestThreadsProgressAndEarlierSolvesChangeNoByte(t *testing.T) {
	eachCombination(t, func(t *testing.T, kind Kind, method Method) {
		p := randomProblem(1, kind, 19, 7, 4)
		want := *mustSolve(t, p, Options{Method: method, Iterations: 12, Threads: 1})
		s := mustNew(t, p, Options{Method: method, Iterations: 12, Threads: 3, Progress: func(Progress) {}})
		slices.Reverse(p.Costs)
		mustRun(t, s)
		slices.Reverse(p.Costs)
		got := mustRun(t, s)
		if got.Memory = want.Memory; !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got.Progress, want.Progress)
		}
	})
}

func TestLevelsAgree(t *testing.T) {
	eachCombination(t, func(t *testing.T, kind Kind, method Method) {
		p := randomProblem(2, kind, 16, 4, 4)
		want := mustSolve(t, p, Options{Method: method, Iterations: 8, Threads: 1, SIMD: simd.Portable})
		for _, level := range simd.Available()[1:] {
			got := mustSolve(t, p, Options{Method: method, Iterations: 8, Threads: 1, SIMD: level})
			if gapOf(got.LowerBound, want.LowerBound) > 2e-3 || gapOf(got.RelaxedEnergy, want.RelaxedEnergy) > 2e-3 {
				t.Errorf("%v gives %+v, portable Go %+v", level, got.Progress, want.Progress)
			}
		}
	})
}

func TestSolvingDoesNotAllocate(t *testing.T) {
	eachCombination(t, func(t *testing.T, kind Kind, method Method) {
		if method == "junctions" {
			return // its memory grows with the junctions that it finds
		}
		s := mustNew(t, randomProblem(1, kind, 9, 4, 3), Options{Method: method, Iterations: 3, Threads: 1, WarmStart: true})
		if count := testing.AllocsPerRun(10, func() { _, _ = s.Solve(context.Background()) }); count > 0 {
			t.Errorf("%v allocations a solve", count)
		}
	})
}

func TestExtremeScalesKeepTheBounds(t *testing.T) {
	eachCombination(t, func(t *testing.T, kind Kind, method Method) {
		for _, c := range []struct{ weight, costs float64 }{{0, 1}, {0, 1e-6}, {0, 1e12}, {1, 0}, {1e-12, 1e12}, {1e-9, 1e-9}, {1e10, 1e10}, {1e10, 1e-10}} {
			p := randomProblem(1, kind, 3, 2, 3)
			p.Factors[0].Regularizer.Weight = c.weight
			for i := range p.Costs {
				p.Costs[i] *= float32(c.costs)
			}
			s := mustNew(t, p, Options{Method: method, Iterations: 60, Threads: 1})
			got, best := mustRun(t, s), bruteForce(p, s.space.terms[0].model)
			checkSimplex(t, p, got)
			if slack := 1e-6 * (c.costs + c.weight); !(got.LowerBound <= best+slack && got.RelaxedEnergy >= got.LowerBound-slack) ||
				math.IsInf(got.RelaxedEnergy, 0) || c.weight == 0 && got.Energy > best+slack {
				t.Errorf("%+v: %+v with energy %g; the best labeling has %g", c, got.Progress, got.Energy, best)
			}
		}
	})
}

func TestExtremeParametersKeepTheBounds(t *testing.T) {
	for _, weight := range []float64{0, minWeight, 1, 1e7} {
		for _, alpha := range []float64{1 / maxParameter, maxParameter} {
			for _, r := range []Regularizer{
				{Kind: Huber, Alpha: alpha}, {Kind: TruncatedLinear, Truncation: alpha},
				{Kind: MumfordShah, Alpha: alpha, Truncation: alpha}, {Kind: MumfordShah, Alpha: alpha, Truncation: 1 / alpha},
				{Kind: Euclidean, Metric: [][]float64{{0, alpha, 1 + alpha}, {alpha, 0, 1}, {1 + alpha, 1, 0}}},
				{Kind: Envelope, Metric: [][]float64{{0, alpha, 1 + alpha}, {alpha, 0, 1}, {1 + alpha, 1, 0}}},
			} {
				r.Weight = weight
				p := noisyProblem(1, 3, 2, 3, r)
				s := mustNew(t, p, Options{Iterations: 200, Threads: 1})
				got, best := mustRun(t, s), bruteForce(p, s.space.terms[0].model)
				if checkSimplex(t, p, got); !(got.LowerBound <= best+1e-4 && got.RelaxedEnergy >= got.LowerBound-1e-4) || math.IsInf(got.RelaxedEnergy, 0) {
					t.Errorf("%+v: %+v; the best labeling has %g", r, got.Progress, best)
				}
			}
		}
	}
}

func TestWarmStartsKeepTheBoundsAndSaveWork(t *testing.T) {
	eachCombination(t, func(t *testing.T, kind Kind, method Method) {
		p := randomProblem(1, kind, 3, 2, 4)
		s := mustNew(t, p, Options{Method: method, Iterations: 300, Threads: 1, WarmStart: true})
		mustRun(t, s)
		if err := s.SetIterations(3); err != nil {
			t.Fatal(err)
		}
		warm, cold := mustRun(t, s), mustSolve(t, p, Options{Method: method, Iterations: 3, Threads: 1})
		if warm.LowerBound < cold.LowerBound-0.01 || !math.IsInf(warm.APrioriBound, 1) {
			t.Errorf("warm %+v with a priori bound %g, cold %+v", warm.Progress, warm.APrioriBound, cold.Progress)
		}
		slices.Reverse(p.Costs)
		clear(p.Factors[0].Regularizer.Edges[:4])
		best := bruteForce(p, s.space.terms[0].model)
		if got := mustRun(t, s); !(got.LowerBound <= best+1e-5) {
			t.Errorf("after a change the lower bound is %g, and the best labeling has %g", got.LowerBound, best)
		}
		if state, err := s.State(); err == nil {
			for i := range state {
				state[i] = float32(i*i%7 - 3)
			}
			if err := s.SetState(state); err != nil {
				t.Fatal(err)
			}
			got := mustRun(t, s)
			if checkSimplex(t, p, got); !(got.LowerBound <= best+1e-5) {
				t.Errorf("from nonsense the lower bound is %g, and the best labeling has %g", got.LowerBound, best)
			}
		}
	})
}

func TestMemoryLimitIsKept(t *testing.T) {
	eachCombination(t, func(t *testing.T, kind Kind, method Method) {
		p := randomProblem(1, kind, 9, 4, 3)
		need := mustNew(t, p, Options{Method: method, Threads: 1}).result.Memory
		for _, limit := range []int64{1, need / 2, need - 1} {
			if _, err := New(p, Options{Method: method, Threads: 1, MemoryLimit: limit}); !errors.Is(err, ErrMemory) {
				t.Errorf("%d of %d bytes gave %v", limit, need, err)
			}
		}
	})
}
