package flow

import "github.com/saddle-vision/saddle/task"

// A preset fixes the work of a frame. Levels are counted in halvings of the frame.
type preset struct {
	labelIterations int
	nearRange       int     // the largest range that is labeled on level 2; larger ones take level 3
	finest          int     // the last level that is refined
	twoWay          int     // the last level with backward flow, and at least finest
	coarse, fine    []round // for the levels above the finest, and for the finest
}

// A round lets each pixel adopt the vector of a neighbour at the distance of leap, unless that is
// zero. It then linearises the data term and iterates on that.
type round struct {
	leap       offset
	iterations int
}

// An offset stands for itself and its three quarter turns. Neither part exceeds flowMargin.
type offset struct{ x, y int }

var presets = map[task.Preset]preset{
	task.Fast: {labelIterations: 8, nearRange: 16, finest: 2, twoWay: 2,
		coarse: []round{{offset{6, 0}, 12}, {offset{2, 2}, 12}},
		fine:   []round{{offset{6, 0}, 12}, {iterations: 12}}},
	task.Balanced: {labelIterations: 12, nearRange: 32, finest: 1, twoWay: 2,
		coarse: []round{{offset{8, 0}, 16}, {offset{2, 2}, 16}, {iterations: 16}},
		fine:   []round{{offset{4, 0}, 16}, {iterations: 16}}},
	task.Accurate: {labelIterations: 24, nearRange: 96, finest: 0, twoWay: 1,
		coarse: []round{{offset{8, 0}, 24}, {offset{3, 3}, 24}, {offset{2, 0}, 24}, {iterations: 24}},
		fine:   []round{{offset{4, 0}, 32}, {offset{2, 2}, 32}, {iterations: 32}}},
}

// top returns the level on which a range is labeled.
func (p preset) top(pixels int) int {
	if pixels <= p.nearRange {
		return 2
	}
	return 3
}
