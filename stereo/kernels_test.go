package stereo

import (
	"testing"

	kt "github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

func TestKernelOfDepth(t *testing.T) {
	kt.Check(t, func(c *kt.Case) {
		kernels(c.Level).triangulate(0, c.N, kt.Any[float32](c, c.N), kt.Any[float32](c, c.N), kt.Any[uint8](c, c.N), 60, 0.5, -1)
	})
}
