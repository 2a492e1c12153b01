package papers

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/saddle-vision/saddle/internal/format/metric"
	"github.com/saddle-vision/saddle/solver"
)

// wholeGap is the paper's gap, which is relative to the whole energy.
func wholeGap(p solver.Progress) float64 {
	p.Floor = 0
	return p.Gap()
}

// iterationsToGaps returns when the whole gap first falls to each of some ever smaller values.
func (l *lab) iterationsToGaps(p solver.Problem, method solver.Method, gaps []float64) (counts []float64, result *solver.Result) {
	enough, stop := context.WithCancel(l.ctx)
	defer stop()
	result, err := solver.Solve(enough, p, solver.Options{Method: method, Iterations: 100_000, Threads: 1, Rounding: solver.Nearest, Progress: func(now solver.Progress) {
		for len(counts) < len(gaps) && wholeGap(now) <= gaps[len(counts)] {
			counts = append(counts, float64(now.Iterations))
		}
		if len(counts) == len(gaps) {
			stop()
		}
	}})
	if l.check(err); len(counts) < len(gaps) {
		l.check(fmt.Errorf("%s stopped at a gap of %.2g", method, wholeGap(result.Progress)))
	}
	return counts, result
}

func fourColours(l *lab, size int) {
	p := FourColours(size)
	gaps := []float64{1e-4, 1e-5, 1e-6}
	plain, result := l.iterationsToGaps(p, solver.PrimalDual, gaps)
	split, _ := l.iterationsToGaps(p, solver.DouglasRachford, gaps)
	for i, gap := range gaps {
		l.note(fmt.Sprintf("`primal-dual`, iterations to a gap of %.0e", gap), "", "%.0f", plain[i])
		l.note("`douglas-rachford` over that", "about 1/3", "%.2f", split[i]/plain[i])
	}
	l.percent("Energy added by rounding", "5.64%", aboveRelaxed(result))
	l.draw("labels", p, result)
	slow := l.solve(p, solver.Options{Method: solver.Nesterov, Iterations: 2000})
	l.note("`nesterov`, gap after 2000 iterations", "about 1e-3", "%.1e", wholeGap(slow.Progress))
	l.note("Its a priori bound, in energy", "256.8", "%.1f", slow.APrioriBound)
	l.note("That bound over the gap", "7", "%.1f", slow.APrioriBound/(slow.RelaxedEnergy-slow.LowerBound))
}

// rounding denoises and inpaints shaded shapes with 64 greys, under the metric of the paper's Figure 7.
func rounding(l *lab, size int) {
	const greys = 64
	r := solver.Regularizer{Kind: solver.Euclidean, Weight: 0.1, Metric: metric.Table(greys, func(i, j int) float64 {
		return math.Sqrt2 / 8 * min(math.Abs(float64(i-j)), 16)
	})}
	p := square(size, greys, r, func(x, y float64, random *rand.Rand, costs []float64) {
		seen := noisy([]float64{0.5, 0.1, 0.9, 0.25}[shapeAt(x, y)]+0.08*(x-y), 0.08, random)
		if x > 0 && x < 0.5 && y > 0.2 && y < 0.6 {
			return
		}
		for grey := range costs {
			costs[grey] = math.Abs(seen - float64(grey)/(greys-1))
		}
	})
	var result *solver.Result
	for _, c := range []struct {
		rounding solver.Rounding
		paper    string
	}{{solver.Nearest, "2.78%"}, {solver.FirstMaximum, "15.78%"}} {
		result = l.solve(p, solver.Options{Method: solver.DouglasRachford, Iterations: 1000, Rounding: c.rounding})
		l.percent(fmt.Sprintf("Energy added by `%s` rounding", c.rounding), c.paper, aboveRelaxed(result))
		l.draw(string(c.rounding), p, result)
	}
	l.note("Gap after 1000 iterations of Douglas-Rachford", "8.3e-4", "%.1e", wholeGap(result.Progress))
	l.note("Largest error of the embedded metric", "0.272", "%.3f", result.MetricError)
}
