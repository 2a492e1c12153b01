// Package joint estimates several quantities of each pixel at once, as one labeling problem on a
// product label space. It holds the uses in §7.1 to §7.3 of Goldluecke, Strekalovskiy and Cremers,
// "Tight Convex Relaxations for Vector-Valued Labeling".
package joint

import (
	"context"
	"fmt"
	"image"
	"math"

	"github.com/saddle-vision/saddle/solver"
)

// maxCosts limits pixels times labels. The costs are held twice, at 4 bytes each.
const maxCosts = min(1<<30, math.MaxInt/16)

// Options are what all uses share.
type Options struct {
	// Smoothness multiplies the weights of the regularizers.
	Smoothness float64
	Solver     solver.Options
}

// Check refuses a smoothness that no use can take.
func (o Options) Check() error {
	if !(o.Smoothness >= 1e-3 && o.Smoothness <= 1e3) {
		return fmt.Errorf("cannot use a smoothness of %g; choose 0.001 to 1000", o.Smoothness)
	}
	return nil
}

// AboveBound is the paper's optimality bound: how far the labeling is above the lower bound. It is a
// share of the labeling's energy, as a short run's lower bound can be 0 or less.
func AboveBound(r *solver.Result) float64 {
	return solver.Progress{RelaxedEnergy: r.Energy, LowerBound: r.LowerBound}.Gap()
}

// A model is a labeling problem whose costs are not yet computed.
type model struct {
	size    image.Point
	factors []solver.Factor
	// costs fills in what one label costs along row y. It is called for a row's labels in order.
	costs func(line []float32, y, label int)
}

func (m model) solve(ctx context.Context, o Options) (*solver.Result, error) {
	labels := 1
	for i, factor := range m.factors {
		labels *= factor.Labels
		m.factors[i].Regularizer.Weight *= o.Smoothness
	}
	if excess := float64(m.size.X) * float64(m.size.Y) * float64(labels) / maxCosts; excess > 1 {
		return nil, fmt.Errorf("%dx%d pixels with %d labels are beyond the limit of %d costs; shrink the image %.0f times, or use fewer labels",
			m.size.X, m.size.Y, labels, maxCosts, math.Ceil(math.Sqrt(excess)))
	}
	p := solver.Problem{Width: m.size.X, Height: m.size.Y, Factors: m.factors, Costs: make([]float32, m.size.X*m.size.Y*labels)}
	s, err := solver.New(p, o.Solver)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	for line := range p.Height * labels {
		m.costs(p.Costs[line*p.Width:][:p.Width], line/labels, line%labels)
	}
	return s.Solve(ctx)
}

// checkLabels refuses a number of labels that a factor cannot have.
func checkLabels(what string, count, most int) error {
	if count < 2 || count > most {
		return fmt.Errorf("cannot choose among %d %s; give 2 to %d", count, what, most)
	}
	return nil
}
