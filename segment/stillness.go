package segment

import (
	"slices"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
)

const (
	// A cell has changed if a channel did by noiseFactor times the median change, within these limits, in levels.
	noiseFactor             = 4
	leastChange, mostChange = 7, 28
	leastWaryChange         = 4
	// stillBonus is what a still cell's label of the last frame is favoured by. If the cells around are
	// still too, the label is kept until it costs firmShare of the most that the evidence can say.
	stillBonus = 1.5
	firmShare  = 0.75
)

// stillness keeps noise from moving labels. A cell holds on to its colour until that changes by more
// than noise does, so a still scene poses the same problem in each frame, and what moves is not delayed.
type stillness struct {
	grid   *grid
	held   *planes
	change []uint8
	still  []uint8 // 255 for a cell that held its colour, else 0
	around []uint8 // still, with a margin
	wary   bool    // a moving camera in dim light, which changes all cells a little, is not taken for noise
	cut    bool    // most cells changed

	firm                float32 // the cost up to which a label is kept
	threshold           uint8
	histograms          [][]int // of the changes, by worker
	measureJob, holdJob team.Job
}

func newStillness(g *grid, mostCost float32) *stillness {
	s := &stillness{grid: g, firm: firmShare * mostCost, held: newPlanes(g.width, g.height), change: make([]uint8, g.cells()), histograms: perWorker[int](g.workspace, 256)}
	s.still, s.around = g.newMargined(255)
	s.measureJob, s.holdJob = s.measureRows, s.holdRows
	g.stillness = s
	return s
}

// update puts the held colours in the place of the grid's, where they are near enough.
func (s *stillness) update(fresh bool) {
	g := s.grid
	g.team.Split(g.height, s.measureJob)
	median := s.medianChange()
	s.threshold = uint8(min(max(noiseFactor*median, leastChange), mostChange))
	if s.wary {
		s.threshold = uint8(min(int(s.threshold), max(leastWaryChange, s.noiseBound())))
	}
	if s.cut = fresh || 2*median > mostChange; s.cut {
		clear(s.still)
		copy(s.held.pix, g.pix)
		return
	}
	g.team.Split(g.height, s.holdJob)
}

// noiseBound is the most that noise can change a cell: twice the mean step between neighbouring pixels
// in the plainest quarter of the picture, which is over six deviations for cells of 4×4 pixels.
func (s *stillness) noiseBound() int {
	const run = 16
	image := s.grid.pyramid.levels[0]
	var sums [placeCount / 3]int
	for i := range sums {
		x, y := s.grid.cellAt(3 * i)
		row := image.row(y << s.grid.level)[image.stride:][x<<s.grid.level : image.width+1]
		for x := range min(run, len(row)-1) {
			sums[i] += int(lane.AbsDiff(row[x], row[x+1]))
		}
	}
	slices.Sort(sums[:])
	return 2 * sums[len(sums)/4] / run
}

func (s *stillness) measureRows(worker, from, to int) {
	g, histogram := s.grid, s.histograms[worker][:256]
	for y := from; y < to; y++ {
		changes := rowOf(g, s.change, y)
		g.kernels.largestChange(0, g.width, changes, g.row(y), s.held.row(y), g.stride)
		for x := y % 4 % g.width; x < g.width; x += 4 { // a sample is enough for a median
			histogram[changes[x]]++
		}
	}
}

func (s *stillness) medianChange() (median int) {
	var upTo [256]int
	total := 0
	for change := range upTo {
		for _, histogram := range s.histograms {
			total, histogram[change] = total+histogram[change], 0
		}
		upTo[change] = total
	}
	median, _ = slices.BinarySearch(upTo[:], (total+1)/2)
	return median
}

func (s *stillness) holdRows(_, from, to int) {
	g := s.grid
	for y := from; y < to; y++ {
		g.kernels.hold(0, g.width, rowOf(g, s.still, y), g.row(y), s.held.row(y), g.stride, rowOf(g, s.change, y), s.threshold)
		g.repeatEnds(y)
		copy(s.held.row(y), g.row(y))
	}
}

// favorLabels raises, in each still cell of a row, the cost of every class but the one it has.
func (s *stillness) favorLabels(costs []float32, y int) {
	g := s.grid
	g.kernels.raiseOthers(0, g.width, costs, g.width, g.classes, rowOf(g, g.labels, y), s.around[y*g.width:], s.firm)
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

// raiseOthers adds to the cost of each class but the label. Still begins above and left of the cell.
//
//saddle:kernel float32
func raiseOthers(from, to int, costs []float32, width, classes int, labels, still []uint8, firm float32) {
	for x := from; x < to; x++ {
		label, own, calm := int32(labels[x]), float32(0), uint8(255)
		for class := range classes {
			if label == int32(class) {
				own = costs[class*width+x]
			}
		}
		for j := range 3 {
			calm &= still[j*width+x] & still[j*width+x+1] & still[j*width+x+2]
		}
		rise := float32(still[width+x+1]) * (stillBonus / 255)
		if int32(calm) != 0 && own <= firm {
			rise = forbidden
		}
		for class := range classes {
			cost := costs[class*width+x]
			if label != int32(class) {
				cost += rise
			}
			costs[class*width+x] = cost
		}
	}
}
