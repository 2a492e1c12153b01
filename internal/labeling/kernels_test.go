package labeling

import (
	"math"
	"testing"

	kt "github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

func TestKernels(t *testing.T) {
	const labels = 5
	kt.Check(t, func(c *kt.Case) {
		k, n := kernels(c.Level), c.N
		rows := func(low, high float64) []int16 { return kt.Within[int16](c, 2*(labels+1)*n, low, high) }
		costs, radii := func() []int16 { return rows(0, MaxCost) }, func() []int16 { return rows(0, MaxRadius) }
		flux := func() []int16 { return rows(-3*MaxRadius, 3*MaxRadius) } // momentum overshoots the radius
		k.softminPotts(0, n, flux(), flux(), costs(), flux(), flux(), flux(), flux(), labels*n, n, minWidth, 127, 32<<15)
		k.softminWindow(0, n, flux(), flux(), costs(), flux(), flux(), flux(), flux(), labels*n, n, 2364, 1, 168<<15)
		k.reparametrizePotts(0, n, flux(), flux(), costs(), flux(), flux(), flux(), flux(), labels*n, n)
		k.reparametrizeWindow(0, n, flux(), flux(), costs(), flux(), flux(), flux(), flux(), labels*n, n)
		k.dualStep(0, n, flux(), flux(), radii(), radii(), radii(), labels*n, n, math.MaxInt16)
		k.argmin(0, n, flux(), flux(), rows(math.MinInt16, math.MaxInt16), labels, n, int16(1+n%2))
		k.restrictCosts(0, n, costs(), costs(), costs(), labels, n, 2*n)
		k.restrictRadii(0, n, radii(), radii(), radii(), radii(), radii())
		k.prolong(0, n, flux(), flux(), radii(), flux(), flux(), flux(), flux(), labels, 2*n, n)
		const first, columns, narrow = 2, 3, 200
		k.adjoint(0, n, flux(), flux(), flux(), flux(), flux(), flux(), n)
		k.minMarginals(0, n, flux(), flux(), costs(), flux(), flux(), columns, n)
		k.softminAxis(0, n, flux(), flux(), columns, n, narrow, math.MaxInt16/narrow, 12<<15)
		k.argminProduct(0, n, flux(), flux(), costs(), flux(), flux(), first, columns, columns*n, n)
		k.priceCells(0, n, kt.Any[int32](c, n), costs(), rows(0, labels-1), rows(0, labels-1), radii(), radii(), labels, n, 2, int16(n%2*columns), float32(n%2)/columns)
		k.quantize(0, n, flux(), kt.Within[float32](c, n, 0, 1e5), 256, 0.5)
		k.toFloat(0, n, kt.Any[float32](c, n), kt.Any[int16](c, n))
		k.toFixed(0, n, flux(), kt.Within[float32](c, n, math.MinInt16, math.MaxInt16))
	})
}
