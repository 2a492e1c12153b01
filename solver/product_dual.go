package solver

import "github.com/saddle-vision/saddle/internal/kernel/team"

// productDual is Nesterov's method on the smoothed dual for a product of label axes.
type productDual struct {
	*product
	dualSchedule
	q, latest            []field // one for each factor
	primalStep, dualStep team.Job
}

func acceptsProductOfBalls(terms []*term) error {
	for i := range terms {
		if err := acceptsBalls(terms[i : i+1]); err != nil {
			return err
		}
	}
	return nil
}

func newProductDual(w *workspace) method {
	m := &productDual{product: newProduct(w), dualSchedule: newDualSchedule(w)}
	for _, t := range w.terms {
		m.q, m.latest = append(m.q, t.newDual()), append(m.latest, t.newField(t.channels))
	}
	m.primalStep, m.dualStep = eachRow(m.primal), eachRow(m.dual)
	return m
}

func (m *productDual) start(iterations int, warm bool) {
	m.begin(iterations)
	for i, d := range m.duals {
		if !warm {
			d.forget()
		}
		copy(m.q[i].data, d.p.data)
	}
	clear(m.mean.data)
}

func (m *productDual) iterate(k int) {
	m.advance(k)
	m.pass(m.primalStep)
	m.pass(m.dualStep)
}

func (m *productDual) primal(worker, y int) {
	shifts := m.noShifts(worker)
	for i, t := range m.terms {
		t.addAdjoint(worker, t.own(shifts), m.q[i], y, 1)
	}
	marginals := m.softmin(worker, y, shifts, m.sharpness, m.share)
	for i, t := range m.terms {
		t.liftInto(m.latest[i].row(y), t.own(marginals))
	}
}

func (m *productDual) dual(_, y int) {
	for i, d := range m.duals {
		m.ascend(d.term, d.p, m.q[i], m.latest[i], y)
	}
}
