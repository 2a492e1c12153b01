package network

import (
	"testing"

	kt "github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

func TestKernelOfALayer(t *testing.T) {
	const inputs, units = 5, 2 * Group
	kt.Check(t, func(c *kt.Case) {
		stride := c.N + 3
		for _, floor := range []int16{0, -Limit * BiasOne} {
			kernels(c.Level).dense(0, c.N, kt.Any[int16](c, units*stride), kt.Within[int16](c, inputs*stride, -Limit*One, Limit*One),
				kt.Any[int16](c, (1+inputs)*units), units*stride, inputs*stride, stride, floor)
		}
	})
}
