package solver

import (
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

func TestRowKernels(t *testing.T) {
	const lines = 5
	kerneltest.Check(t, func(c *kerneltest.Case) {
		run, n := kernels(c.Level), c.N
		floats := func(count int) []float32 { return kerneltest.Any[float32](c, count*n) }
		positive := func() []float32 { return kerneltest.Within[float32](c, n, 0, 2) }
		run.largestBits(0, n, floats(1), floats(lines), lines, n)
		run.subtractLeast(0, n, floats(lines), floats(1), lines, n)
		run.addLeast(0, n, floats(1), floats(lines), lines, n)
		run.firstLeast(0, n, floats(1), floats(lines), lines, n, -1, 0.25)
		run.addDot(0, n, floats(1), floats(lines), floats(lines), lines, n)
		run.addNorms(0, n, floats(1), floats(2*lines), positive(), lines, n, 2, lines*n)
		run.addProduct(0, n, floats(3), floats(lines), kerneltest.Any[float32](c, 3*lines), 3, lines, n)
		for _, shape := range [][2]int{{lines + 1, 2}, {lines + 3, 4}, {lines - 1, lines}} {
			run.sumWindows(0, n, floats(shape[0]), floats(lines), lines, shape[0], shape[1], n)
			run.spreadWindows(0, n, floats(lines), floats(shape[0]), lines, shape[0], shape[1], n)
		}
		run.addGradient(0, n, floats(2*lines), floats(lines), floats(lines), floats(lines), positive(), positive(), lines, n, 0.7)
		run.subtractDivergence(0, n, floats(1), floats(2), floats(1), floats(2), n, 0.7)
		run.clampLines(0, n, floats(lines), positive(), lines, n)
		run.softminAndMean(0, n, floats(lines), floats(lines), lines, n, []float32{0.1, 30, 1e20}[c.Rand.IntN(3)], 0.3)
		run.extrapolate(0, n, floats(1), floats(1), 0.7)
		run.addScaled(0, n, floats(1), floats(1), 0.7)
		run.scaleLines(0, n, floats(lines), floats(1), lines, n)
		run.descendLines(0, n, floats(lines), floats(lines), positive(), lines, n, 0.7)
		run.combine(0, n, floats(1), floats(1), 2, -1)
		run.moveTowards(0, n, floats(1), floats(1), 0.7)
		run.damp(0, n, floats(1), positive(), 0.5, 8)
		run.sumToOne(0, n, floats(lines), lines, n)
	})
}

func TestLinkKernels(t *testing.T) {
	const labels = 3
	kerneltest.Check(t, func(c *kerneltest.Case) {
		run, n, half := kernels(c.Level), c.N, labels*c.N
		floats := func(count int) []float32 { return kerneltest.Any[float32](c, count*n) }
		positive := func(count int) []float32 { return kerneltest.Within[float32](c, count*n, 0, 2) }
		dual := func() []float32 { return floats(2 * labels) }
		run.carryFlow(0, n, dual(), dual(), floats(2), half, n)
		run.subtractShares(0, n, floats(2*labels), positive(labels), positive(1), labels-1, n, 0.7)
		run.subtractPenalties(0, n, floats(labels), floats(2*labels), labels-1, n)
		for components := 1; components <= 2; components++ {
			run.projectLink(0, n, dual(), dual(), floats(2), positive(1), components, half, n, 0.7)
			run.stepLink(0, n, dual(), dual(), dual(), dual(), floats(2), positive(1), components, half, n, 0.7, 0.2)
			run.stepSoftLink(0, n, dual(), dual(), floats(2), positive(2), positive(1), components, half, n, 3, 0.2)
			run.subtractLeastPenalties(0, n, floats(labels), dual(), positive(1), labels-1, components, half, n, 3)
			run.fitLink(0, n, positive(1), dual(), dual(), positive(1), components, half, 0.7)
			run.addLinkCost(0, n, floats(1), dual(), dual(), floats(2), positive(1), positive(1), components, half, n, 0.7)
			run.addChainCost(0, n, floats(1), dual(), positive(2), positive(1), components, half, n, 0.7, 3)
		}
	})
}
