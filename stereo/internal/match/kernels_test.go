package match

import (
	"math"
	"testing"

	kt "github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

const widestRange = 512

// lines makes rows of each kind of value, over its whole range. They are long enough for any padding,
// and for the several rows that some kernels take at a stride.
type lines struct{ *kt.Case }

func (l lines) stride() int { return l.N + 2*pad }

func (l lines) within(low, high float64) []int16 {
	return kt.Within[int16](l.Case, moments*l.stride(), low, high)
}

func (l lines) floats(low, high float64) []float32 {
	return kt.Within[float32](l.Case, moments*l.stride(), low, high)
}

func (l lines) any() []int16        { return l.within(math.MinInt16, math.MaxInt16) }
func (l lines) grey() []int16       { return l.within(0, []float64{40, 255 * shade}[l.N%2]) }
func (l lines) cost() []int16       { return l.within(0, excluded<<costBits) }
func (l lines) output() []int16     { return l.within(-16*one, 16*one) }
func (l lines) bytes(n int) []uint8 { return kt.Any[uint8](l.Case, n) }

// disparity is crowded for even sizes, so that neighbours often lie on one surface.
func (l lines) disparity() []int16 {
	return l.within(0, []float64{6 * unit, unit * (widestRange - 1)}[l.N%2])
}

// checkKernels allows floats no error at all, as maps are to be the same bytes everywhere.
func checkKernels(t *testing.T, run func(k kernels, n int, l lines)) {
	t.Helper()
	kt.Check(t, func(c *kt.Case) {
		c.Tolerance = 0
		run(kernels(c.Level), c.N, lines{c})
	})
}

func TestKernelsOfCosts(t *testing.T) {
	const labels, strongest = 3, 20
	checkKernels(t, func(k kernels, n int, l lines) {
		k.gradients(0, n, l.bytes(n), l.bytes(n), l.bytes(n+2), l.bytes(n+2), l.bytes(n+2))
		k.mixRows(0, n, l.bytes(n), l.bytes(n), l.bytes(n), l.bytes(n), whole/3, whole/2)
		k.leastCosts(0, n, l.bytes(n), l.bytes(labels*pool*n), labels, n)
		k.splitPhases(0, n, kt.Any[int8](l.Case, cell*n), l.bytes(cell*n), n)
		k.interleave(0, n, l.bytes(2*n), l.bytes(n), l.bytes(n))
		features := func(cells int) []int8 { return kt.Within[int8](l.Case, featureRows*cell*cells, -strongest, strongest) }
		for i, twice := range []uint8{0, math.MaxUint8} {
			k.sumGradients(0, n, l.any(), l.any(), features(n), n, cell>>i)
			k.matchCells(0, n, l.bytes(labels*pool*n), features(n), features(labels+n),
				kt.Within[uint8](l.Case, n, 0, 1), kt.Within[uint8](l.Case, labels+n, 0, 1), labels, n, featureRows>>i, twice)
		}
		k.poolCosts(0, n, l.any(), kt.Within[uint8](l.Case, labels*pool*n, 0, []float64{worstCost, excluded}[n%2]), labels, n, n+1)
		k.poolCosts(0, n, l.any(), kt.Within[uint8](l.Case, labels*pool*n, unseen-1, excluded), labels, n, n+1)
		k.sumBlocks(0, n, l.any(), l.bytes(2*n), l.bytes(2*n))
		k.averageBlocks(0, n, l.any(), l.grey(), l.grey())
		k.radii(0, n, l.any(), l.grey(), l.grey(), 170, 512)
	})
}

func TestKernelsOfEvidence(t *testing.T) {
	const labels = 5
	checkKernels(t, func(k kernels, n int, l lines) {
		columns, chosen := l.bytes(labels*pool*n+2), l.within(0, labels-1)
		k.blurDown(0, n, l.bytes(n), l.bytes(n), l.bytes(n), l.bytes(n))
		k.measure(0, n, l.any(), l.any(), l.any(), l.any(), chosen, columns, labels, n, unit*(labels*pool-2))
		k.compareLabels(0, n, l.any(), l.any(), l.any(), l.any(), l.any(), l.cost(), chosen, columns, labels, n)
		k.describeConflicts(0, n, l.any(), l.any(), l.disparity(), l.within(0, 2*excluded), kt.Any[int32](l.Case, n))
		k.verify(0, n, l.any(), l.any(), l.cost(), l.cost(), l.disparity(), l.disparity(), l.output(), l.output(), l.within(-2*one, 2*one))
		k.gains(0, n, l.cost(), l.cost())
	})
}

func TestKernelsOfInputs(t *testing.T) {
	checkKernels(t, func(k kernels, n int, l lines) {
		k.scale(0, n, l.any(), l.any(), one, 2)
		k.shrink(0, n, l.any(), l.any())
		k.gap(0, n, l.any(), l.disparity(), l.disparity())
		k.bend(0, n, l.any(), l.disparity(), l.disparity(), l.disparity())
		k.edges(0, n, l.any(), l.grey(), l.grey(), l.grey(), l.stride())
		// A kernel that adds in place takes whole blocks, as its last one would overlap.
		k.support(0, n/pad*pad, l.any(), l.disparity(), l.within(-4*unit, 4*unit), l.disparity(), l.cost(), l.cost(), l.stride(), 4, -8, sameSurface(1))
		k.inView(0, n, l.any(), l.disparity(), -20, 300)
		k.meanLogits(0, n, l.any(), l.any(), l.any(), l.any(), l.any(), l.stride())
		k.shadow(0, n, l.any(), l.disparity(), cell*unit)
		k.prominence(0, n, l.any(), l.disparity(), l.disparity(), l.disparity(), 14, l.stride())
		k.pickBackground(0, n, l.any(), l.any(), l.disparity(), l.disparity(), l.disparity(), l.grey(), l.stride(), l.stride(), 5*unit)
	})
}

func TestKernelsOfSurfaces(t *testing.T) {
	checkKernels(t, func(k kernels, n int, l lines) {
		sums := func() []float32 { return l.floats(0x1p-16, []float64{1, 1e9}[n%2]) }
		k.ownMoments(0, n, sums(), sums(), l.disparity(), l.within(-2016, 2016), l.output(), l.stride(), l.stride(), 79.5)
		k.tieRows(0, n, l.any(), l.output(), l.output(), l.output(), l.output(), sums(), sums(), l.stride())
		k.sweepDown(0, n, sums(), sums(), sums(), l.output(), l.stride(), -59.5)
		k.sweepUp(0, n, sums(), sums(), sums(), l.output(), l.stride(), 0.5)
		k.fitPlanes(0, n, l.any(), l.any(), l.any(), l.any(), l.any(), l.any(), l.any(), l.floats(1, 99), l.floats(0, 99), l.stride(), 79.5, 3.5, 63*unit)
	})
}

func TestKernelsOfEdgesAndPixels(t *testing.T) {
	checkKernels(t, func(k kernels, n int, l lines) {
		k.choose(0, n, l.any(), l.any(), l.output(), l.disparity(), l.disparity(), l.stride(), one/2)
		k.vote(0, n, l.any(), l.any(), l.any(), l.any(), l.any(), l.any(),
			l.disparity(), l.disparity(), l.disparity(), l.any(), l.any(), l.any(), l.grey(), l.grey(), l.grey())
		k.rematch(0, n, l.any(), l.any(), l.any(), l.disparity(), l.disparity(), l.bytes(4*n), l.bytes(2*(widestRange+2*n)+2), widestRange)
		k.describeVotes(0, n, l.any(), l.disparity(), l.any(), l.disparity(), l.disparity(), l.disparity(), l.any(),
			l.output(), l.output(), l.output(), l.grey(), l.grey(), l.grey(), l.stride())
		k.median(0, n, l.any(), l.disparity(), l.disparity(), l.disparity())
		k.chances(0, n, l.any(), l.any(), l.any(), l.any(), l.any(), l.any())
		k.requireUniqueness(0, n, l.any(), l.disparity(), l.disparity(), l.any())
		k.widenGrey(0, n, l.any(), l.bytes(n))
		k.upsample(0, n, l.any(), l.any(), l.grey(), l.disparity(), l.disparity(), l.any(), l.any(), l.grey(), l.grey(), 2*shade)
		k.emit(0, n, l.floats(0, 1), l.bytes(n), l.disparity(), l.within(0, math.MaxUint8), l.bytes(n), -3, float32(math.Inf(1)), 128)
	})
}
