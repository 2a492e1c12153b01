package flow

import (
	"testing"

	"github.com/saddle-vision/saddle/internal/network"
	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

// A bench makes the lines of one kernel test. They are padded, and kernels run from pad to end.
type bench struct {
	*kerneltest.Case
	run      kernels
	end, gap int // gap is the length of a line
}

func checkKernels(t *testing.T, test func(b bench)) {
	t.Helper()
	kerneltest.Check(t, func(c *kerneltest.Case) {
		c.Tolerance = 0
		test(bench{c, kernels(c.Level), pad + c.N, c.N + 2*pad})
	})
}

func (b bench) within(lines int, low, high float64) []int16 {
	return kerneltest.Within[int16](b.Case, lines*b.gap, low, high)
}

func (b bench) words(lines int) []int16 { return b.within(lines, -full, full) }
func (b bench) line() []int16           { return b.words(1) }
func (b bench) grey() []int16           { return b.within(1, 0, white) }
func (b bench) signed() []int16         { return b.within(1, -white, white) }
func (b bench) bytes(lines int) []uint8 { return kerneltest.Any[uint8](b.Case, lines*b.gap) }

func (b bench) floats(lines int) []float32 {
	return kerneltest.Within[float32](b.Case, lines*b.gap, 0, 1)
}

func TestPyramidKernels(t *testing.T) {
	checkKernels(t, func(b bench) {
		b.run.blurBytes(0, b.N, b.line(), b.bytes(1), b.bytes(1), b.bytes(1), b.bytes(1))
		for _, outer := range []int16{binomial, cubic} {
			b.run.filterDown(pad, b.end, b.line(), b.grey(), b.grey(), b.grey(), b.grey(), outer)
		}
		b.run.pack(pad, b.end, b.bytes(2), b.grey())
		b.run.packDoubled(pad, b.end, b.bytes(4), b.grey())
		b.run.decimate(pad, b.end, b.line(), b.words(2))
		b.run.gains(pad, b.end, b.line(), b.signed(), b.signed())
		b.run.repeatAcross(pad, b.end, b.words(2), b.line())
		b.run.slopes(pad, b.end, b.line(), b.line(), b.grey(), b.grey(), b.grey(), b.grey(), b.grey())
		b.run.upsampleDown(pad, b.end, b.line(), b.line(), b.line())
		b.run.upsampleAcross(pad, b.end, b.words(2), b.line())
	})
}

func TestMatchingKernels(t *testing.T) {
	checkKernels(t, func(b bench) {
		const reach, shifts = 1, 6
		b.run.compareColumns(0, b.N, b.bytes(shifts), b.bytes(2*cellSide), b.bytes(2*cellSide), shifts, b.gap, b.gap)
		b.run.poolCells(0, b.N, b.words(2*reach+1), b.bytes(shifts*cellSide), b.bytes(shifts*cellSide), reach, cellSide*b.gap, b.gap, 40)
	})
}

// Vectors of any length must stay inside the buffers that are gathered from.
func TestGatheringKernels(t *testing.T) {
	checkKernels(t, func(b bench) {
		const rows = 4
		halvings := b.Rand.IntN(blockLevel)
		pixel, width := int32(1)<<(flowBits+halvings), int32(max(b.N, 1))
		vectors := func() []int16 { return b.within(1, -min(full, float64(rows*pixel)), full) }
		for _, sample := range []warp{kernels.warpBilinear, kernels.warpNearest} {
			samples := kerneltest.Within[uint8](b.Case, 4*2*rows*b.gap, 0, white>>8)
			sample(b.run, 0, b.N, b.line(), b.grey(), b.line(), vectors(), samples, int32(4*b.gap), 2, int16(2*width-2), 2*rows-2, flowBits+halvings-1)
		}
		packed := kerneltest.Any[uint32](b.Case, rows*b.gap)
		b.run.packVectors(0, b.N, packed, b.line(), b.line())
		b.run.forwardBackward(0, b.N, b.line(), b.line(), vectors(), packed, int32(b.gap), pixel, pixel, width*pixel-1, rows*pixel-1, flowBits+halvings)
	})
}

func TestChoosingKernels(t *testing.T) {
	checkKernels(t, func(b bench) {
		inputs, weights := b.words(inputRows), b.within(supportLines, 0, supportSteps*supportStep)
		b.run.scorePixels(pad, b.end, b.line(), b.line(), b.within(1, 0, full), b.signed(), b.signed(), b.signed())
		b.run.supportWeights(pad, b.end, b.words(supportLines), b.grey(), b.grey(), b.grey(), b.grey(), b.grey(), b.gap)
		b.run.meanDown(pad, b.end, b.line(), b.line(), b.line(), b.line(), b.line(), b.line(), weights, b.gap)
		b.run.ownFit(0, b.N, inputs, b.line(), b.line(), b.line(), b.line(), weights, b.gap)
		b.run.surroundings(pad, b.end, inputs, b.line(), b.line(), b.line(), b.within(1, 0, full), b.within(1, 0, full), b.within(1, 0, full), b.gap)
		b.run.rivalFit(0, b.N, inputs, inputs[inOwnScore*b.gap:], b.line(), b.line(), b.line(), b.line(), weights, b.gap)
		b.run.rivalOrigin(0, b.N, inputs, b.grey(), b.grey(), b.line(), b.line(), b.line(), b.line(), b.line(), b.within(1, 0, full), b.gap)
		b.run.adoptBetter(0, b.N, b.line(), b.line(), b.line(), b.line(), b.line(), b.line(), b.words(network.Group), b.gap)
	})
}

func TestRefinementKernels(t *testing.T) {
	checkKernels(t, func(b bench) {
		b.run.meanSlopes(pad, b.end, b.line(), b.line(), b.line(), b.line(), b.signed(), b.signed(), b.signed(), b.signed(), b.signed(), b.signed(), b.signed())
		b.run.curvatures(pad, b.end, b.line(), b.line(), b.line(), b.signed(), b.signed(), b.signed(), b.signed(), b.signed(), b.signed(), b.signed())
		b.run.ascend(0, b.N, b.words(8), b.words(4), b.within(4, 0, 8000), 2*b.gap, b.gap)
		b.run.descend(0, b.N, b.words(4), b.within(8, -8000, 8000), b.words(10), 2*b.gap, b.gap)
		b.run.medianOfFive(pad, b.end, b.line(), b.line(), b.line(), b.line(), b.line(), b.line())
	})
}

func TestMarkingKernels(t *testing.T) {
	checkKernels(t, func(b bench) {
		b.run.weighTrust(pad, b.end, b.line(), b.line())
		b.run.links(0, b.N, b.floats(1), b.floats(1), b.grey(), b.grey())
		b.run.diffuse(0, min(b.N, momentLanes), b.floats(8), b.floats(1), 5, 3)
		b.run.markVectors(pad, b.end, b.within(1, -network.Limit*one, network.Limit*one), b.line(), b.within(1, 0, 2*occlusionTolerance))
		b.run.toPixels(0, b.N, b.floats(1), b.floats(1), b.bytes(1), b.bytes(1), b.line(), b.line(), b.within(1, occludedMark, 255), 1<<31)
	})
}

func TestFloatKernels(t *testing.T) {
	checkKernels(t, func(b bench) {
		b.run.normalize(0, b.N, b.bytes(1), b.bytes(1), b.signed(), b.signed())
		b.run.edgeLimits(0, b.N, b.line(), b.line(), b.grey(), b.grey(), b.line(), b.line(), b.line(), b.line(), 3000, 384, 200)
		b.run.averageBlocks(pad, b.end, b.line(), b.line(), b.words(2), b.words(2), b.within(2, 0, full), b.within(2, 0, full))
		vectors := func() []int16 { return b.within(1, -8000, 8000) }
		b.run.dataStep(pad, b.end, b.words(energyPlanes), vectors(), vectors(), b.signed(), b.signed(), b.signed(), b.signed(), b.signed(), b.gap, 1024, 0.8)
	})
}
