package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// relaxation lengthens each step. The method converges for any value below 2; this one was tuned.
const relaxation = 1.8

// douglasRachford is Algorithm 3 of Lellmann and Schnörr, over-relaxed. It splits at w = s·Ku, and
// keeps w̄ in the units of p; the scale s gives the dual half a step σ = s²/τ of its own.
type douglasRachford struct {
	*pair
	stiffness    *stiffness
	system       *screenedPoisson
	uBar, wBar   field
	joint, image field // u′ and A·u′
	reflected    field // w̄ - 2p

	tau, sigma                   float32
	project, gather, spread, mix team.Job
}

func newDouglasRachford(w *workspace) method {
	t := w.terms[0]
	m := &douglasRachford{pair: newPair(t), stiffness: newStiffness(t), system: newScreenedPoisson(t), uBar: t.newField(t.labels), wBar: t.newDual(),
		joint: t.newField(t.labels), reflected: t.newDual()}
	if m.image = m.joint; !t.identity() {
		m.image = t.newField(t.channels)
	}
	m.project, m.gather, m.spread, m.mix = eachRow(m.projectRow), eachRow(m.gatherRow), eachRow(m.spreadRow), eachRow(m.mixRow)
	return m
}

// start finds the point (ū, w̄) that would be fixed if u and p were optimal.
func (m *douglasRachford) start(_ int, warm bool) {
	stiffness := m.stiffness.measure()
	m.tau = float32(max(math.Sqrt(stiffness), 1.5) / (m.meanRadius * m.norm))
	m.system.gain = float32(min(max(2.5*stiffness, 1), 8) / (m.norm * m.norm))
	m.sigma = m.system.gain / m.tau
	if !warm {
		m.reset()
	}
	if m.flows != nil {
		m.flows.unstep.fill(m.height, 1/m.sigma)
	}
	copy(m.uBar.data, m.u.data)
	copy(m.wBar.data, m.p.data)
	for y := range m.height {
		m.addAdjoint(0, m.uBar.row(y), m.p, y, -m.tau)
		m.run.addScaled(0, m.wBar.size, m.wBar.row(y), m.differences(0, m.u, y), m.sigma)
	}
}

func (m *douglasRachford) iterate(int) {
	m.pass(m.project)
	m.pass(m.gather)
	m.system.solve()
	m.pass(m.spread)
	m.pass(m.mix)
}

// projectRow does line 6.
func (m *douglasRachford) projectRow(_, y int) {
	p, reflected := m.p.row(y), m.reflected.row(y)
	copy(p, m.wBar.row(y))
	m.constrain(p, y)
	copy(reflected, m.wBar.row(y))
	m.run.addScaled(0, len(p), reflected, p, -2)
}

// gatherRow does line 5, and the right-hand side of line 7.
func (m *douglasRachford) gatherRow(worker, y int) {
	u, b := m.u.row(y), m.joint.row(y)
	copy(u, m.uBar.row(y))
	m.run.addScaled(0, len(u), u, m.costs.row(y), -m.tau)
	m.ontoSimplex(u)
	copy(b, u)
	m.run.combine(0, len(b), b, m.uBar.row(y), 2, -1)
	m.addAdjoint(worker, b, m.reflected, y, m.tau)
	m.system.put(b, y)
}

// spreadRow does line 9.
func (m *douglasRachford) spreadRow(_, y int) {
	joint, uBar := m.joint.row(y), m.uBar.row(y)
	m.system.take(joint, y)
	m.lift(m.image.row(y), joint)
	m.run.addScaled(0, len(uBar), uBar, joint, relaxation)
	m.run.addScaled(0, len(uBar), uBar, m.u.row(y), -relaxation)
}

// mixRow does lines 8 and 10.
func (m *douglasRachford) mixRow(_, y int) {
	wBar := m.wBar.row(y)
	m.run.moveTowards(0, len(wBar), wBar, m.p.row(y), relaxation)
	m.addGradient(wBar, m.image, y, relaxation*m.sigma)
}
