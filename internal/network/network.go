// Package network runs small fitted perceptrons in 16-bit integers, on a row of samples at a time.
// The results are the same on every CPU.
package network

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen

import (
	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/simd"
)

// The fixed-point formats. A value times a weight, by lane.MulQ15, is in the unit of a bias.
const (
	One       = 1 << 10 // as an input, an activation or an output
	WeightOne = 1 << 13
	BiasOne   = One * WeightOne >> 15
	// Limit bounds activations and outputs, as a multiple of One.
	Limit = 16
	// Group is how many units are computed together. Every layer has a multiple of it.
	Group = 4
	// Widest is the most inputs or units that a layer may have.
	Widest = 64
)

// Network is a stack of dense layers with a ReLU after each but the last.
type Network struct {
	Sizes []int // of the inputs, then of each layer
	// Weights holds, for each group of units in turn, their biases and then their weights for each input.
	Weights []int16
}

// Workspace holds a row of samples on their way through a network, as [input or unit][Stride].
type Workspace struct {
	Stride  int
	inputs  []int16
	filled  int
	results [2][]int16
	run     kernels
}

// NewWorkspace makes room for rows of up to stride samples.
func NewWorkspace(level simd.Level, stride int) *Workspace {
	row := func() []int16 { return make([]int16, Widest*stride) }
	return &Workspace{Stride: stride, inputs: row(), results: [2][]int16{row(), row()}, run: kernels(level)}
}

// Next returns the rows of the next n inputs, for the caller to fill.
func (w *Workspace) Next(n int) []int16 {
	w.filled += n
	return w.inputs[(w.filled-n)*w.Stride : w.filled*w.Stride]
}

// Inputs returns all the rows that Next has handed out since the last Run.
func (w *Workspace) Inputs() []int16 { return w.inputs[:w.filled*w.Stride] }

// Run returns the outputs for the first width samples, which are valid until the next call.
func (w *Workspace) Run(n *Network, width int) []int16 {
	values, weights := w.inputs, n.Weights
	for layer, units := range n.Sizes[1:] {
		inputs, floor := n.Sizes[layer], int16(0)
		if layer == len(n.Sizes)-2 {
			floor = -Limit * BiasOne
		}
		w.run.dense(0, width, w.results[layer%2], values, weights, units*w.Stride, inputs*w.Stride, w.Stride, floor)
		values, weights = w.results[layer%2], weights[(1+inputs)*units:]
	}
	w.filled = 0
	return values
}

// dense computes one layer. It takes as many lanes as a kernel of bytes, so that each weight that is
// fetched serves two registers.
//
//saddle:kernel uint8
func dense(from, to int, dst, src, weights []int16, dstEnd, srcEnd, stride int, floor int16) {
	for x := from; x < to; x++ {
		next := 0
		for unit := x; unit < dstEnd+x; unit += Group * stride {
			var sums [Group]int16
			for k := range sums {
				sums[k] = weights[next+k]
			}
			next += Group
			for input := x; input < srcEnd+x; input += stride {
				for k := range sums {
					sums[k] += lane.MulQ15(src[input], weights[next+k])
				}
				next += Group
			}
			for k, sum := range sums {
				dst[unit+k*stride] = min(max(sum, floor), Limit*BiasOne) * (One / BiasOne)
			}
		}
	}
}
