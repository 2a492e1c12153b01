package flow

import "github.com/saddle-vision/saddle/task"

// A preset fixes the work of a frame. Levels are counted in halvings of the frame.
type preset struct {
	labelIterations int
	nearRange       int // the largest range that is labeled on level 2; larger ones take level 3
	finest          int // the last level that is refined
	twoWay          int // the last level with backward flow: 1 or 2, and at least finest
	refinements     [blockLevel]refinement
}

// nearCostBytes bounds the costs of level 2. Those of level 3 take under 5 bytes for each pixel of the frame.
const nearCostBytes = 64 << 20

// top returns the level on which a range is labeled.
func (p *preset) top(pixels, searchRange int) int {
	// Level 2 has a cell for 256 pixels, each with two bytes a label in both directions.
	if side := searchRange/4 + 1; searchRange <= p.nearRange && pixels/64 <= nearCostBytes/(side*side) {
		return 2
	}
	return 3
}

// A refinement is the work on one level.
type refinement struct {
	// step is τ of the primal-dual method, whose dual step is 1/(8τ). Long steps carry vectors far, and
	// short ones settle. The duals of level 3 fit 16 bits for steps below 1.
	step float32
	// weight is that of the data term against the total variation.
	weight float32
	rounds []round
}

// A round lets each pixel adopt the vector of a neighbour at the distance of jump, unless that is
// zero. It then linearises the data term and iterates on that. On a level with backward flow, it may
// end by filling the pixels where the two directions disagree.
type round struct {
	jump       offset
	iterations int
	fill       bool
}

// An offset stands for itself and its three quarter turns. Neither part exceeds flowMargin.
type offset struct{ x, y int }

var thorough = refinement{0.4, 2, []round{{offset{}, 8, true}, {offset{3, 3}, 12, false}, {offset{6, 0}, 12, true}, {offset{2, 0}, 12, true}}}

var presets = map[task.Preset]*preset{
	task.Fast: {labelIterations: 8, finest: 2, twoWay: 2, refinements: [...]refinement{
		3: {0.4, 2, []round{{offset{}, 8, true}, {offset{4, 4}, 10, true}}},
		2: {0.17, 1.5, []round{{offset{4, 0}, 14, true}, {offset{}, 14, false}}},
	}},
	task.Balanced: {labelIterations: 12, nearRange: DefaultRange, finest: 1, twoWay: 2, refinements: [...]refinement{
		3: thorough,
		2: {0.4, 2, []round{{offset{6, 0}, 10, true}, {offset{2, 2}, 10, true}}},
		1: {0.17, 0.8, []round{{offset{4, 0}, 16, false}, {offset{}, 16, false}}},
	}},
	task.Accurate: {labelIterations: 24, nearRange: MaxRange, finest: 0, twoWay: 1, refinements: [...]refinement{
		3: thorough,
		2: thorough,
		1: {0.25, 1.5, []round{{offset{6, 0}, 16, true}, {offset{2, 2}, 16, false}, {offset{}, 16, true}}},
		0: {0.08, 0.5, []round{{offset{3, 0}, 24, false}, {offset{}, 24, false}}},
	}},
}
