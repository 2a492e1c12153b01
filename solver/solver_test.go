package solver

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"
)

func pottsProblem() Problem { return noisyProblem(1, 12, 9, 4, Regularizer{Kind: Potts, Weight: 0.3}) }

func TestRefusalsNameTheCause(t *testing.T) {
	regularizer := func(r Regularizer) func(*Problem, *Options) {
		return func(p *Problem, _ *Options) { p.Factors[0].Regularizer = r }
	}
	options := func(with Options) func(*Problem, *Options) { return func(_ *Problem, o *Options) { *o = with } }
	both := func(r Regularizer, method Method) func(*Problem, *Options) {
		return func(p *Problem, o *Options) { p.Factors[0].Regularizer, o.Method = r, method }
	}
	badEdges := make([]float32, 12*9)
	badEdges[14] = -1
	for want, change := range map[string]func(*Problem, *Options){
		"grid of 0x9":                 func(p *Problem, _ *Options) { p.Width = 0 },
		"no labels":                   func(p *Problem, _ *Options) { p.Factors = nil },
		"among 1 labels":              func(p *Problem, _ *Options) { p.Factors[0].Labels = 1 },
		"need 432 costs, not 431":     func(p *Problem, _ *Options) { p.Costs = p.Costs[1:] },
		"label 2 at x=5, y=1 is NaN":  func(p *Problem, _ *Options) { p.Costs[(1*4+2)*12+5] = float32(math.NaN()) },
		"label 0 at x=0, y=0 is +Inf": func(p *Problem, _ *Options) { p.Costs[0] = float32(math.Inf(1)) },
		"offset is NaN":               func(p *Problem, _ *Options) { p.Offset = math.NaN() },
		`unknown regularizer "tv"`:    regularizer(Regularizer{Kind: "tv"}),
		"weight of -1":                regularizer(Regularizer{Kind: Potts, Weight: -1}),
		"needs its truncation":        regularizer(Regularizer{Kind: Window}),
		"whole number":                regularizer(Regularizer{Kind: Window, Truncation: 1.5}),
		"takes no alpha":              regularizer(Regularizer{Kind: Potts, Alpha: 1}),
		"takes no metric":             regularizer(Regularizer{Kind: Potts, Metric: starMetric}),
		"each of the 4 labels, not 0": regularizer(Regularizer{Kind: Euclidean}),
		"triangle inequality":         regularizer(Regularizer{Kind: Envelope, Metric: [][]float64{{0, 1, 1, 3}, {1, 0, 1, 1}, {1, 1, 0, 1}, {3, 1, 1, 0}}}),
		"as many edge weights":        regularizer(Regularizer{Kind: Potts, Edges: badEdges[1:]}),
		"weight at x=2, y=1 is -1":    regularizer(Regularizer{Kind: Potts, Weight: 1, Edges: badEdges}),
		"make it anisotropic":         regularizer(Regularizer{Kind: Potts, EdgesDown: badEdges}),
		"needs an exact projection":   both(Regularizer{Kind: Envelope}, Nesterov),
		"choose one of [primal-dual]": both(Regularizer{Kind: Huber, Alpha: 1}, DouglasRachford),
		"is for the tight":            both(Regularizer{Kind: Potts}, PrimalDualDykstra),
		`unknown method "newton"`:     options(Options{Method: "newton"}),
		`unknown rounding "up"`:       options(Options{Rounding: "up"}),
		"cannot run -1 iterations":    options(Options{Iterations: -1}),
		"relative gap of 2":           options(Options{Gap: 2}),
		"has no a priori bound":       options(Options{Method: PrimalDual, Accuracy: 1}),
		"no iteration count or gap":   options(Options{Method: Nesterov, Accuracy: 1, Gap: 0.1}),
		"needs more than":             options(Options{Method: Nesterov, Accuracy: 1e-12}),
		"and the limit is":            options(Options{MemoryLimit: 1000}),
		"not a product of several": func(p *Problem, o *Options) {
			p.Factors, o.Method = []Factor{{2, Regularizer{Kind: Potts}}, {2, Regularizer{Kind: Potts}}}, DouglasRachford
		},
	} {
		p, o := pottsProblem(), Options{}
		change(&p, &o)
		if _, err := Solve(t.Context(), p, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestStopReasons(t *testing.T) {
	for _, c := range []struct {
		options Options
		want    Stop
	}{
		{Options{}, GapReached},
		{Options{Iterations: 7}, IterationsDone},
		{Options{Iterations: 7, Gap: 1e-6}, IterationsDone},
	} {
		c.options.Threads = 1
		got := mustSolve(t, pottsProblem(), c.options)
		if got.Stop != c.want || c.want == IterationsDone && got.Iterations != 7 || c.want == GapReached && got.Gap() > 1e-4 {
			t.Errorf("%+v stopped on %s at %+v", c.options, got.Stop, got.Progress)
		}
	}
}

// stuck is a method whose iterations do nothing after the first.
type stuck struct{ method }

func (m stuck) iterate(k int) {
	if k == 0 {
		m.method.iterate(k)
	}
}

func TestAGapThatStopsFallingEndsTheSolve(t *testing.T) {
	s := mustNew(t, pottsProblem(), Options{Threads: 1})
	s.method = stuck{s.method}
	if got := mustRun(t, s); got.Stop != Stalled || got.Iterations > 2*stallIterations {
		t.Errorf("stopped on %s at %+v", got.Stop, got.Progress)
	}
}

func TestCancelledSolvesAreComplete(t *testing.T) {
	p := pottsProblem()
	best := mustSolve(t, p, Options{})
	for _, method := range ableMethods(p) {
		ctx, cancel := context.WithCancel(t.Context())
		var seen []int
		got, err := Solve(ctx, p, Options{Method: method, Iterations: 1e6, Threads: 1, Progress: func(p Progress) {
			if seen = append(seen, p.Iterations); p.Iterations == 20 {
				cancel()
			}
		}})
		cancel()
		if err != nil || got.Stop != Cancelled || !slices.Equal(seen, []int{10, 20, 21}) || !math.IsInf(got.APrioriBound, 1) ||
			got.LowerBound > best.RelaxedEnergy || got.Energy < best.LowerBound {
			t.Errorf("%s: %+v, %v, after progress at %v", method, got, err, seen)
		}
	}
}

func TestNesterovPlansByCorollary1(t *testing.T) {
	const pixels, labels, weight, accuracy = 12 * 9, 4, 0.3, 0.25
	r1, r2, norm := math.Sqrt(pixels*(labels-1.0)/labels), weight*math.Sqrt(pixels), math.Sqrt(8)/math.Sqrt2
	got := mustSolve(t, noisyProblem(1, 12, 9, labels, Regularizer{Kind: PottsEuclidean, Weight: weight}), Options{Method: Nesterov, Accuracy: accuracy})
	if n := int(math.Ceil(2*r1*r2*norm/accuracy - 1)); got.Iterations != n+1 {
		t.Errorf("%d iterations, but the paper runs k = 0 to %d", got.Iterations, n)
	}
}

// This is the example of Lellmann and Schnörr §5.6.
func TestNearestRoundingPicksTheMiddleOfABlur(t *testing.T) {
	for _, r := range []Regularizer{{Kind: Linear}, {Kind: TruncatedLinear, Truncation: 2}, {Kind: Euclidean, Metric: [][]float64{{0, 1, 2}, {1, 0, 1}, {2, 1, 0}}}} {
		for rounding, want := range map[Rounding][]int32{FirstMaximum: {0, 2}, Nearest: {1, 1}, "": {1, 1}} {
			r.Weight = 1
			s := mustNew(t, Problem{Width: 2, Height: 1, Factors: []Factor{{3, r}}, Costs: []float32{0, 0, 0, 0, 0, 0}}, Options{Method: PrimalDual, Iterations: 1, Rounding: rounding})
			mustRun(t, s)
			u := s.method.relaxed(0, 0)
			for label, shares := range [][]float32{{0.35, 0.32}, {0.33, 0.33}, {0.32, 0.35}} {
				copy(s.space.line(u, label), shares)
			}
			if s.rounder.finish(); !slices.Equal(s.result.Labels, want) {
				t.Errorf("%s, %q: got %v, want %v", r.Kind, rounding, s.result.Labels, want)
			}
		}
	}
}

func TestAStateResumesUnderAnotherMethod(t *testing.T) {
	first := mustNew(t, pottsProblem(), Options{Method: DouglasRachford, Gap: 1e-5})
	mustRun(t, first)
	state, err := first.State()
	if err != nil {
		t.Fatal(err)
	}
	for _, method := range []Method{PrimalDual, DouglasRachford, Nesterov} {
		s := mustNew(t, pottsProblem(), Options{Method: method, Iterations: 5})
		if err := s.SetState(state[1:]); err == nil {
			t.Error("a short state was taken")
		}
		if err := s.SetState(state); err != nil {
			t.Fatal(err)
		}
		if warm, cold := mustRun(t, s), mustRun(t, s); warm.Gap() > 1e-4 || cold.Gap() < 1e-2 {
			t.Errorf("%s: a gap of %g from the state, and of %g without", method, warm.Gap(), cold.Gap())
		}
	}
}

func TestReparametrizedCostsSumToTheLowerBound(t *testing.T) {
	p := randomProblem(1, Envelope, 5, 4, 3)
	p.Offset = 100
	s, costs := mustNew(t, p, Options{Iterations: 30}), make([]float32, len(p.Costs))
	got := mustRun(t, s)
	if err := s.Reparametrized(costs); err != nil {
		t.Fatal(err)
	}
	sum := p.Offset
	for row := range 4 {
		for x := range 5 {
			at := row*15 + x
			sum += float64(min(costs[at], costs[at+5], costs[at+10]) + min(p.Costs[at], p.Costs[at+5], p.Costs[at+10]))
		}
	}
	if gapOf(sum, got.LowerBound) > 1e-4 {
		t.Errorf("they sum to %g, and the lower bound is %g", sum, got.LowerBound)
	}
}

func TestTheDefaultMethodSuitsTheProblem(t *testing.T) {
	for _, c := range []struct {
		labels int
		r      Regularizer
		want   Method
	}{
		{100, Regularizer{Kind: Potts}, DouglasRachford},
		{100, Regularizer{Kind: Linear}, DouglasRachford},
		{100, Regularizer{Kind: Window, Truncation: 2}, PrimalDual},
		{3, Regularizer{Kind: Huber, Alpha: 1}, PrimalDual},
		{3, Regularizer{Kind: PottsStaggered}, SmoothedDual},
	} {
		if got := mustSolve(t, noisyProblem(1, 2, 2, c.labels, c.r), Options{Iterations: 1, Threads: 1}).Method; got != c.want {
			t.Errorf("%s with %d labels takes %s, want %s", c.r.Kind, c.labels, got, c.want)
		}
	}
}
