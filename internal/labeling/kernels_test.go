package labeling

import (
	"math"
	"testing"

	kt "github.com/saddle-vision/saddle/internal/kernel/kerneltest"
)

func TestKernels(t *testing.T) {
	const labels = 5
	kt.Check(t, func(c *kt.Case) {
		k, n := kernels(c.Level), c.N
		rows := func(low, high float64) []int16 { return kt.Within[int16](c, 2*(labels+1)*n, low, high) }
		costs, radii := func() []int16 { return rows(0, MaxCost) }, func() []int16 { return rows(0, MaxRadius) }
		flux := func() []int16 { return rows(-3*MaxRadius, 3*MaxRadius) } // momentum overshoots the radius
		k.softenPotts(0, n, flux(), flux(), costs(), flux(), flux(), flux(), flux(), labels*n, n, leastReach, 127, 32<<15)
		k.softenWindow(0, n, flux(), flux(), costs(), flux(), flux(), flux(), flux(), labels*n, n, 2364, 1, 168<<15)
		k.believePotts(0, n, flux(), flux(), costs(), flux(), flux(), flux(), flux(), labels*n, n)
		k.believeWindow(0, n, flux(), flux(), costs(), flux(), flux(), flux(), flux(), labels*n, n)
		k.climb(0, n, flux(), flux(), radii(), radii(), radii(), labels*n, n, math.MaxInt16)
		k.choose(0, n, flux(), flux(), rows(math.MinInt16, math.MaxInt16), labels, n, int16(1+n%2))
		k.meanCosts(0, n, costs(), costs(), costs(), labels, n, 2*n)
		k.meanRadii(0, n, radii(), radii(), radii(), radii(), radii())
		k.inherit(0, n, flux(), flux(), radii(), flux(), flux(), flux(), flux(), labels, 2*n, n)
		k.toFloat(0, n, kt.Any[float32](c, n), kt.Any[int16](c, n))
		k.toFixed(0, n, flux(), kt.Within[float32](c, n, math.MinInt16, math.MaxInt16))
	})
}
