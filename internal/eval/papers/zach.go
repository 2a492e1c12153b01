package papers

import (
	"fmt"
	"math"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/solver"
)

// refinement solves the problem of the paper's Figure 3: stereo by absolute colour differences, under
// Potts.
func refinement(l *lab, size int) {
	const disparities = 16
	renderer := courtyard(size)
	left, right := renderer.Color(nil, scene.Shot{Noise: 2}), renderer.Color(nil, scene.Shot{Noise: 2, Right: true})
	p := grid(left.Rect.Size(), disparities, solver.Regularizer{Kind: solver.Envelope, Weight: 20}, func(x, y int, costs []float64) {
		for d := range costs {
			for channel := range 3 {
				costs[d] += math.Abs(float64(left.Pix[left.PixOffset(x, y)+channel]) - float64(right.Pix[right.PixOffset(max(x-d, 0), y)+channel]))
			}
		}
	})
	fast := l.solve(under(p, solver.EnvelopeFast), solver.Options{Method: solver.PrimalDual, Gap: 1e-4})
	tight := l.solve(p, solver.Options{Method: solver.PrimalDual, Gap: 1e-4})
	l.note("Fast optimum below the tight one, relative", "", "%.1e", 1-fast.RelaxedEnergy/tight.RelaxedEnergy)
	l.note("Memory of the tight model over the fast one", "", "%.2f", float64(tight.Memory)/float64(fast.Memory))
	l.note("Iterations on the tight model to a gap of 1e-4", "", "%.0f", float64(tight.Iterations))
	l.draw("fast", p, fast)
	l.draw("tight", p, tight)
	for _, c := range []struct {
		solver.Options
		memory string
	}{{solver.Options{Method: solver.Junctions, Gap: 1e-4}, "about 1.1"}, {solver.Options{Method: solver.FISTA, Iterations: 3000}, ""}} {
		result := l.solve(p, c.Options)
		l.note(fmt.Sprintf("`%s`, iterations", c.Method), "", "%.0f", float64(result.Iterations))
		l.note(fmt.Sprintf("`%s`, distance from the tight optimum, relative", c.Method), "0", "%.1e", math.Abs(1-result.RelaxedEnergy/tight.RelaxedEnergy))
		l.note(fmt.Sprintf("`%s`, memory over the fast model", c.Method), c.memory, "%.2f", float64(result.Memory)/float64(fast.Memory))
		l.draw(string(c.Method), p, result)
	}
}
