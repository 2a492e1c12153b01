package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// maxSmoothing keeps the summed gradients inside float32's range when the weights are 0. It limits μ
// times the number of iterations.
const maxSmoothing = 1e15

// nesterov is Algorithm 2 of Lellmann and Schnörr, whose N is one less than the number of iterations.
// Its centres c₁ and c₂ are those of the sets or, in a warm start, the last solution.
type nesterov struct {
	*pair
	x, liftedX field
	sum        field // Gᵏ·μ/‖L‖² - c₁
	v, centre  field // V and c₂
	warm       bool  // otherwise c₂ is 0

	lipschitz2, simplex2    float64 // ‖L‖² and r₁²
	sharpness, step, weight float32
	share, mix              float32
	dualStep, primalStep    team.Job
}

func newNesterov(w *workspace) method {
	if len(w.terms) > 1 {
		return newProductNesterov(w)
	}
	t := w.terms[0]
	m := &nesterov{pair: newPair(t), x: t.newField(t.labels), sum: t.newField(t.labels), v: t.newDual(), centre: t.newDual(),
		lipschitz2: 8 * t.norm * t.norm, simplex2: float64(t.width*t.height) * (1 - 1/float64(t.labels))}
	if m.liftedX = m.x; !t.identity() {
		m.liftedX = t.newField(t.channels)
	}
	m.dualStep, m.primalStep = eachRow(m.dual), eachRow(m.primal)
	return m
}

// smoothing returns μ.
func (m *nesterov) smoothing(iterations int) float64 {
	return min(2*math.Sqrt(m.lipschitz2*m.simplex2/m.spread2), maxSmoothing) / float64(iterations)
}

// aPriori is Proposition 8: its two halves add up to 2·r₁·r₂·‖L‖/iterations.
func (m *nesterov) aPriori(iterations int) float64 {
	mu, n := m.smoothing(iterations), float64(iterations)
	return mu*m.spread2/2 + 2*m.lipschitz2*m.simplex2/(mu*n*n)
}

func (m *nesterov) start(iterations int, warm bool) {
	mu := m.smoothing(iterations)
	m.sharpness, m.step = float32(1/mu), float32(mu/m.lipschitz2)
	if m.warm = warm; warm {
		copy(m.centre.data, m.p.data)
		clear(m.p.data)
	} else {
		m.reset()
	}
	copy(m.x.data, m.u.data)
	clear(m.sum.data)
	for y := range m.height {
		m.run.addScaled(0, m.u.size, m.sum.row(y), m.u.row(y), -1)
		m.lift(m.liftedX.row(y), m.x.row(y))
	}
}

func (m *nesterov) iterate(k int) {
	m.share, m.weight, m.mix = 2/float32(k+2), m.step*float32(k+1)/2, 2/float32(k+3)
	m.pass(m.dualStep)
	m.pass(m.primalStep)
}

// dual does lines 6 to 8.
func (m *nesterov) dual(_, y int) {
	v := m.v.row(y)
	if m.warm {
		copy(v, m.centre.row(y))
	} else {
		clear(v)
	}
	m.addGradient(v, m.liftedX, y, m.sharpness)
	m.project(v, y)
	m.run.moveTowards(0, len(v), m.p.row(y), v, m.share)
}

// primal does lines 9 to 13.
func (m *nesterov) primal(worker, y int) {
	gradient, u, x, sum := m.shiftedCosts(worker, m.v, y), m.u.row(y), m.x.row(y), m.sum.row(y)
	copy(u, x)
	m.run.addScaled(0, len(u), u, gradient, -m.step)
	m.ontoSimplex(u)
	m.run.addScaled(0, len(sum), sum, gradient, m.weight)
	// The projection ignores what the labels have in common, and without it the sum stays precise.
	m.run.subtractLeast(0, m.stride, sum, m.tally.row(worker), m.labels, m.stride)
	m.run.combine(0, len(x), x, sum, 0, -1)
	m.ontoSimplex(x)
	m.run.moveTowards(0, len(x), x, u, 1-m.mix)
	m.lift(m.liftedX.row(y), x)
}
