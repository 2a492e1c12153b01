package papers

import (
	"math"
	"math/rand/v2"

	"github.com/saddle-vision/saddle/solver"
)

// smoothedDual sorts a noisy picture into four greys by the costs (30). Like the paper, it gives each
// method the weight at which it makes the fewest errors.
func smoothedDual(l *lab, size int) {
	var truth []int32
	p := square(size, 4, solver.Regularizer{Kind: solver.Potts}, func(x, y float64, random *rand.Rand, costs []float64) {
		truth = append(truth, int32(shapeAt(x, y)))
		seen := float64(shapeAt(x, y))/3 + 0.2*random.NormFloat64()
		for grey := range costs {
			costs[grey] = math.Abs(seen - float64(grey)/3)
		}
	})
	fewestErrors := func(p solver.Problem, o solver.Options) float64 {
		fewest := 1.0
		for step := range 10 {
			p.Factors[0].Regularizer.Weight = 0.05 * float64(step+1)
			result := l.solve(p, o)
			if errors := differing(result.Labels, truth); errors < fewest {
				fewest = errors
				l.draw(string(p.Factors[0].Regularizer.Kind)+"-"+string(o.Method), p, result)
			}
		}
		return fewest
	}
	dual := solver.Options{Method: solver.SmoothedDual, Gap: 1e-3, Rounding: solver.LeastCost}
	l.percent("Wrong pixels, smoothed dual on the staggered grid", "11.72%, 5.86%", fewestErrors(under(p, solver.PottsStaggered), dual))
	l.percent("Wrong pixels, smoothed dual on forward differences", "", fewestErrors(p, dual))
	l.percent("Wrong pixels, Lellmann's relaxation rounded", "12.30%, 6.25%",
		fewestErrors(under(p, solver.PottsEuclidean), solver.Options{Method: solver.PrimalDual, Rounding: solver.FirstMaximum}))

	for _, anisotropic := range []bool{false, true} {
		exact, r := 0, &p.Factors[0].Regularizer
		for step := range 10 {
			r.Weight, r.Anisotropic = 0.05*float64(step+1), anisotropic
			if l.solve(p, solver.Options{Method: solver.SmoothedDual, Iterations: 5000}).Exact {
				exact++
			}
		}
		l.note("Weights with a labeling proved exact, "+map[bool]string{false: "isotropic", true: "anisotropic"}[anisotropic], "", "%.0f of 10", float64(exact))
	}
}
