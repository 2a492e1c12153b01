package segment

import (
	"math"

	"github.com/saddle-vision/saddle/internal/team"
)

// The lengths and prices below are for a grid of referenceSide² cells.
const (
	referenceSide  = 140
	growIterations = 16
	growBoundary   = 9.4
	// growOutlier is the cost of a colour that a class does not explain. A few strokes miss many of a
	// class's colours, and about those the classes should not disagree.
	growOutlier = 14.1
	// distanceWeight is the cost of a class that is infinitely farther than the nearest.
	distanceWeight = 1.8
	// colorToll is the length of a path through a cell, for each unit of its cost.
	colorToll = 0.45
	// The first colours are learned where a class leads the next nearest by this share.
	firstLead = 0.4
	// markWeight is how much more a marked cell counts towards its class's colours than the others can.
	markWeight = 4
)

// scribbled is the source that grows classes from a user's strokes. It alternates between fitting
// the classes' colours and labeling by colour and by distance from the strokes. That happens on a
// coarse grid of bounded size; the fine one only places the boundaries.
type scribbled struct {
	*grid              // coarse
	fine               *grid
	marks              *marks
	rounds             int
	scale              float32 // of the grid against the reference
	marked, fineMarked []classSet
	setting            setting
	paths              paths
	distances          []int32
	lags               []float32 // how much farther each class is than the nearest other, from -1 to 1
	first              bool      // no colours are known yet
	workers            []growWorker

	spreadJob, fitJob team.Job
}

type growWorker struct {
	sample  *sample
	weights []uint8
	tolls   []int32
}

func newScribbled(fine, coarse *grid, m *marks, rounds int) *scribbled {
	n := coarse.cells()
	s := &scribbled{
		grid: coarse, fine: fine, marks: m, rounds: rounds, scale: float32(math.Sqrt(float64(n))) / referenceSide,
		marked: make([]classSet, n), fineMarked: make([]classSet, fine.cells()), setting: newSetting(coarse),
		paths: paths{coarse, make([]int32, n), make([]int32, n)}, distances: make([]int32, len(coarse.costs)), lags: make([]float32, len(coarse.costs)),
	}
	for range s.team.Size() {
		s.workers = append(s.workers, growWorker{newSample(s.kernels, mixtureSamples), make([]uint8, n), make([]int32, n)})
	}
	s.spreadJob, s.fitJob = s.spreadClasses, s.fitClasses
	return s
}

func (s *scribbled) label(fresh bool) error {
	if !fresh {
		return s.fine.labelByColor()
	}
	s.marks.toCells(s.marked, s.grid)
	s.marks.toCells(s.fineMarked, s.fine)
	s.setting.find(s.marked)
	s.measureEdges()

	s.first = true
	s.paths.setSteps(0.13/s.scale, 1)
	s.measureDistances()
	s.fitColors()

	s.first = false
	s.paths.setSteps(0.036/s.scale, 0.25)
	for range s.rounds {
		s.setColorCosts(growOutlier, 1)
		s.watch.Lap("costs")
		s.measureDistances()
		s.addPriors(s.grid, s.marked)
		if err := s.solve(growBoundary * s.scale); err != nil {
			return err
		}
		s.setting.dropIslands(s.marked)
		s.fitColors()
	}

	s.fine.setColorCosts(growOutlier, 1)
	s.keepNearLabels()
	s.addPriors(s.fine, s.fineMarked)
	return s.fine.solve(growBoundary * min(s.scale*float32(int(1)<<(s.level-s.fine.level)), 1.5))
}

func (s *scribbled) measureDistances() {
	s.team.Split(s.classes, s.spreadJob)
	for y := range s.height {
		s.kernels.lagBehind(0, s.width, rowsOf(s.grid, s.lags, y), rowsOf(s.grid, s.distances, y), s.width, s.classes)
	}
	s.watch.Lap("distances")
}

func (s *scribbled) spreadClasses(worker, from, to int) {
	tolls := s.workers[worker].tolls
	for class := from; class < to; class++ {
		for y := range s.height {
			if s.first {
				clear(rowOf(s.grid, tolls, y))
			} else {
				s.kernels.scaleToInt(0, s.width, rowOf(s.grid, tolls, y), s.classRow(s.costs, y, class), pathUnit*colorToll/s.scale)
			}
			distances := rowOf(s.grid, rowsOf(s.grid, s.distances, y), class)
			for x, marked := range rowOf(s.grid, s.marked, y) {
				distances[x] = unreached * int32(count(!marked.has(class)))
			}
		}
		if class == s.setting.background {
			s.setting.startAtFrame(s.distances, !s.first)
		}
		s.paths.spread(s.distances, class, tolls)
		if class == s.setting.background && s.first {
			s.setting.handicap(s.distances)
		}
	}
}

