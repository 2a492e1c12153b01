// Package perceptron fits the networks of package network, in floats and by AdamW.
package perceptron

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen

import (
	"math"
	"math/rand/v2"

	"github.com/saddle-vision/saddle/internal/network"
	"github.com/saddle-vision/saddle/simd"
)

// Chunk is how many samples pass through a perceptron together.
const Chunk = 256

const partials = 16 // sums kept for each weight's gradient, one for each lane

// Perceptron is a network.Network in floats, with what Adam needs to fit it.
type Perceptron struct {
	sizes  []int
	means  []float32 // of the inputs, which are centred
	layers []layer
	steps  int
	run    kernels
	errors [2][]float32 // [unit][Chunk]
}

type layer struct {
	units, inputs     int       // padded
	weights           []float32 // [unit][input]
	gradient          []float32 // [unit][input][partials]
	momentum, squares []float32
}

// Activations are a chunk's inputs and then each layer's results, as [unit][Chunk].
type Activations [][]float32

// padded adds to a layer's inputs a one, whose weights are the biases, and a zero if that makes them even.
func padded(inputs int) int { return (inputs + 2) &^ 1 }

// New returns a perceptron with random weights, for inputs with the given means.
func New(rng *rand.Rand, means []float32, units ...int) *Perceptron {
	levels := simd.Available()
	p := &Perceptron{sizes: append([]int{len(means)}, units...), means: means, run: kernels(levels[len(levels)-1])}
	p.errors = [2][]float32{make([]float32, network.Widest*Chunk), make([]float32, network.Widest*Chunk)}
	for i, count := range units {
		n := count * padded(p.sizes[i])
		l := layer{count, padded(p.sizes[i]), make([]float32, n), make([]float32, n*partials), make([]float32, n), make([]float32, n)}
		deviation := math.Sqrt(1.5 / float64(p.sizes[i]))
		if i == len(units)-1 {
			deviation /= 4
		}
		for j := range l.weights {
			if j%l.inputs < p.sizes[i] {
				l.weights[j] = float32(rng.NormFloat64() * deviation)
			}
		}
		p.layers = append(p.layers, l)
	}
	return p
}

// NewActivations makes room for one chunk.
func (p *Perceptron) NewActivations() Activations {
	a := make(Activations, len(p.sizes))
	for i, size := range p.sizes {
		a[i] = make([]float32, padded(size)*Chunk)
		for s := range Chunk {
			a[i][size*Chunk+s] = 1
		}
	}
	return a
}

// Load takes a chunk of inputs, as [input][stride].
func (p *Perceptron) Load(a Activations, inputs []int16, stride int) {
	for i, mean := range p.means {
		p.run.centre(0, Chunk, a[0][i*Chunk:], inputs[i*stride:][:Chunk], 1.0/network.One, mean)
	}
}

// Forward returns the outputs.
func (p *Perceptron) Forward(a Activations) []float32 {
	for i, l := range p.layers {
		var floor float32
		if i == len(p.layers)-1 {
			floor = -network.Limit
		}
		p.run.multiply(0, Chunk, a[i+1], a[i], l.weights, l.units, l.inputs, l.inputs, 1, floor, network.Limit)
	}
	return a[len(p.layers)]
}

// Backward adds to the gradient, given that of the loss by each output.
func (p *Perceptron) Backward(a Activations, errors []float32) {
	for i := len(p.layers) - 1; i >= 0; i-- {
		l := p.layers[i]
		p.run.correlate(0, partials, l.gradient, errors, a[i], l.units, l.inputs)
		if i > 0 {
			earlier := p.errors[i%2]
			p.run.multiply(0, Chunk, earlier, errors, l.weights, p.sizes[i], l.units, 1, l.inputs, -math.MaxFloat32, math.MaxFloat32)
			p.run.dropIdle(0, p.sizes[i]*Chunk, earlier, a[i], network.Limit)
			errors = earlier
		}
	}
}

