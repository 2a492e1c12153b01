package match

import (
	"github.com/saddle-vision/saddle/internal/kernel/plane"
	"github.com/saddle-vision/saddle/internal/network"
)

// reach is how far the edge stages look past the border of a plane that repeats its border.
const reach = 4

// A level is the map at one resolution, with the left image that guides it to the next.
type level struct{ disparity, rating, grey *plane.Plane }

func (l level) seal(y int) {
	l.disparity.Seal(y, pad)
	l.rating.Seal(y, pad/2)
}

// workspace is what the stages hand on to each other.
type workspace struct {
	volume             []uint8 // the costs, as [row][disparity][cell]
	cells, half, spare level   // blocks of 4×4 and of 2×2 pixels
	evidence
	surface
	verdict
	blocks   [2]blocks // of left and right
	farthest []int16   // the disparity of what is infinitely far, in every cell
	votes    votes
	scratch  []scratch // by worker
}

// halfPlanes lists those of half cells that only the last pass writes and reads.
func (w *workspace) halfPlanes() []*plane.Plane {
	v := &w.votes
	return []*plane.Plane{
		w.half.disparity, w.half.rating, w.spare.disparity, w.spare.rating,
		v.rival, v.rivalRating, v.ownPull, v.rivalPull, v.side, v.others, v.ownCost, v.rivalCost, v.lean,
	}
}

type scratch struct {
	left, right     features
	columns         []uint8 // a row of the volume, blurred down the image, from index 1 on
	claims, winners []int32
	probed          [3]int     // sums of the least costs, with the right image a row lower, level and higher
	least           []uint8    // cost of each cell
	lines           [3][]int16 // each as long as six rows of cells
	moments, ties   []float32
	shares          []float32 // of a message that cross each tie, to the right and to the left
	network         *network.Workspace
}

// Memory returns about how many bytes a matcher takes, its solver included.
func Memory(width, height, disparities int) int64 {
	const bytesForACell, bytesForAMatch = 360, 6 // rounded up from BenchmarkMatch
	return int64((width+cell-1)/cell+2*pad) * int64((height+cell-1)/cell) * int64(bytesForACell+bytesForAMatch*disparities)
}

func (m *Matcher) allocate() {
	width, height, labels := m.width, m.height, m.labels
	cells, halves := func() *plane.Plane { return plane.New(width, height) }, func() *plane.Plane { return plane.New(2*width, 2*height) }
	span := cells().Span
	floats := func(rows int) []float32 { return make([]float32, rows*span) }
	m.workspace = workspace{
		volume: make([]uint8, height*labels*pool*width),
		cells:  level{cells(), cells(), cells()}, half: level{halves(), halves(), halves()},
		evidence: evidence{cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells()},
		blocks:   [2]blocks{newBlocks(width, 2*height), newBlocks(labels+width, 2*height)},
		verdict:  verdict{cells(), cells()}, farthest: make([]int16, width),
		surface: surface{
			span, floats(height * rowMoments), floats((height + spareMessages) * moments),
			cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells(), cells(),
		},
		votes: votes{halves(), halves(), halves(), halves(), halves(), halves(), halves(), halves(), halves()}, spare: level{halves(), halves(), nil}, scratch: make([]scratch, m.team.Size()),
	}
	fill(m.farthest, int16(-unit*min(max(m.options.MinDisparity, 0), 16)))
	rows := cell
	if m.options.Model.Interlaced {
		rows /= 2
	}
	for i := range m.scratch {
		m.scratch[i] = scratch{
			left: newFeatures(width, rows), right: newFeatures(labels+width, rows), columns: make([]uint8, 1+labels*pool*width+1),
			claims: make([]int32, labels+width), winners: make([]int32, width), least: make([]uint8, width),
			lines:   [3][]int16{make([]int16, 6*span), make([]int16, 6*span), make([]int16, 6*span)},
			moments: floats(rowMoments), ties: floats(1), shares: floats(2), network: network.NewWorkspace(m.options.SIMD, 2*span+pad),
		}
	}
}
