package solver

import "github.com/saddle-vision/saddle/internal/kernel/team"

// A pair is a relaxed solution u and a dual field p for a problem of one factor. A method that keeps
// both feasible embeds it, and has its bounds, its relaxed solution and its reparametrized costs.
type pair struct {
	*dualField
	u field

	slack          field // scratch
	energy, lowest team.Job
}

func newPair(t *term) *pair { return newPairOn(newDualField(t)) }

func newPairOn(d *dualField) *pair {
	t := d.term
	s := &pair{dualField: d, u: t.newField(t.labels), slack: t.newScratch(t.labels)}
	s.energy = t.eachSum(func(worker, y int, tally []float32) {
		t.run.addDot(0, t.stride, tally, t.costs.row(y), s.u.row(y), t.labels, t.stride)
		s.addEnergy(worker, tally, s.u, y)
	})
	s.lowest = t.eachSum(func(worker, y int, tally []float32) {
		t.run.addLeast(0, t.stride, tally, s.reparametrized(worker, y), t.labels, t.stride)
	})
	return s
}

// reset puts u at the centre of the simplex and p at zero.
func (s *pair) reset() {
	s.u.fill(s.height, 1/float32(s.labels))
	s.forget()
}

func (s *pair) bounds() (relaxed, lower float64) {
	s.certify()
	return s.total(s.energy), s.total(s.lowest)
}

func (s *pair) solution() *pair { return s }

func (s *pair) relaxed(_, y int) []float32 { return s.u.row(y) }

func (s *pair) reparametrized(worker, y int) []float32 {
	row := s.costsOf(worker, y)
	s.addSafeShift(worker, row, y)
	return row
}

// shiftedCosts returns the costs plus Kᵀp at row y, in scratch, for any dual field.
func (s *pair) shiftedCosts(worker int, p field, y int) []float32 {
	row := s.costsOf(worker, y)
	s.addAdjoint(worker, row, p, y, 1)
	return row
}

// costsOf returns the costs at row y, in scratch.
func (s *pair) costsOf(worker, y int) []float32 {
	row := s.slack.row(worker)
	copy(row, s.costs.row(y))
	return row
}
