package solver

import "github.com/saddle-vision/saddle/internal/team"

// A pair is a relaxed solution u and a dual field p for a problem of one factor. A method that keeps
// both feasible embeds it, and has its bounds, its relaxed solution and its reparametrized costs.
type pair struct {
	*term
	u, p field

	slack          field // scratch
	energy, lowest team.Job
}

func newPair(t *term) *pair {
	s := &pair{term: t, u: t.newField(t.labels), p: t.newDual(), slack: t.newScratch(t.labels)}
	s.energy = t.eachSum(func(worker, y int, tally []float32) {
		t.run.addDot(0, t.stride, tally, t.costs.row(y), s.u.row(y), t.labels, t.stride)
		t.addVariation(worker, tally, s.u, y)
	})
	s.lowest = t.eachSum(func(worker, y int, tally []float32) {
		t.run.addLeast(0, t.stride, tally, s.reparametrized(worker, y), t.labels, t.stride)
	})
	return s
}

func (s *pair) bounds() (relaxed, lower float64) { return s.total(s.energy), s.total(s.lowest) }

func (s *pair) relaxed(_, y int) []float32 { return s.u.row(y) }

func (s *pair) reparametrized(worker, y int) []float32 { return s.shiftedCosts(worker, s.p, y) }

// shiftedCosts returns the costs plus Kᵀp at row y, in scratch, for any dual field.
func (s *pair) shiftedCosts(worker int, p field, y int) []float32 {
	row := s.slack.row(worker)
	copy(row, s.costs.row(y))
	s.addAdjoint(worker, row, p, y, 1)
	return row
}
