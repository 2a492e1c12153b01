package solver

import (
	"math"
	"testing"
)

// Gaps stay far below their bounds, so only the papers' formulas can tell that a bound is too small.
func TestAPrioriBoundsAreThoseOfTheTheory(t *testing.T) {
	const width, height, labels, weight, n = 12, 9, 4, 0.3, 50
	const pixels = width * height
	potts := Regularizer{Kind: Potts, Weight: weight}
	single := noisyProblem(1, width, height, labels, potts)
	double := noisyProblem(1, width, height, labels*labels, potts)
	double.Factors = []Factor{{labels, potts}, {labels, potts}}

	// For one axis: the radii of the simplices and of the dual set, and the largest entropy.
	r1, r2, entropy := math.Sqrt(pixels*(1-1.0/labels)), weight/2*math.Sqrt(pixels*labels), pixels*math.Log(labels)
	// ‖∇‖² is 8. From the 1-norm of a simplex, whose corners are √2 apart, ‖K‖² is 4 for each axis.
	for _, c := range []struct {
		method  Method
		problem Problem
		want    float64
	}{
		{Nesterov, single, 2 * r1 * r2 * math.Sqrt(8) / n}, // Proposition 8 of Lellmann and Schnörr
		// Theorem 3 of Nesterov, "Smooth minimization of non-smooth functions": 4‖K‖·√(D₁·D₂)/(n+1), with D₂ = r₂²/2.
		{NesterovDual, single, 4 * math.Sqrt(4*entropy*r2*r2/2) / (n + 1)},
		{NesterovDual, double, 4 * math.Sqrt(8*2*entropy*r2*r2) / (n + 1)},
		{Nesterov, double, 4 * math.Sqrt(8*2*entropy*r2*r2/(n*(n+1)))},
	} {
		got := mustRun(t, mustNew(t, c.problem, Options{Method: c.method, Iterations: n})).APrioriBound
		if !(math.Abs(got/c.want-1) < 1e-6) {
			t.Errorf("%s on %d axes promises %g, and the theory %g", c.method, len(c.problem.Factors), got, c.want)
		}
	}
}
