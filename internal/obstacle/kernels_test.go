package obstacle

import (
	"math"
	"testing"

	kt "github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

func TestKernels(t *testing.T) {
	kt.Check(t, func(c *kt.Case) {
		k, n := kernels(c.Level), c.N
		k.sumBlocks(0, n, kt.Any[uint16](c, n), kt.Any[uint8](c, 8*n), 2*n)
		k.gradients(0, n, kt.Any[uint8](c, n), kt.Within[uint16](c, 2*n+4, 0, []float64{30, 8 * 255}[n%2]))
		k.columnCosts(0, n, kt.Any[uint8](c, n), kt.Within[uint8](c, 4*n, 0, flat+steepest), kt.Within[uint8](c, 4*n, 0, flat+steepest), n)
		k.cellCosts(0, n, kt.Any[uint16](c, n), kt.Any[uint8](c, 4*n))
		k.keepBest(0, n, kt.Any[uint16](c, n), kt.Any[int16](c, n), kt.Within[uint16](c, n+6, 0, 1020), kt.Within[int16](c, n, 0, 100), 5, -8, 20, 80)
		k.sortSamples(0, n, kt.Any[uint8](c, n), kt.Within[float32](c, n, -1, 9), 61, 10, 0.125)
		c.Slack = 1
		k.placeSamples(0, n, kt.Any[int32](c, n), kt.Any[float32](c, n), kt.Any[float32](c, n), kt.Within[float32](c, n, -1, 9),
			kt.Within[float32](c, n, 0.5, 2), kt.Any[float32](c, n), 61, 90)
		k.levelRays(0, n, kt.Any[int32](c, n), kt.Any[float32](c, n), kt.Any[float32](c, n), -1, 0.02, 0.3, -0.01, 0.9, -0.002)
	})
}

func TestBearings(t *testing.T) {
	sectors, lengths, slopes := make([]int32, 1), make([]float32, 1), make([]float32, 1)
	for want := -89; want <= 89; want++ {
		for _, off := range []float64{-0.4, 0.4} {
			sin, cos := math.Sincos((float64(want) + off) * degree)
			if levelRays(0, 1, sectors, lengths, slopes, float32(2*sin), 0, 1, 0, float32(2*cos), 0); int(sectors[0]) != want || math.Abs(float64(slopes[0])-0.5) > 1e-6 {
				t.Errorf("%g° is in sector %d, with a slope of %g", float64(want)+off, sectors[0], slopes[0])
			}
		}
	}
}
