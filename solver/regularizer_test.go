package solver

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/metric"
)

// forced has costs that allow only the given labeling.
func forced(width, labels int, r Regularizer, labeling ...int) Problem {
	p := Problem{Width: width, Height: len(labeling) / width, Factors: []Factor{{labels, r}}, Costs: make([]float32, len(labeling)*labels)}
	fill(p.Costs, 1000)
	for i, label := range labeling {
		p.Costs[(i/width*labels+label)*width+i%width] = 0
	}
	return p
}

var starMetric = [][]float64{{0, 1, 2, 3}, {1, 0, 3, 4}, {2, 3, 0, 5}, {3, 4, 5, 0}}

func TestStraightBoundariesCostTheirDistance(t *testing.T) {
	for _, c := range []struct {
		r    Regularizer
		want []float64 // from label 0 to labels 1, 2 and 3
	}{
		{Regularizer{Kind: Potts}, []float64{1, 1, 1}},
		{Regularizer{Kind: PottsEuclidean}, []float64{1, 1, 1}},
		{Regularizer{Kind: Envelope}, []float64{1, 1, 1}},
		{Regularizer{Kind: Linear}, []float64{1, 2, 3}},
		{Regularizer{Kind: Window, Truncation: 2}, []float64{1, 2, 2}},
		{Regularizer{Kind: TruncatedLinear, Truncation: 2.5}, []float64{1, 2, 2.5}},
		{Regularizer{Kind: Cyclic}, []float64{1, 2, 1}},
		{Regularizer{Kind: Envelope, Metric: starMetric}, []float64{1, 2, 3}},
		{Regularizer{Kind: Euclidean, Metric: [][]float64{{0, 3, 5, 4}, {3, 0, 4, 5}, {5, 4, 0, 3}, {4, 5, 3, 0}}}, []float64{3, 5, 4}},
		{Regularizer{Kind: Huber, Alpha: 4}, []float64{0.25, 1.25, 2.25}},
		{Regularizer{Kind: Huber, Alpha: 1}, []float64{0.75, 1.75, 2.75}},
		{Regularizer{Kind: MumfordShah, Alpha: 2, Truncation: 3}, []float64{0.5, 3, 3}},
	} {
		c.r.Weight, c.r.Edges = 2, []float32{1, 9, 0.5, 9}
		for i, distance := range c.want {
			for _, labeling := range [][]int{{0, i + 1, 0, i + 1}, {i + 1, 0, i + 1, 0}} {
				got := mustSolve(t, forced(2, 4, c.r, labeling...), Options{Threads: 1})
				if want := 3 * distance; gapOf(got.Energy, want) > 1e-5 || gapOf(got.LowerBound, want) > 1e-3*want {
					t.Errorf("%s, %v: energy %g and lower bound %g, want %g", c.r.Kind, labeling, got.Energy, got.LowerBound, want)
				}
			}
		}
	}
}

// The energy of a labeling comes from a formula, and that of the relaxation from the iteration.
func TestJunctionsCostWhatTheRelaxationSays(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for _, kind := range []Kind{Potts, PottsEuclidean, Linear, Window, Euclidean, Envelope, TruncatedLinear, Cyclic, Huber, MumfordShah} {
		for range 25 {
			r := regularizerOf(kind, 5, random)
			r.Edges, r.Anisotropic = []float32{1, 0, 0, 0}, false
			labeling := []int{random.IntN(5), random.IntN(5), random.IntN(5), 0}
			got := mustSolve(t, forced(2, 5, r, labeling...), Options{Threads: 1})
			// Other labels can offer a flow a cheaper way than the formula's, which knows only three.
			least := 0.999 * got.Energy
			if kind == MumfordShah || kind == Envelope {
				least = 0.85 * got.Energy
			}
			if got.LowerBound > got.Energy+1e-6 || got.RelaxedEnergy < least {
				t.Errorf("%+v, %v: energy %g, relaxation %+v", r, labeling, got.Energy, got.Progress)
			}
		}
	}
}

// On a chain the envelope is exact, and dynamic programming finds the best labeling.
func TestTightRegularizersSolveChainsExactly(t *testing.T) {
	const length, labels = 25, 7
	for seed, kind := range []Kind{Envelope, TruncatedLinear, Cyclic, Envelope} {
		p := randomProblem(uint64(3*seed), kind, length, 1, labels)
		r, best := p.Factors[0].Regularizer, make([]float64, labels)
		for x := range length {
			before := slices.Clone(best)
			for to := range best {
				best[to] = math.Inf(1)
				for from, energy := range before {
					distance := min(gap(from, to), labels-gap(from, to))
					switch kind {
					case TruncatedLinear:
						distance = min(gap(from, to), r.Truncation)
					case Envelope:
						distance = r.Metric[from][to]
					}
					best[to] = min(best[to], energy+r.Weight*distance+float64(p.Costs[to*length+x]))
				}
			}
		}
		for _, method := range []Method{PrimalDual, PrimalDualDykstra, DouglasRachford} {
			got, want := mustSolve(t, p, Options{Method: method, Gap: 1e-5, Threads: 1}), slices.Min(best)
			if gapOf(got.Energy, want) > 1e-4 || gapOf(got.LowerBound, want) > 1e-4 {
				t.Errorf("%s, %s: energy %g and lower bound %g, want %g", kind, method, got.Energy, got.LowerBound, want)
			}
		}
	}
}

// Between two fixed ends, total variation is the same for a step as for a ramp.
func TestSoftRegularizersPriceARampByItsSquaredSlope(t *testing.T) {
	const length, labels, alpha = 49, 25, 4
	for _, r := range []Regularizer{{Kind: Huber, Alpha: alpha, Weight: 1}, {Kind: MumfordShah, Alpha: alpha, Truncation: 10, Weight: 1}} {
		p := forced(length, labels, r, append(make([]int, length-1), labels-1)...)
		for label := range labels {
			clear(p.Costs[label*length:][1 : length-1])
		}
		got := mustSolve(t, p, Options{Gap: 1e-2, Threads: 1, Rounding: Nearest})
		if want := (length - 1) * 0.5 * 0.5 / (2 * alpha); got.RelaxedEnergy < want || got.LowerBound > 1.15*want {
			t.Errorf("%s: %+v, want about %g", r.Kind, got.Progress, want)
		}
		if middle := got.Labels[length/2]; !slices.IsSorted(got.Labels) || middle < 11 || middle > 13 {
			t.Errorf("%s: %v is no ramp", r.Kind, got.Labels)
		}
	}
}

func TestEnvelopeIsTighterThanTheOtherPottsRelaxations(t *testing.T) {
	var bounds []float64
	for _, kind := range []Kind{PottsEuclidean, Potts, Envelope} {
		bounds = append(bounds, mustSolve(t, noisyProblem(1, 9, 9, 4, Regularizer{Kind: kind, Weight: 0.2}), Options{Threads: 1}).LowerBound)
	}
	if bounds[0]+0.01 > bounds[1] || bounds[1]+0.01 > bounds[2] {
		t.Errorf("the lower bounds %v do not rise", bounds)
	}
}

func TestEuclideanReportsItsError(t *testing.T) {
	got := mustSolve(t, noisyProblem(1, 3, 3, 4, Regularizer{Kind: Euclidean, Weight: 0.1, Metric: starMetric}), Options{})
	if want := metric.Closest(starMetric).Error; got.MetricError != want || want < 0.1 {
		t.Errorf("the error is %g, want %g", got.MetricError, want)
	}
}
