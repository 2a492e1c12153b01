package golden

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/problem/volume"
	"github.com/saddle-vision/saddle/solver"
)

const weight = 0.4 // of a boundary, against costs from 0 to 1

// TestSolverFindsTheOptimum compares the solver with dynamic programming over whole rows, which is
// exact. The relaxation of the linear regularizer is tight, so there the two must agree.
func TestSolverFindsTheOptimum(t *testing.T) {
	for kind, distance := range map[solver.Kind]func(i, j int) float64{
		solver.Linear: func(i, j int) float64 { return float64(max(i-j, j-i)) },
		solver.Potts:  func(i, j int) float64 { return float64(min(max(i-j, j-i), 1)) },
	} {
		_, problem, err := volume.Read(filepath.Join(testdata, "solver", "costs.npy"))
		must(t, err)
		problem.Factors[0].Regularizer = solver.Regularizer{Kind: kind, Weight: weight, Anisotropic: true}
		result, err := solver.Solve(t.Context(), problem, solver.Options{Gap: 1e-5})
		must(t, err)
		const rounding = 1e-3
		best, slack := exactOptimum(problem, distance), rounding
		if kind == solver.Potts {
			slack = best / 100
		}
		if !(result.LowerBound <= best+rounding && result.LowerBound >= best-slack && result.Energy >= best-rounding && result.Energy <= best+slack) {
			t.Errorf("%s: the optimum is %.4f, but the bound is %.4f and the labeling has %.4f", kind, best, result.LowerBound, result.Energy)
		}
	}
}

// exactOptimum adds one pixel at a time. Its state is the labels of the last Width pixels, as the
// digits of a number with the newest last.
func exactOptimum(p solver.Problem, distance func(i, j int) float64) float64 {
	labels := p.Factors[0].Labels
	oldest := int(math.Pow(float64(labels), float64(p.Width-1)))
	least := make([]float64, oldest*labels)
	for y := range p.Height {
		for x := range p.Width {
			next := slices.Repeat([]float64{math.Inf(1)}, len(least))
			for state, before := range least {
				for label := range labels {
					energy := before + float64(p.Costs[(y*labels+label)*p.Width+x])
					if x > 0 {
						energy += weight * distance(label, state%labels)
					}
					if y > 0 {
						energy += weight * distance(label, state/oldest)
					}
					to := state%oldest*labels + label
					next[to] = min(next[to], energy)
				}
			}
			least = next
		}
	}
	return p.Offset + slices.Min(least)
}
