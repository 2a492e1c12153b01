package capture

import (
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

func TestKernels(t *testing.T) {
	kerneltest.Check(t, func(c *kerneltest.Case) {
		const taps = 3
		k, n := kernels(c.Level), c.N
		pixels := func(n int) []uint8 { return kerneltest.Any[uint8](c, n) }
		k.luma(0, n, pixels(n), pixels(4*n))
		k.halve(0, n, pixels(n), pixels(2*n), pixels(2*n))
		k.unzip(0, n, pixels(n), pixels(n), pixels(2*n))
		k.narrow(0, n, pixels(n), pixels(2*n), 2*(n%4+1))
		k.stretch(0, n, pixels(n), pixels(n))
		k.yuvToRGBA(0, n, kerneltest.Any[uint32](c, 2*n), pixels(2*n), pixels(n), pixels(n), kerneltest.Within[int32](c, 6, -2100, 2100))
		k.weighRows(0, n, kerneltest.Any[uint32](c, n), pixels(taps*n), n, kerneltest.Any[uint32](c, taps), taps)
		k.weighColumns(0, n, pixels(n), kerneltest.Any[uint32](c, n+4*taps), kerneltest.Within[int32](c, n, 0, float64(n)), 4,
			kerneltest.Any[uint32](c, taps*n), n, taps)
	})
}
