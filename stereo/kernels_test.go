package stereo

import (
	"math"
	"testing"

	kt "github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

const farthestRange = unit * (MaxDisparities - 1)

// lines makes padded rows of each kind of value, over its whole range.
type lines struct{ *kt.Case }

func (l lines) within(low, high float64) []int16 {
	return kt.Within[int16](l.Case, 6*(l.N+2*pad), low, high)
}
func (l lines) out() []int16    { return l.within(0, 0) }
func (l lines) grey() []int16   { return l.within(0, []float64{40, 255 * shade}[l.N%2]) }
func (l lines) rating() []int16 { return l.within(0, math.MaxUint8) }
func (l lines) signed() []int16 { return l.within(-math.MaxUint8, math.MaxUint8) }

// disparity is crowded for even sizes, so that neighbours often lie on one surface.
func (l lines) disparity() []int16 { return l.within(0, []float64{6 * unit, farthestRange}[l.N%2]) }

func (l lines) bytes(n int) []uint8 { return kt.Any[uint8](l.Case, n) }

func checkKernels(t *testing.T, run func(k kernels, n int, l lines)) {
	t.Helper()
	kt.Check(t, func(c *kt.Case) { run(kernels(c.Level), c.N, lines{c}) })
}

func TestKernelsOfCosts(t *testing.T) {
	const labels, strongest = 3, 20
	checkKernels(t, func(k kernels, n int, l lines) {
		k.gradients(0, n, l.bytes(n), l.bytes(n), l.bytes(n+2), l.bytes(n+2), l.bytes(n+2))
		k.mixRows(0, n, l.bytes(n), l.bytes(n), l.bytes(n), l.bytes(n), whole/3, whole/2)
		k.leastCosts(0, n, l.bytes(n), l.bytes(labels*pool*n), labels, n)
		k.splitPhases(0, n, kt.Any[int8](l.Case, cell*n), l.bytes(cell*n), n)
		features := func(cells int) []int8 { return kt.Within[int8](l.Case, featureRows*cell*cells, -strongest, strongest) }
		k.matchCells(0, n, l.bytes(labels*pool*n), features(n), features(labels+n),
			kt.Within[uint8](l.Case, n, 0, 1), kt.Within[uint8](l.Case, labels+n, 0, 1), labels, n)
		k.poolCosts(0, n, l.out(), kt.Within[uint8](l.Case, labels*pool*n, 0, []float64{worstCost, excluded}[n%2]), labels, n, n+1)
		k.poolCosts(0, n, l.out(), kt.Within[uint8](l.Case, labels*pool*n, unseen-1, excluded), labels, n, n+1)
		k.sumBlocks(0, n, l.out(), l.bytes(2*n), l.bytes(2*n))
		k.averageBlocks(0, n, l.out(), l.grey(), l.grey())
		k.radii(0, n, l.out(), l.grey(), l.grey(), 170, 512)
	})
}

func TestKernelsOfEvidence(t *testing.T) {
	const labels = 5
	checkKernels(t, func(k kernels, n int, l lines) {
		columns, chosen := l.bytes(labels*pool*n+2), l.within(0, labels-1)
		k.blurDown(0, n, l.bytes(n), l.bytes(n), l.bytes(n), l.bytes(n))
		k.measure(0, n, l.out(), l.out(), l.out(), chosen, columns, labels, n, unit*(labels*pool-2))
		k.rate(0, n, l.out(), l.out(), l.out(), l.out(), l.out(), l.disparity(), l.rating(), chosen, l.within(0, math.MaxInt16), columns, labels, n, 12)
		k.support(0, n, l.signed(), l.disparity(), l.disparity(), l.within(0, 1), l.signed(), l.signed(), n, sameSurface(1))
		k.judge(0, n, l.out(), l.out(), l.signed(), l.within(0, 1), l.signed(), l.rating(), n)
		k.dropIslands(0, n, l.rating(), l.within(0, 6))
		k.closeGaps(0, n, l.rating(), l.rating(), l.disparity(), l.disparity(), l.disparity(), l.rating(), l.rating(), l.grey(), l.grey(), l.grey(), 3*unit)
		k.followPole(0, n, l.signed(), l.disparity(), l.disparity(), l.signed(), l.signed())
	})
}

func TestKernelsOfSurfaces(t *testing.T) {
	checkKernels(t, func(k kernels, n int, l lines) {
		k.borrow(0, n, l.disparity(), l.within(0, 1000), l.disparity(), l.within(0, 1), l.grey(), l.disparity(), l.within(0, 1), l.grey(), 8)
		k.median(0, n, l.out(), l.disparity(), l.disparity(), l.disparity())
		k.smooth(0, n, l.out(), l.disparity(), l.within(0, 82), l.disparity(), l.disparity(), l.disparity(), farthestRange)
		k.profile(0, n, l.out(), l.rating(), l.disparity(), l.within(0, 3), n)
		k.gatherProfiles(0, n, l.signed(), l.disparity(), l.grey(), l.disparity(), l.grey(), l.within(-1020, 1020), n, sameSurface(0), 120)
		k.polish(0, n, l.out(), l.within(-3500, 3500), l.disparity(), n, farthestRange)
		k.distrustFlat(0, n, l.rating(), l.signed(), n)
	})
}

func TestKernelsOfPixels(t *testing.T) {
	checkKernels(t, func(k kernels, n int, l lines) {
		k.vote(0, n, l.out(), l.out(), l.out(), l.disparity(), l.disparity(), l.disparity(), l.rating(), l.rating(), l.rating(), l.grey(), l.grey(), l.grey())
		right := MaxDisparities + 2*n
		k.rematch(0, n, l.signed(), l.disparity(), l.disparity(), l.bytes(4*2*n), l.bytes(4*right+2), 2*n, right, MaxDisparities)
		k.snap(0, n, l.disparity(), l.rating(), l.disparity(), l.rating(), l.signed(), l.signed(), l.signed(), l.grey(), l.grey(), l.grey())
		k.widenGrey(0, n, l.out(), l.bytes(n))
		k.double(0, n, l.out(), l.out(), l.grey(), l.disparity(), l.disparity(), l.rating(), l.rating(), l.grey(), l.grey(), 2*shade)
		disparity := kt.Any[float32](l.Case, n)
		k.emit(0, n, disparity, l.bytes(n), l.disparity(), l.rating(), l.bytes(n), -3, float32(math.Inf(1)), 1)
		k.triangulate(0, n, kt.Any[float32](l.Case, n), disparity, l.bytes(n), 60, 0.5, -1)
	})
}
