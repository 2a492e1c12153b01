package segment

import (
	"image"
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// The lengths and prices below are for a grid of referenceSide² cells.
const (
	referenceSide = 140
	growBoundary  = 9.4
	// growOutlier is the cost of a colour that a class does not explain. A few strokes miss many of a
	// class's colours, and about those the classes should not disagree.
	growOutlier = 14.8
	// distanceWeight is the cost of a class that is infinitely farther than the nearest.
	distanceWeight = 1.8

	// A step of a path has a plain length and one for each unit of contrast; once colours are known,
	// also colorToll for each unit of the cell's cost.
	firstPlain, firstContrast = 0.13, 1
	laterPlain, laterContrast = 0.036, 0.25
	colorToll                 = 0.45

	// A cell counts towards its class's colours by trustUnit for each 1 that its lag is below a limit.
	// A marked cell counts 255.
	firstLag, laterLag = -0.46, 0.85
	trustUnit          = 63
)

func scaleOf(p *planes) float32 { return float32(math.Sqrt(float64(p.width*p.height))) / referenceSide }

// scribbled is the source that grows classes from a user's strokes. It alternates between fitting
// the classes' colours and labeling by colour and by distance from the strokes. That happens on a
// coarse grid of bounded size; the fine one only places the boundaries.
type scribbled struct {
	*grid       // coarse
	fine        *grid
	marks       *marks
	rounds      int
	scale       float32 // of the grid against the reference
	background  int     // a class, or -1
	islands     islands
	paths       paths
	colorVolume []float32
	distances   []int32
	lags        []float32 // how much farther each class is than the nearest other, from -1 to 1
	first       bool      // no colours are known yet
	workers     []growWorker

	prepareJob, spreadJob, lagJob, fitJob team.Job
	coarseRow, fineRow                    costRow
}

type growWorker struct {
	sample  *sample
	weights []uint8
	tolls   []int32
}

func newScribbled(fine, coarse *grid, m *marks, rounds int) *scribbled {
	n, pixels := coarse.cells(), coarse.pyramid.levels[0]
	s := &scribbled{
		grid: coarse, fine: fine, marks: m, rounds: rounds, scale: scaleOf(coarse.planes),
		background: findBackground(m, image.Pt(pixels.width, pixels.height)), islands: islands{coarse, make([]int32, 0, 3*n)},
		paths:       paths{coarse, make([]int32, n), make([]int32, n)},
		colorVolume: make([]float32, n*coarse.classes), distances: make([]int32, n*coarse.classes), lags: make([]float32, n*coarse.classes),
	}
	for range s.team.Size() {
		s.workers = append(s.workers, growWorker{newSample(s.kernels, mixtureSamples), make([]uint8, n), make([]int32, n)})
	}
	s.prepareJob, s.spreadJob, s.lagJob, s.fitJob = s.prepareRows, s.spreadClasses, s.lagRows, s.fitClasses
	s.coarseRow, s.fineRow = s.coarseCosts, s.fineCosts
	return s
}

func (s *scribbled) label(fresh bool) error {
	if !fresh {
		return s.fine.solve(s.fine.byColor)
	}
	s.edges.measure()
	for round := range s.rounds + 1 {
		s.first = round == 0
		s.team.Split(s.height, s.prepareJob)
		s.watch.Lap("costs")
		s.team.Split(s.classes, s.spreadJob)
		s.team.Split(s.height, s.lagJob)
		s.watch.Lap("distances")
		if !s.first {
			if err := s.solve(s.coarseRow); err != nil {
				return err
			}
			if s.background >= 0 && s.classes == 2 {
				s.islands.drop(s.marks, uint8(s.background))
			}
		}
		s.team.Split(s.classes, s.fitJob)
		s.watch.Lap("fit")
	}
	return s.fine.solve(s.fineRow)
}

func (s *scribbled) prepareRows(worker, from, to int) {
	for y := from; y < to; y++ {
		if s.first {
			clear(rowsOf(s.grid, s.colorVolume, y))
			s.paths.setSteps(y, firstPlain/s.scale, firstContrast)
		} else {
			s.colorCosts(rowsOf(s.grid, s.colorVolume, y), worker, y, growOutlier, 1)
			s.paths.setSteps(y, laterPlain/s.scale, laterContrast)
		}
	}
}

func (s *scribbled) spreadClasses(worker, from, to int) {
	tolls := s.workers[worker].tolls
	for class := from; class < to; class++ {
		for y := range s.height {
			costs, distances := classRow(s.grid, s.colorVolume, y, class), classRow(s.grid, s.distances, y, class)
			s.kernels.scaleToInt(0, s.width, rowOf(s.grid, tolls, y), costs, pathUnit*colorToll/s.scale)
			fill(distances, unreached)
			if class == s.background {
				s.startAtFrame(distances, costs, y)
			}
			stamp(distances, 0, s.marks.in(y, s.level), class, s.level)
		}
		s.paths.spread(s.distances, class, tolls)
		if class == s.background && s.first {
			for y := range s.height {
				s.kernels.handicap(0, s.width, classRow(s.grid, s.distances, y, class))
			}
		}
	}
}

func (s *scribbled) lagRows(_, from, to int) {
	for y := from; y < to; y++ {
		s.kernels.lagBehind(0, s.width, rowsOf(s.grid, s.lags, y), rowsOf(s.grid, s.distances, y), s.width, s.classes)
	}
}

// fitClasses learns each class's colours from its cells, trusting those most that no other class is near.
func (s *scribbled) fitClasses(worker, from, to int) {
	w := &s.workers[worker]
	for class := from; class < to; class++ {
		for y := range s.height {
			weights, lags := rowOf(s.grid, w.weights, y), classRow(s.grid, s.lags, y, class)
			if s.first {
				s.kernels.trust(0, s.width, weights, lags, firstLag, trustUnit)
			} else {
				s.kernels.trustLabeled(0, s.width, weights, lags, rowOf(s.grid, s.labels, y), uint8(class))
			}
			stamp(weights, 255, s.marks.in(y, s.level), class, s.level)
		}
		w.sample.fit(&s.colors[class], s.grid, w.weights)
	}
}

func (s *scribbled) coarseCosts(dst []float32, _, y int) {
	copy(dst, rowsOf(s.grid, s.colorVolume, y))
	s.kernels.addPositive(0, len(dst), dst, rowsOf(s.grid, s.lags, y), distanceWeight)
	for class := range s.classes {
		if s.background >= 0 && class != s.background {
			s.chargeObject(rowOf(s.grid, dst, class), y)
		}
	}
	s.marks.impose(dst, s.grid, y)
}

// fineCosts forbids each class farther than one coarse cell from where it was found.
func (s *scribbled) fineCosts(dst []float32, worker, y int) {
	g, shift := s.fine, s.level-s.fine.level
	g.colorCosts(dst, worker, y, growOutlier, 1)
	priors := s.raw[worker]
	for class := range s.classes {
		s.kernels.nearPriors(0, s.width, priors, classRow(s.grid, s.lags, y>>shift, class), s.labelsAround[y>>shift*s.width:], s.width, uint8(class))
		s.kernels.addStretched(0, g.width, rowOf(g, dst, class), priors, shift)
	}
	s.marks.impose(dst, g, y)
}
