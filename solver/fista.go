package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// FISTA solves a tight model by §4.2 of Zach, Häne and Pollefeys: accelerated ascent on the smoothed
// dual (15). It keeps nothing for each link, so its memory grows with the labels and not their pairs.
const FISTA Method = "fista"

const (
	// firstSmoothing is ε over the mean radius in the first stage. Each stage halves it.
	firstSmoothing = 0.3
	// stageLength scales the iterations of a stage, which grow as 1/ε.
	stageLength = 3
)

// fista maximises over the paper's q exactly, which is a projection onto the simplex and allows longer
// steps, and leaves out the cap of √2 on a link's flow.
//
// The smoothing ε falls in stages, each longer than the last, and the momentum begins anew.
type fista struct {
	*pair
	ahead field // p extrapolated; the gradient there gives u and the links' flows
	old   field // scratch

	lipschitz, smoothing float64 // ε is smoothing times the mean radius
	age                  int     // of the stage
	momentum             float32
	primalStep, dualStep team.Job
}

func newFISTA(w *workspace) method {
	t := w.terms[0]
	d := &dualField{term: t, p: t.newDual()}
	m := &fista{pair: newPairOn(d), ahead: t.newDual(), old: t.newScratch(2 * t.labels), lipschitz: 8 + t.linkNorm()}
	d.flows = newFlows(t, d.p, m.penaltyFlow)
	m.primalStep, m.dualStep = eachRow(m.primal), eachRow(m.dual)
	return m
}

func (m *fista) epsilon() float32 { return float32(m.smoothing * m.meanRadius) }

// start lets a warm run begin one stage before the last one ended, as the costs may have changed.
func (m *fista) start(_ int, warm bool) {
	if m.smoothing = min(2*m.smoothing, firstSmoothing); !warm {
		m.smoothing = firstSmoothing
		clear(m.p.data)
	}
	m.beginStage()
}

func (m *fista) adopt() { m.smoothing *= resumedSmoothing }

func (m *fista) beginStage() {
	m.age = 0
	m.flows.unstep.fill(m.height, 1/m.epsilon())
	copy(m.ahead.data, m.p.data)
	m.pass(m.primalStep)
}

func (m *fista) iterate(int) {
	if float64(m.age)*m.smoothing > stageLength*math.Sqrt(m.lipschitz) {
		m.smoothing /= 2
		m.beginStage()
	}
	m.momentum = float32(m.age) / float32(m.age+3)
	m.age++
	m.pass(m.dualStep)
	m.pass(m.primalStep)
}

func (m *fista) primal(worker, y int) {
	u := m.u.row(y)
	clear(u)
	m.run.addScaled(0, len(u), u, m.shiftedCosts(worker, m.ahead, y), -1/m.epsilon())
	m.ontoSimplex(u)
}

func (m *fista) dual(worker, y int) {
	f, p, old := m.flows, m.ahead.row(y), m.old.row(worker)
	copy(old, p)
	m.addGradient(p, m.u, y, m.epsilon()/float32(m.lipschitz))
	for c, radius := range m.sides {
		for _, l := range m.links {
			m.run.pullLink(0, m.stride, f.at(p, l.from, c), f.at(p, l.to, c), f.at(old, l.from, c), f.at(old, l.to, c), radius.row(y),
				m.components(), f.half, l.length, float32(1/m.lipschitz))
		}
	}
	m.run.extrapolate(0, len(p), p, m.p.row(y), m.momentum)
}

// penaltyFlow returns ε times the gradient of a link's penalty at row y, in scratch.
func (m *fista) penaltyFlow(worker, number, side, y int) []float32 {
	f, l, p := m.flows, m.links[number], m.ahead.row(y)
	flow := f.spare.row(worker)
	m.run.linkExcess(0, m.stride, flow, f.at(p, l.from, side), f.at(p, l.to, side), m.sides[side].row(y), m.components(), f.half, m.stride, l.length)
	return flow
}

// linkExcess sets dst to the part of a−b beyond the link's limit.
//
//saddle:kernel float32
func linkExcess(from, to int, dst, a, b, radius []float32, components, half, stride int, length float32) {
	for x := from; x < to; x++ {
		squares := float32(0)
		for c := range components {
			apart := a[c*half+x] - b[c*half+x]
			squares += apart * apart
		}
		share := shrinking(squares, length*radius[x])
		for c := range components {
			dst[c*stride+x] = share * (a[c*half+x] - b[c*half+x])
		}
	}
}

// pullLink moves a and b towards each other by step times the excess of oldA−oldB.
//
//saddle:kernel float32
func pullLink(from, to int, a, b, oldA, oldB, radius []float32, components, half int, length, step float32) {
	for x := from; x < to; x++ {
		squares := float32(0)
		for c := range components {
			apart := oldA[c*half+x] - oldB[c*half+x]
			squares += apart * apart
		}
		share := step * shrinking(squares, length*radius[x])
		for c := range components {
			pull := share * (oldA[c*half+x] - oldB[c*half+x])
			a[c*half+x] -= pull
			b[c*half+x] += pull
		}
	}
}
