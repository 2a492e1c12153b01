package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// primalDual is Algorithm 1 of Lellmann and Schnörr.
type primalDual struct {
	*pair
	ascent               *ascent
	ahead                field // A times the extrapolated u
	stiffness            *stiffness
	step                 float32
	dualStep, primalStep team.Job
}

func newPrimalDual(w *workspace) method {
	if len(w.terms) > 1 {
		return newProductPrimalDual(w)
	}
	return buildPrimalDual(w.terms[0], false)
}

func newPrimalDualDykstra(w *workspace) method { return buildPrimalDual(w.terms[0], true) }

func buildPrimalDual(t *term, dykstra bool) *primalDual {
	m := &primalDual{pair: newPair(t), stiffness: newStiffness(t), ahead: t.newField(t.channels)}
	m.ascent = newAscent(m.dualField, dykstra)
	m.dualStep, m.primalStep = eachRow(func(worker, y int) { m.ascent.climb(worker, y, m.ahead) }), eachRow(m.primal)
	return m
}

func (m *primalDual) start(_ int, warm bool) {
	if !warm {
		m.reset()
	}
	balance := min(4/math.Sqrt(m.stiffness.measure()), 1.3)
	if m.Kind == Huber {
		balance *= 4 // its dual vectors grow along the whole chain
	}
	m.step = float32(1 / balance)
	m.ascent.start(balance, warm)
	for y := range m.height {
		m.liftInto(m.ahead.row(y), m.u.row(y))
	}
}

func (m *primalDual) iterate(int) {
	m.pass(m.dualStep)
	m.pass(m.primalStep)
}

func (m *primalDual) primal(worker, y int) {
	row, u := m.costsOf(worker, y), m.u.row(y)
	m.ascent.addShift(worker, row, y)
	m.run.descendLines(0, m.stride, row, u, m.ascent.load.row(y), m.labels, m.stride, m.step)
	m.ontoSimplex(row)
	m.run.extrapolate(0, len(row), row, u, 1)
	m.liftInto(m.ahead.row(y), row)
}
