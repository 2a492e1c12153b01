package flow

import (
	"github.com/saddle-vision/saddle/internal/network"
	"github.com/saddle-vision/saddle/task"
)

// Levels are counted in halvings of the frame. Motion is labeled on two of them, whatever the range, so
// that a slightly larger range never changes the method.
const (
	topLevel  = 3 // over the whole range
	nearLevel = 2 // again over the preset's nearRange, for smaller objects
)

// nearIterations are those of the second labeling. It only proposes vectors, and more gained nothing.
const nearIterations = 6

// A preset fixes the work of a frame. After any change to one, its choosers must be fitted again.
type preset struct {
	labelIterations int
	nearRange       int // in pixels of the frame; 0 for no second labeling
	twoWay          int // the last level with backward flow
	rated           int // the last level with a chooser, which gives the confidence
	finest          int // the last level that is refined
	refinements     [topLevel + 1]refinement
	choosers        []network.Network // one for each round with a source, in the order in which they run
}

// lastLabeled returns the finest level on which motion is labeled.
func (p *preset) lastLabeled() int {
	if p.nearRange > 0 {
		return nearLevel
	}
	return topLevel
}

// A refinement is the work on one level. Its numbers were chosen by the error on the tuning scenes of docs/flow.md.
type refinement struct {
	// step is τ of the primal-dual method, whose dual step is 1/(8τ). Long steps carry vectors far, and
	// short ones settle. The duals of the top level fit 16 bits for steps below 1.
	step float32
	// weight is that of the data term against the total variation.
	weight float32
	// An edge of edgeContrast grey values halves the weight of the total variation. So does a step in the flow
	// of edgeStep pixels of the level, which keeps a fast object from dragging its background along.
	edgeContrast, edgeStep float32
	rounds                 []round
}

// A round lets each pixel choose between its own vector and those of a source. It then linearises the
// data term and runs so many iterations of TV-L1. Either part may be left out.
type round struct {
	source     source
	jump       offset // to the neighbours
	iterations int
}

type source int

const (
	noSource   source = iota
	neighbours        // four pixels of the flow itself
	planes            // fitted to the trusted vectors around
	nearLabels        // the second labeling
)

// An offset stands for itself and its three quarter turns. Neither part exceeds flowMargin.
type offset struct{ x, y int }

func jump(x, y, iterations int) round { return round{neighbours, offset{x, y}, iterations} }
func fill(iterations int) round       { return round{source: planes, iterations: iterations} }
func relabel(iterations int) round    { return round{source: nearLabels, iterations: iterations} }
func settle(iterations int) round     { return round{iterations: iterations} }

var presets = map[task.Preset]*preset{
	task.Fast: {labelIterations: 8, twoWay: 3, rated: 2, finest: 2, choosers: fastChoosers, refinements: [...]refinement{
		3: {0.4, 2, 6, 1.5, []round{settle(8), jump(3, 3, 0), fill(10)}},
		2: {0.17, 1.5, 6, 0.8, []round{jump(3, 0, 14), fill(14)}},
	}},
	task.Balanced: {labelIterations: 20, nearRange: 64, twoWay: 3, rated: 2, finest: 1, choosers: balancedChoosers, refinements: [...]refinement{
		3: {0.4, 2, 6, 3, []round{settle(8), jump(3, 3, 0), fill(12), jump(5, 0, 0), fill(12)}},
		2: {0.4, 1.6, 6, 2, []round{relabel(6), jump(3, 0, 6), jump(3, 3, 0), fill(8), jump(5, 0, 8), jump(1, 1, 0), fill(0)}},
		1: {0.17, 0.8, 8, 0.6, []round{settle(12), settle(13)}},
	}},
	task.Accurate: {labelIterations: 32, nearRange: 96, twoWay: 2, rated: 1, finest: 0, choosers: accurateChoosers, refinements: [...]refinement{
		3: {0.4, 2, 6, 1.5, []round{settle(8), jump(3, 3, 0), fill(12), jump(6, 0, 0), fill(12), jump(2, 0, 12)}},
		2: {0.4, 1.6, 6, 0.8, []round{relabel(8), jump(6, 0, 0), fill(10), jump(3, 3, 10), jump(2, 0, 0), fill(10)}},
		1: {0.25, 1.5, 6, 0.8, []round{jump(5, 0, 16), jump(2, 2, 16), jump(1, 0, 16)}},
		0: {0.08, 0.5, 6, 1.5, []round{settle(24), settle(24)}},
	}},
}
