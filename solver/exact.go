package solver

import (
	"slices"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// exactness is the test of Bae, Yuan and Tai (Proposition 1): where every pixel has one least
// reparametrized cost, those labels are the best labeling.
//
// The paper needs an optimal dual field. For any feasible one, a labeling lies above the dual energy
// by at least the margins of its labels, so it is enough that every margin exceeds the gap.
type exactness struct {
	*workspace
	margins field // scratch
	// narrowest has the least margin of each row.
	narrowest []float32
	measure   team.Job
}

// newExactness returns nil for a method without reparametrized costs.
func newExactness(w *workspace, m method) *exactness {
	costs, able := m.(reparametrizing)
	if !able {
		return nil
	}
	e := &exactness{workspace: w, margins: w.newScratch(1), narrowest: make([]float32, w.height)}
	e.measure = w.eachSum(func(worker, y int, least []float32) {
		row, margins := costs.reparametrized(worker, y), e.margins.row(worker)
		w.run.leastAndMargin(0, w.stride, least, margins, row, len(row)/w.stride, w.stride)
		e.narrowest[y] = slices.Min(margins[:w.width])
	})
	return e
}

// proves reports whether every other labeling costs more than one of the given energy.
func (e *exactness) proves(energy float64) bool {
	if e == nil {
		return false
	}
	const rounding = 1e-6 // of an energy: about eight times the precision of float32
	energy -= e.offset
	gap := max(energy-e.total(e.measure), 0) + rounding*energy
	return float64(slices.Min(e.narrowest)) > gap
}

// leastAndMargin finds the least of two or more lines, and how far above it the next one is.
//
//saddle:kernel float32
func leastAndMargin(from, to int, least, margin, row []float32, lines, stride int) {
	for x := from; x < to; x++ {
		low, next := row[x], float32(aboveAllCosts)
		for i := 1; i < lines; i++ {
			value := row[i*stride+x]
			next = min(next, max(low, value))
			low = min(low, value)
		}
		least[x] = low
		margin[x] = next - low
	}
}
