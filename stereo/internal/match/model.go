package match

import (
	"github.com/saddle-vision/saddle/internal/kernel/plane"
	"github.com/saddle-vision/saddle/internal/network"
)

// Model is a preset: the solver's iterations, and the networks that were fitted to follow them.
type Model struct {
	Iterations int
	// Interlaced matches only every second row of pixels, in half the time. The gradients still
	// cover the rows between. Edges need them all.
	Interlaced bool
	Rounds     []Round
	Edges      []*network.Network // choosers for the half cells, one after another
}

// Round fits a surface and chooses the cells' disparities.
type Round struct{ Weigher, Chooser *network.Network }

// Observation is what a network saw of one row.
type Observation struct {
	Network          *network.Network
	Y, Width, Height int
	Stride           int
	Inputs           []int16             // [input][Stride]
	Candidates       [Candidates][]int16 // the disparities that it weighs or chooses from
}

func (m *Matcher) describer(s *scratch, grid *plane.Plane, y int) describer {
	return describer{s.network, m.run, grid.Width, y}
}

// infer runs a network on the inputs.
func (m *Matcher) infer(in describer, n *network.Network, own, rival []int16) []int16 {
	if m.options.Observe != nil {
		m.options.Observe(Observation{n, in.y, in.width, m.height * in.width / m.width, in.Stride, in.Inputs(), [Candidates][]int16{own, rival}})
	}
	return in.Run(n, in.width)
}
