package segment

import (
	"errors"
	"math"
	"sync/atomic"

	"github.com/saddle-vision/saddle/internal/team"
)

const (
	// scoreCap is the most that a network can say against a class. It is low enough for an edge to
	// draw a boundary from two cells away, however sure the network is.
	scoreCap = 2
	// scoreColorShare weighs the colours that the network's classes have in this image.
	scoreColorShare = 0.35
	scoreBoundary   = 8
	// largestLogit stands in for an infinite one.
	largestLogit = 1e6
)

// scored is the source that refines a network's classes to the image's colours and edges.
type scored struct {
	*grid
	scores  Scores
	columns []tap
	priors  []float32
	best    []uint8 // the network's class for each cell
	sawNaN  atomic.Bool
	samples []*sample
	weights [][]uint8

	resampleJob, fitJob team.Job
	byScores            costRow
}

// tap says between which two places of the scores a cell lies.
type tap struct {
	before, after int
	share         float32
}

func newScored(g *grid, scores Scores) *scored {
	s := &scored{grid: g, scores: scores, priors: make([]float32, g.classes*g.cells()), best: make([]uint8, g.cells()), weights: perWorker[uint8](g.workspace, g.cells())}
	for x := range g.width {
		s.columns = append(s.columns, s.tapAt(x, g.pyramid.levels[0].width, scores.Width))
	}
	for range g.team.Size() {
		s.samples = append(s.samples, newSample(g.kernels, mixtureSamples))
	}
	s.resampleJob, s.fitJob, s.byScores = s.resampleRows, s.fitClasses, s.scoreCosts
	return s
}

func (s *scored) tapAt(cell, pixels, places int) tap {
	at := math.Ldexp(float64(cell)+0.5, s.level)*float64(places)/float64(pixels) - 0.5
	at = min(max(at, 0), float64(places-1))
	return tap{int(at), min(int(at)+1, places-1), float32(at - math.Floor(at))}
}

func (s *scored) label(bool) error {
	s.team.Split(s.height, s.resampleJob)
	if s.sawNaN.Swap(false) {
		return errors.New("the scores hold NaN; replace it with a low score")
	}
	s.watch.Lap("costs")
	s.team.Split(s.classes, s.fitJob)
	s.watch.Lap("fit")
	return s.solve(s.byScores)
}

func (s *scored) scoreCosts(dst []float32, worker, y int) {
	s.colorCosts(dst, worker, y, growOutlier, scoreColorShare)
	s.kernels.addPositive(0, len(dst), dst, rowsOf(s.grid, s.priors, y), 1)
}

func (s *scored) resampleRows(worker, from, to int) {
	raw, classes := s.raw[worker], s.classes
	at := func(y, x int) []float32 { return s.scores.Values[(y*s.scores.Width+x)*classes:][:classes] }
	for y := from; y < to; y++ {
		row := s.tapAt(y, s.pyramid.levels[0].height, s.scores.Height)
		for x, column := range s.columns {
			a, b, c, d := at(row.before, column.before), at(row.before, column.after), at(row.after, column.before), at(row.after, column.after)
			highest := float32(-unbounded)
			for class := range classes {
				score := blend(blend(a[class], b[class], column.share), blend(c[class], d[class], column.share), row.share)
				if math.IsNaN(float64(score)) {
					s.sawNaN.Store(true)
					return
				}
				if score > highest {
					highest, s.best[y*s.width+x] = score, uint8(class)
				}
				raw[class*s.width+x] = -score
			}
		}
		if s.scores.Probabilities {
			s.kernels.negatedLog(0, len(raw), raw)
		}
		s.kernels.aboveLeast(0, s.width, rowsOf(s.grid, s.priors, y), raw, s.width, classes, scoreCap, 1)
	}
}

func blend(a, b, share float32) float32 {
	a, b = min(max(a, -largestLogit), largestLogit), min(max(b, -largestLogit), largestLogit)
	return a + share*(b-a)
}

func (s *scored) fitClasses(worker, from, to int) {
	weights := s.weights[worker]
	for class := from; class < to; class++ {
		for i, best := range s.best {
			weights[i] = uint8(count(int(best) == class))
		}
		s.samples[worker].fit(&s.colors[class], s.grid, weights)
	}
}

// negatedLog turns -p into -ln p, to 0.01.
//
//saddle:kernel float32
func negatedLog(from, to int, values []float32) {
	for x := from; x < to; x++ {
		bits := math.Float32bits(max(-values[x], 1e-9))
		fraction := math.Float32frombits(bits&0x7fffff|0x3f800000) - 1
		values[x] = -math.Ln2 * (float32(int32(bits>>23)-127) + fraction*(1.345-0.345*fraction))
	}
}
