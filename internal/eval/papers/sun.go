package papers

import (
	"fmt"
	"math"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/solver"
)

func courtyard(width int) *scene.Renderer {
	return scene.New(scene.Courtyard(), scene.NewCamera(width, width*3/4))
}

// greyClasses sorts a picture of the courtyard into evenly spaced greys.
func greyClasses(width, labels int, weight float64) solver.Problem {
	picture := courtyard(width).Gray(nil, scene.Shot{Noise: 10})
	return grid(picture.Rect.Size(), labels, solver.Regularizer{Kind: solver.Potts, Weight: weight}, func(x, y int, costs []float64) {
		for label := range costs {
			costs[label] = math.Abs(float64(picture.GrayAt(x, y).Y)/255 - (float64(label)+0.5)/float64(labels))
		}
	})
}

// maxFlow counts iterations until the relaxed energy is within 1e-4 of the optimum, as the paper does.
// Its α = 0.5 is a weight of 0.5 on one layer, and of 1 on a layer for each label.
func maxFlow(l *lab, size int) {
	methods := []solver.Method{solver.ADMM, solver.ADMMFortinGlowinski, solver.ADMMEcksteinBertsekas, solver.MaxFlowDouglasRachford}
	for _, c := range []struct {
		width, labels int
		weight        float64
		paper         [4]string
	}{
		{size, 2, 0.5, [4]string{"164, 240", "0.79, 0.78", "0.74, 0.73", "0.57, 0.59"}},
		{size, 4, 1, [4]string{"504, 429", "0.72, 0.72", "0.64, 0.65", "0.63, 0.66"}},
		{size / 4, 4, 1, [4]string{}},
	} {
		name := fmt.Sprintf("%d labels, %d wide", c.labels, c.width)
		p := greyClasses(c.width, c.labels, c.weight)
		best := l.solve(p, solver.Options{Method: solver.DouglasRachford, Gap: 1e-5})
		l.draw(fmt.Sprint(c.labels, "-labels-", c.width), p, best)
		classical := l.iterationsTo(p, methods[0], best.RelaxedEnergy*(1+1e-4))
		l.note(name+", iterations of `admm`", c.paper[0], "%.0f", classical)
		for i, method := range methods[1:] {
			l.note(fmt.Sprintf("%s, `%s` over `admm`", name, method), c.paper[i+1], "%.2f", l.iterationsTo(p, method, best.RelaxedEnergy*(1+1e-4))/classical)
		}
	}
}

// iterationsTo returns when the relaxed energy first falls to a value, between two reports of progress.
func (l *lab) iterationsTo(p solver.Problem, method solver.Method, energy float64) float64 {
	var before solver.Progress
	reached := 0.0
	l.solve(p, solver.Options{Method: method, Gap: 9e-5, Progress: func(now solver.Progress) {
		if reached == 0 && now.RelaxedEnergy <= energy {
			share := (before.RelaxedEnergy - energy) / (before.RelaxedEnergy - now.RelaxedEnergy)
			reached = float64(before.Iterations) + share*float64(now.Iterations-before.Iterations)
		}
		before = now
	}})
	return reached
}
