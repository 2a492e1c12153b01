package perceptron

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/saddle-vision/saddle/internal/network"
	kt "github.com/saddle-vision/saddle/internal/testkit/kerneltest"
	"github.com/saddle-vision/saddle/simd"
)

func TestKernels(t *testing.T) {
	const units, inputs = 4, 6
	kt.Check(t, func(c *kt.Case) {
		k, floats := kernels(c.Level), func(n int) []float32 { return kt.Any[float32](c, n) }
		k.centre(0, c.N, floats(c.N), kt.Any[int16](c, c.N), 1.0/network.One, 0.3)
		k.multiply(0, c.N, floats(units*Chunk), floats(inputs*Chunk), floats(units*inputs), units, inputs, inputs, 1, 0, 1)
		k.correlate(0, partials, floats(units*inputs*partials), floats(units*Chunk), floats(inputs*Chunk), units, inputs)
		k.dropIdle(0, c.N, floats(c.N), floats(c.N), network.Limit)
	})
}

// No linear network can give the distance between two inputs.
func TestIntegerNetworkGivesWhatWasLearnt(t *testing.T) {
	const steps = 800
	rng := rand.New(rand.NewPCG(1, 2))
	p, inputs, errors := New(rng, []float32{1, 1}, 8, 8, network.Group), make([]int16, 2*Chunk), make([]float32, network.Group*Chunk)
	want := func(i int) float64 { return math.Abs(float64(inputs[i]-inputs[Chunk+i])) / network.One }
	a := p.NewActivations()
	for range steps {
		for i := range inputs {
			inputs[i] = int16(rng.IntN(2 * network.One))
		}
		p.Load(a, inputs, Chunk)
		for i, output := range p.Forward(a)[:Chunk] {
			errors[i] = output - float32(want(i))
		}
		p.Backward(a, errors)
		p.Step(steps, 0.01)
	}
	w := network.NewWorkspace(simd.Best(), Chunk)
	copy(w.Next(2), inputs)
	for i, output := range w.Run(p.Quantize(), Chunk)[:Chunk] {
		if got := float64(output) / network.One; math.Abs(got-want(i)) > 0.08 {
			t.Fatalf("got %.3f, want %.3f", got, want(i))
		}
	}
}
