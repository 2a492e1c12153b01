package segment

import (
	"bytes"
	"errors"
	"math"
	"sync/atomic"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

const (
	// scoreCap is the most that a network can say against a class. It is low enough for an edge to
	// draw a boundary from two cells away, however sure the network is.
	scoreCap = 2
	// scoreColorShare weighs the colours that the network's classes have in this image.
	scoreColorShare = 0.35
	scoreBoundary   = 8

	signBit, infinityBits = 1 << 31, 0x7f800000
	// largestLogitBits are those of 65536, which stands in for an infinite logit.
	largestLogitBits = 0x47800000
)

var errNaN = errors.New("the scores hold NaN; replace it with a low score")

// scored is the source that refines a network's classes to the image's colours and edges.
type scored struct {
	*grid
	scores        Scores
	before, after []int32   // for each column of cells, where in a row of scores the places beside it begin
	shares        []float32 // and how near it is to the second
	priors        []float32
	sawNaN        atomic.Bool

	rows    [][]float32 // by worker, as the rest
	flaws   [][]uint8
	samples []*sample
	weights [][]uint8

	resampleJob, fitJob team.Job
	byScores            costRow
}

func newScored(g *grid, scores Scores) *scored {
	s := &scored{
		grid: g, scores: scores, priors: make([]float32, g.classes*g.cells()), weights: perWorker[uint8](g.workspace, g.cells()),
		rows: perWorker[float32](g.workspace, scores.Width*g.classes), flaws: perWorker[uint8](g.workspace, scores.Width*g.classes),
	}
	for x := range g.width {
		before, after, share := s.between(x, g.pyramid.levels[0].width, scores.Width)
		s.before, s.after, s.shares = append(s.before, int32(before*g.classes)), append(s.after, int32(after*g.classes)), append(s.shares, share)
	}
	for range g.team.Size() {
		s.samples = append(s.samples, newSample(g.kernels, mixtureSamples))
	}
	s.resampleJob, s.fitJob, s.byScores = s.resampleRows, s.fitClasses, s.scoreCosts
	return s
}

func (s *scored) label(bool) error {
	s.team.Split(s.height, s.resampleJob)
	if s.sawNaN.Swap(false) {
		return errNaN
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
	raw, row, flaws := s.raw[worker], s.rows[worker], s.flaws[worker]
	for y := from; y < to; y++ {
		above, below, share := s.between(y, s.pyramid.levels[0].height, s.scores.Height)
		s.kernels.blendRows(0, len(row), row, flaws, s.scores.Values[above*len(row):], s.scores.Values[below*len(row):], share)
		if bytes.IndexByte(flaws, 1) >= 0 {
			s.sawNaN.Store(true)
		}
		for class := range s.classes {
			s.kernels.negatedBlend(0, s.width, rowOf(s.grid, raw, class), row[class:], s.before, s.after, s.shares)
		}
		if s.scores.Probabilities {
			s.kernels.negatedLog(0, len(raw), raw)
		}
		s.kernels.aboveLeast(0, s.width, rowsOf(s.grid, s.priors, y), raw, s.width, s.classes, scoreCap, 1)
	}
}

// fitClasses learns each class's colours where the network ranks it first.
func (s *scored) fitClasses(worker, from, to int) {
	const tie = 0.01 // nats above the least cost
	weights := s.weights[worker]
	for class := from; class < to; class++ {
		for y := range s.height {
			s.kernels.trust(0, s.width, rowOf(s.grid, weights, y), classRow(s.grid, s.priors, y, class), tie, 100/tie)
		}
		s.samples[worker].fit(&s.colors[class], s.grid, weights)
	}
}

// blendRows interpolates between two rows of scores, and sets flaws to 1 where one is NaN.
//
//saddle:kernel float32
func blendRows(from, to int, dst []float32, flaws []uint8, above, below []float32, share float32) {
	for x := from; x < to; x++ {
		a, b := math.Float32bits(above[x]), math.Float32bits(below[x])
		flaw := int32(0)
		if max(int32(a&^signBit), int32(b&^signBit)) > infinityBits {
			flaw = 1
		}
		flaws[x] = uint8(flaw)
		dst[x] = finite(a) + share*(finite(b)-finite(a))
	}
}

// finite works on bits, because the instruction sets disagree about the minimum of NaN.
func finite(bits uint32) float32 {
	return math.Float32frombits(bits&signBit | uint32(min(int32(bits&^signBit), largestLogitBits)))
}

//saddle:kernel float32
func negatedBlend(from, to int, dst, row []float32, before, after []int32, shares []float32) {
	for x := from; x < to; x++ {
		a := row[before[x]]
		dst[x] = shares[x]*(a-row[after[x]]) - a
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