func (g *grid) classRow(volume []float32, y, class int) []float32 {
	return rowOf(g, rowsOf(g, volume, y), class)
}

func (s *scribbled) fitColors() {
	s.team.Split(s.classes, s.fitJob)
	s.watch.Lap("fit")
}

// fitClasses learns each class's colours from its cells, trusting those most that no other class is near.
func (s *scribbled) fitClasses(worker, from, to int) {
	const unit = 255 / markWeight
	w := &s.workers[worker]
	for class := from; class < to; class++ {
		for y := range s.height {
			weights, lags := rowOf(s.grid, w.weights, y), s.classRow(s.lags, y, class)
			if s.first {
				s.kernels.trust(0, s.width, weights, lags, -firstLead, unit)
			} else {
				s.kernels.trust(0, s.width, weights, lags, 0.85, unit)
			}
			labels := rowOf(s.grid, s.labels, y)
			for x, marked := range rowOf(s.grid, s.marked, y) {
				if marked.has(class) {
					weights[x] = 255
				} else if !s.first && int(labels[x]) != class {
					weights[x] = 0
				}
			}
		}
		w.sample.fit(&s.colors[class], s.grid, w.weights)
	}
}

// addPriors adds what the strokes say to the costs of the coarse or the fine grid.
func (s *scribbled) addPriors(g *grid, marked []classSet) {
	shift := uint(s.level - g.level)
	for y := range g.height {
		for class := range g.classes {
			costs, lags := g.classRow(g.costs, y, class), s.classRow(s.lags, y>>shift, class)
			if shift > 0 {
				stretched := g.scratch[0][:g.width]
				for x := range stretched {
					stretched[x] = lags[x>>shift]
				}
				lags = stretched
			}
			g.kernels.addPositive(0, g.width, costs, lags, distanceWeight)
		}
		for x, set := range rowOf(g, marked, y) {
			for class := 0; set != 0 && class < g.classes; class++ {
				g.classRow(g.costs, y, class)[x] = forbidden * float32(count(!set.has(class)))
			}
		}
	}
}

// keepNearLabels forbids each class farther than one coarse cell from where it was found.
func (s *scribbled) keepNearLabels() {
	for y := range s.height {
		above, row, below := rowOf(s.grid, s.labels, max(y-1, 0)), rowOf(s.grid, s.labels, y), rowOf(s.grid, s.labels, min(y+1, s.height-1))
		column := func(x int) classSet { return 1<<(above[x]&63) | 1<<(row[x]&63) | 1<<(below[x]&63) }
		left, here := column(0), column(0)
		for x := range row {
			right := column(min(x+1, s.width-1))
			near := left | here | right
			for class := range s.classes {
				if !near.has(class) {
					s.lags[(y*s.classes+class)*s.width+x] = forbidden / distanceWeight
				}
			}
			left, here = here, right
		}
	}
}

// lagBehind compares each class's distance d with the least e of the others, as (d-e)/(d+e).
//
//saddle:kernel float32
func lagBehind(from, to int, dst []float32, distances []int32, width, classes int) {
	for x := from; x < to; x++ {
		least, second := float32(unbounded), float32(unbounded)
		for class := range classes {
			d := float32(distances[class*width+x])
			second = min(second, max(least, d))
			least = min(least, d)
		}
		for class := range classes {
			d, other := float32(distances[class*width+x]), least
			if d == least {
				other = second
			}
			dst[class*width+x] = (d - other) / (d + other + 1)
		}
	}
}

//saddle:kernel float32
func scaleToInt(from, to int, dst []int32, src []float32, scale float32) {
	for x := from; x < to; x++ {
		dst[x] = int32(min(scale*src[x], longestStep))
	}
}

// trust is unit for each 1 by which a lag is below the limit.
//
//saddle:kernel float32
func trust(from, to int, dst []uint8, lags []float32, limit, unit float32) {
	for x := from; x < to; x++ {
		dst[x] = uint8(int32(unit * max(limit-lags[x], 0)))
	}
}

//saddle:kernel float32
func addPositive(from, to int, dst, src []float32, scale float32) {
	for x := from; x < to; x++ {
		dst[x] += scale * max(src[x], 0)
	}
}
