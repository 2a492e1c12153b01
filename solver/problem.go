package solver

import (
	"errors"
	"fmt"
	"math"
)

// Limits of a problem.
const (
	maxSide    = 1 << 20 // pixels; the limit of simd.DCT
	maxLabels  = 1 << 12 // of one factor
	maxProduct = 1 << 20 // labels of all factors combined
	// Within these, squares and sums of costs and weights stay inside float32's range.
	maxMagnitude = 1e12
	minWeight    = 1e-12
	maxParameter = 1e4
)

// Problem is a labeling problem on a grid. A [Solver] reads its slices anew at each solve, so they
// may be refilled in between.
type Problem struct {
	Width, Height int
	// Factors describe the label space. Most problems have one. With several, a label is a tuple,
	// numbered with the last factor counting fastest.
	Factors []Factor
	// Costs has the cost of each label at each pixel, as [row][label][x].
	Costs []float32
	// Offset is added to every energy. It can carry what is common to the labels of each pixel, where
	// that would take up the precision of Costs.
	Offset float64
}

// Factor is one axis of the label space.
type Factor struct {
	Labels      int
	Regularizer Regularizer
}

// labels returns the size of the whole label space.
func (p *Problem) labels() int {
	product := 1
	for _, factor := range p.Factors {
		product *= factor.Labels
	}
	return product
}

func (p *Problem) checkShape() error {
	if p.Width < 1 || p.Height < 1 || p.Width > maxSide || p.Height > maxSide {
		return fmt.Errorf("cannot label a grid of %dx%d pixels; a side has 1 to %d", p.Width, p.Height, maxSide)
	}
	if math.IsNaN(p.Offset) || math.IsInf(p.Offset, 0) {
		return fmt.Errorf("the offset is %g; it must be finite", p.Offset)
	}
	if len(p.Factors) == 0 {
		return errors.New("the problem has no labels; give it one factor or more")
	}
	product := int64(1)
	for _, factor := range p.Factors {
		if factor.Labels < 2 || factor.Labels > maxLabels {
			return fmt.Errorf("cannot choose among %d labels; a label axis has 2 to %d", factor.Labels, maxLabels)
		}
		if product *= int64(factor.Labels); product > maxProduct {
			return fmt.Errorf("the factors combine to more than the limit of %d labels", maxProduct)
		}
	}
	if want := int64(p.Width) * int64(p.Height) * product; int64(len(p.Costs)) != want {
		return fmt.Errorf("%dx%d pixels with %d labels need %d costs, not %d", p.Width, p.Height, product, want, len(p.Costs))
	}
	for _, factor := range p.Factors {
		if err := factor.Regularizer.check(p.Width*p.Height, factor.Labels); err != nil {
			return err
		}
	}
	return nil
}
