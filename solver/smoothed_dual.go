package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// SmoothedDual is Algorithm 1 of Bae, Yuan and Tai, "Global Minimization for Continuous Multiphase
// Partitioning Problems Using a Dual Approach".
const SmoothedDual Method = "smoothed-dual"

// smoothedDual is projected gradient ascent on the dual problem smoothed by the entropy. The paper
// fixes the temperature s, which leaves an error of its own; here it is lowered by annealing.
type smoothedDual struct {
	*pair
	annealing
	// ascent is the dual field that takes the steps: p itself, except on the staggered grid.
	ascent    field
	lifted    field // A·u
	diameter2 float64
	steps     []team.Job
	coupling  team.Job
}

func acceptsSmoothedDual(terms []*term) error {
	if terms[0].form == staggered {
		return acceptsOneFactor(terms)
	}
	return acceptsBalls(terms)
}

func newSmoothedDual(w *workspace) method {
	t := w.terms[0]
	m := &smoothedDual{pair: newPair(t), lifted: t.newField(t.channels), diameter2: t.diameter2()}
	m.ascent, m.steps = m.p, []team.Job{eachRow(m.expect), eachRow(m.maximize)}
	m.coupling = t.eachSum(func(worker, y int, tally []float32) {
		t.run.addDot(0, t.stride, tally, m.shiftedCosts(worker, m.ascent, y), m.u.row(y), t.labels, t.stride)
	})
	if t.form == staggered {
		m.stagger()
	}
	return m
}

func (m *smoothedDual) start(_ int, warm bool) {
	if m.heat(m.meanRadius, warm); !warm {
		clear(m.ascent.data)
	}
}

func (m *smoothedDual) adopt() {
	copy(m.ascent.data, m.p.data)
	m.temperature *= resumedSmoothing
}

func (m *smoothedDual) iterate(k int) {
	if k > 0 && k%annealEvery == 0 {
		// The Lagrangian splits the gap into what more steps would remove and what smoothing causes.
		relaxed, lower := m.bounds()
		lagrangian := m.total(m.coupling)
		m.coolIf(relaxed-lagrangian < lagrangian-lower)
	}
	for _, step := range m.steps {
		m.pass(step)
	}
}

// expect is (26).
func (m *smoothedDual) expect(worker, y int) {
	u := m.shiftedCosts(worker, m.ascent, y)
	clear(m.u.row(y))
	m.run.softminAndMean(0, m.stride, u, m.u.row(y), m.labels, m.stride, float32(math.Log2E/m.temperature), 1)
	m.liftInto(m.lifted.row(y), u)
}

// ascend steps a little short of the limit of stability, which for Potts is the paper's δ = s/2.
func (m *smoothedDual) ascend(_, y int) {
	m.addGradient(m.ascent.row(y), m.lifted, y, float32(0.95*m.temperature/m.diameter2))
}

func (m *smoothedDual) maximize(worker, y int) {
	m.ascend(worker, y)
	m.project(m.ascent.row(y), y)
}

const (
	// annealEvery is the number of iterations between decisions to cool.
	annealEvery = 20
	// resumedSmoothing is the share of its first smoothing that a method takes from a state on. The
	// whole would blur the state away.
	resumedSmoothing = 1.0 / 32
)

// annealing holds the strength of a smoothing, in units of energy.
type annealing struct{ temperature, coldest float64 }

// heat begins a run on dual vectors of the given length. A warm run begins a little above where the
// last one ended, as the costs may have changed.
func (a *annealing) heat(radius float64, warm bool) {
	if a.coldest = 1e-6 * radius; warm {
		a.temperature = max(min(2*a.temperature, radius), a.coldest)
	} else {
		a.temperature = radius
	}
}

func (a *annealing) coolIf(due bool) {
	if due {
		a.temperature = max(0.85*a.temperature, a.coldest)
	}
}
