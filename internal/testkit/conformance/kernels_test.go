package conformance

import (
	"testing"

	kt "github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

func TestKernelArithmetic(t *testing.T) {
	kt.Check(t, func(c *kt.Case) {
		k, n := kernels(c.Level), c.N
		k.bytewise(0, n, n, kt.Any[uint8](c, 21*n), kt.Any[uint8](c, n), kt.Any[uint8](c, n), 200)
		k.wordwise(0, n, n, kt.Any[int16](c, 27*n), kt.Any[int16](c, n), kt.Any[int16](c, n), c.Rand.IntN(16))
		k.floatwise(n/5, n, n, kt.Any[float32](c, 18*n), kt.Any[float32](c, n), kt.Any[float32](c, n), kt.Any[uint8](c, 2*n), 0.7)
		k.exactly(0, n, n, kt.Any[uint32](c, 8*n), kt.Within[float32](c, n, -2e9, 2e9), kt.Within[float32](c, n, 1e-3, 1e3))
	})
}

func TestKernelMemoryAccess(t *testing.T) {
	kt.Check(t, func(c *kt.Case) {
		k, n := kernels(c.Level), c.N
		for _, kernel := range []func(int, int, []uint8, []uint8, []int16, []int16, []float32, []float32){k.interleavedParts, k.interleavedWhole} {
			kernel(0, n, kt.Any[uint8](c, 4*n), kt.Any[uint8](c, 4*n), kt.Any[int16](c, 2*n), kt.Any[int16](c, 4*n),
				kt.Any[float32](c, 4*n), kt.Any[float32](c, 2*n))
		}
		k.gathers(0, n, kt.Any[uint32](c, n), kt.Any[uint32](c, 50), kt.Any[uint8](c, 56), kt.Within[int32](c, n, 0, 49), 3)
	})
}

func TestKernelLoops(t *testing.T) {
	kt.Check(t, func(c *kt.Case) {
		for rows := range 6 {
			kernels(c.Level).nested(0, c.N, c.N, rows, kt.Any[int16](c, (rows+1)*c.N))
		}
	})
}