// Step moves the weights by AdamW, at a rate that rises quickly and then falls to 0 over all the steps.
func (p *Perceptron) Step(steps int, rate float64) {
	const (
		keepMomentum, keepSquares = 0.9, 0.99
		decay                     = 0.02
		largest                   = float64(math.MaxInt16) / network.WeightOne
	)
	p.steps++
	t := float64(p.steps)
	rate *= min(t/100, 1) * min(1, 1.5*(1-t/float64(steps+1))) * math.Sqrt(1-math.Pow(keepSquares, t))
	for _, l := range p.layers {
		for i, w := range l.weights {
			var g float32
			for _, partial := range l.gradient[i*partials:][:partials] {
				g += partial
			}
			l.momentum[i] = keepMomentum*l.momentum[i] + (1-keepMomentum)*g + 1e-30
			l.squares[i] = keepSquares*l.squares[i] + (1-keepSquares)*g*g + 1e-30
			move := float64(l.momentum[i]) / (math.Sqrt(float64(l.squares[i])) + 1e-9)
			l.weights[i] = float32(min(max(float64(w)-rate*(move+decay*float64(w)), -largest), largest))
		}
		clear(l.gradient)
	}
}

// Quantize rounds the weights, and moves the centring into the first biases.
func (p *Perceptron) Quantize() *network.Network {
	n := &network.Network{Sizes: p.sizes}
	for i, l := range p.layers {
		inputs := p.sizes[i]
		for group := 0; group < l.units; group += network.Group {
			for unit := group; unit < group+network.Group; unit++ {
				bias := l.weights[unit*l.inputs+inputs]
				for j, mean := range p.means {
					if i == 0 {
						bias -= mean * l.weights[unit*l.inputs+j]
					}
				}
				n.Weights = append(n.Weights, int16(math.Round(float64(bias)*network.BiasOne)))
			}
			for j := range inputs {
				for unit := group; unit < group+network.Group; unit++ {
					n.Weights = append(n.Weights, int16(math.Round(float64(l.weights[unit*l.inputs+j])*network.WeightOne)))
				}
			}
		}
	}
	return n
}

//saddle:kernel float32
func centre(from, to int, dst []float32, src []int16, scale, mean float32) {
	for x := from; x < to; x++ {
		dst[x] = float32(src[x])*scale - mean
	}
}

// multiply applies a matrix, or with the steps swapped its transpose, and clamps the results.
//
//saddle:kernel int16
func multiply(from, to int, dst, src, matrix []float32, rows, columns, rowStep, columnStep int, floor, ceiling float32) {
	for x := from; x < to; x++ {
		for row := 0; row < rows; row += 4 {
			var sums [4]float32
			at := row * rowStep
			for i := x; i < columns*Chunk+x; i += Chunk {
				for k := range sums {
					sums[k] += matrix[at+k*rowStep] * src[i]
				}
				at += columnStep
			}
			for k, sum := range sums {
				dst[(row+k)*Chunk+x] = min(max(sum, floor), ceiling)
			}
		}
	}
}

// correlate adds up the products of each unit's errors with each input.
//
//saddle:kernel int16
func correlate(from, to int, gradient, errors, src []float32, units, inputs int) {
	for x := from; x < to; x++ {
		for unit := 0; unit < units; unit += 2 {
			for input := 0; input < inputs; input += 2 {
				var sums [4]float32
				for s := range Chunk / partials {
					for k := range sums {
						sums[k] += errors[(unit+k/2)*Chunk+s*partials+x] * src[(input+k%2)*Chunk+s*partials+x]
					}
				}
				for k, sum := range sums {
					gradient[((unit+k/2)*inputs+input+k%2)*partials+x] += sum
				}
			}
		}
	}
}

// dropIdle stops errors at units that are clamped. Weights that chase those would grow without end.
//
//saddle:kernel float32
func dropIdle(from, to int, errors, activations []float32, limit float32) {
	for x := from; x < to; x++ {
		e := errors[x]
		if activations[x] <= 0 || activations[x] >= limit {
			e = 0
		}
		errors[x] = e
	}
}
