package segment

import (
	"github.com/saddle-vision/saddle/internal/lane"
)

const (
	// A cell has changed if a channel did by noiseFactor times the median change, within these limits.
	noiseFactor             = 4
	leastChange, mostChange = 7, 28
	// stillBonus is what a still cell's label of the last frame is favoured by.
	stillBonus = 1.5
)

// stillness keeps noise from moving labels. A cell holds on to its colour until that changes by more
// than noise does, so a still scene poses the same problem in each frame, and what moves is not delayed.
type stillness struct {
	grid   *grid
	held   *planes
	change []uint8
	still  []uint8 // 255 for a cell that held its colour, else 0
	cut    bool    // most cells changed
}

func newStillness(g *grid) *stillness {
	g.stillness = &stillness{grid: g, held: newPlanes(g.width, g.height), change: make([]uint8, g.cells()), still: make([]uint8, g.cells())}
	return g.stillness
}

// update puts the held colours in the place of the grid's, where they are near enough.
func (s *stillness) update(fresh bool) {
	g := s.grid
	threshold := s.measure()
	if s.cut = s.cut || fresh; s.cut {
		clear(s.still)
	} else {
		for y := range g.height {
			g.kernels.hold(0, g.width, rowOf(g, s.still, y), g.row(y), s.held.row(y), g.stride, rowOf(g, s.change, y), threshold)
			g.repeatLast(y)
		}
	}
	copy(s.held.pix, g.pix)
}

// measure finds how much each cell changed, and returns the most that noise explains.
func (s *stillness) measure() (threshold uint8) {
	g := s.grid
	for y := range g.height {
		g.kernels.largestChange(0, g.width, rowOf(g, s.change, y), g.row(y), s.held.row(y), g.stride)
	}
	var histogram [256]int
	for _, change := range s.change {
		histogram[change]++
	}
	median := 0
	for below := histogram[0]; 2*below < len(s.change); below += histogram[median] {
		median++
	}
	s.cut = 2*median > mostChange
	return uint8(min(max(noiseFactor*median, leastChange), mostChange))
}

// favorLabels raises, in each still cell of a row, the cost of every class but the one it has.
func (s *stillness) favorLabels(costs []float32, y int) {
	g := s.grid
	g.kernels.raiseOthers(0, g.width, costs, g.width, g.classes, rowOf(g, g.labels, y), rowOf(g, s.still, y), stillBonus/255)
}

//saddle:kernel uint8
func largestChange(from, to int, dst, now, before []uint8, stride int) {
	for x := from; x < to; x++ {
		dst[x] = max(lane.AbsDiff(now[x], before[x]), lane.AbsDiff(now[stride+x], before[stride+x]), lane.AbsDiff(now[2*stride+x], before[2*stride+x]))
	}
}

//saddle:kernel uint8
func hold(from, to int, still, now, before []uint8, stride int, change []uint8, threshold uint8) {
	for x := from; x < to; x++ {
		mask := uint8(0)
		if change[x] <= threshold {
			mask = 255
		}
		still[x] = mask
		for c := range 3 {
			now[c*stride+x] = before[c*stride+x]&mask | now[c*stride+x]&^mask
		}
	}
}

// raiseOthers adds scale·amount to the cost of each class but the label.
//
//saddle:kernel float32
func raiseOthers(from, to int, costs []float32, width, classes int, labels, amount []uint8, scale float32) {
	for x := from; x < to; x++ {
		label, rise := int32(labels[x]), scale*float32(amount[x])
		for class := range classes {
			cost := costs[class*width+x]
			if label != int32(class) {
				cost += rise
			}
			costs[class*width+x] = cost
		}
	}
}
