package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// minTemperature keeps costs over the temperature inside float32's range when the weights are 0.
const minTemperature = 1e-20

// dualSchedule holds the step sizes of Nesterov's method (Lellmann and Schnörr §6.2) on the dual
// problem smoothed by the entropy (Bae, Yuan and Tai §3), for one factor or several.
type dualSchedule struct {
	factors   []*term
	diameter2 float64
	entropy   float64 // the largest that a relaxed solution can have

	sharpness, step, share, momentum float32
}

func newDualSchedule(w *workspace) dualSchedule {
	s := dualSchedule{factors: w.terms}
	for _, t := range w.terms {
		s.diameter2 += t.diameter2()
		s.entropy += float64(w.width*w.height) * math.Log(float64(t.labels))
	}
	return s
}

// spread2 is the largest ‖p‖² of all dual fields together.
func (s *dualSchedule) spread2() (sum float64) {
	for _, t := range s.factors {
		sum += t.spread2
	}
	return sum
}

// temperature balances the error of smoothing against that of stopping early.
func (s *dualSchedule) temperature(iterations int) float64 {
	return max(2*math.Sqrt(s.diameter2*s.spread2()/s.entropy)/float64(iterations+1), minTemperature)
}

func (s *dualSchedule) aPriori(iterations int) float64 {
	return 2 * s.temperature(iterations) * s.entropy
}

func (s *dualSchedule) begin(iterations int) {
	temperature := s.temperature(iterations)
	s.sharpness, s.step = float32(math.Log2E/temperature), float32(temperature/(2*s.diameter2))
}

func (s *dualSchedule) advance(k int) { s.share, s.momentum = 2/float32(k+2), float32(k)/float32(k+3) }

// ascend takes one step at row y. The field latest is A times the latest softmax, and q is the
// dual field p extrapolated.
func (s *dualSchedule) ascend(t *term, p, q, latest field, y int) {
	row := q.row(y)
	t.addGradient(row, latest, y, s.step)
	t.project(row, y)
	t.run.extrapolate(0, len(row), row, p.row(y), s.momentum)
}

// nesterovDual is the method for one factor. The relaxed solution is a weighted mean of the softmaxes.
type nesterovDual struct {
	*pair
	dualSchedule
	q, latest            field
	primalStep, dualStep team.Job
}

func newNesterovDual(w *workspace) method {
	if len(w.terms) > 1 {
		return newProductDual(w)
	}
	t := w.terms[0]
	m := &nesterovDual{pair: newPair(t), dualSchedule: newDualSchedule(w), q: t.newDual(), latest: t.newField(t.channels)}
	m.primalStep, m.dualStep = eachRow(m.primal), eachRow(m.dual)
	return m
}

func (m *nesterovDual) start(iterations int, warm bool) {
	m.begin(iterations)
	if !warm {
		clear(m.p.data)
	}
	copy(m.q.data, m.p.data)
	clear(m.u.data)
}

func (m *nesterovDual) iterate(k int) {
	m.advance(k)
	m.pass(m.primalStep)
	m.pass(m.dualStep)
}

func (m *nesterovDual) primal(worker, y int) {
	u := m.shiftedCosts(worker, m.q, y)
	m.run.softminAndMean(0, m.stride, u, m.u.row(y), m.labels, m.stride, m.sharpness, m.share)
	m.liftInto(m.latest.row(y), u)
}

func (m *nesterovDual) dual(_, y int) { m.ascend(m.term, m.p, m.q, m.latest, y) }
