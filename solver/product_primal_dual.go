package solver

import (
	"math"
	"slices"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

const (
	productBalance = 2 // the balance of an ascent, which trades primal against dual steps; tuned
	// For about this many iterations the mean weighs later steps more, and so forgets the cold start.
	forgetting = 300
	// A softmax sharper than this many steps magnifies the rounding of float32 by more than it gains.
	mostSteps = 12_000
)

// productPrimalDual solves the saddle point problem (6.7) of Goldluecke, Strekalovskiy and Cremers by
// the primal-dual method, with the multipliers of §6.2 for the tight regularizers.
//
// The paper keeps a multiplier μ for every label of the product, or finds them by inner iterations.
// Here the step in μ is measured by the entropy, so it multiplies μ by exp(−τ·(c + Σ Kᵀp)). After any
// number of steps μ is a softmax of the costs plus the mean of the shifts, and that mean is the state.
type productPrimalDual struct {
	*product
	ascents []*ascent
	ahead   []field // A times the extrapolated marginals of each factor
	// average is that of the shifts, and lost what rounding took from it: late steps are tiny.
	average, lost field

	// sharpness is the sum of the steps so far, and share the latest step's part in it.
	step, sharpness, share float64
	primalStep, dualStep   team.Job
}

func newProductPrimalDual(w *workspace) method {
	m := &productPrimalDual{product: newProduct(w)}
	m.average, m.lost = w.newField(m.last.first+m.last.labels), w.newField(m.last.first+m.last.labels)
	for _, d := range m.duals {
		m.ascents, m.ahead = append(m.ascents, newAscent(d, false)), append(m.ahead, w.newField(d.channels))
	}
	m.primalStep, m.dualStep = eachRow(m.primal), eachRow(m.dual)
	return m
}

func (m *productPrimalDual) start(_ int, warm bool) {
	stiffness := minTemperature
	for _, a := range m.ascents {
		a.start(productBalance, warm)
		// By Pinsker's inequality, the entropy bounds a change of A·u through the labels' diameter.
		stiffness += productBalance * float64(slices.Max(a.load.data)) * a.diameter2() / (4 * a.norm * a.norm)
	}
	if m.step = 1 / stiffness; !warm {
		m.sharpness = 0
		clear(m.average.data)
		clear(m.lost.data)
		clear(m.mean.data)
	}
}

func (m *productPrimalDual) iterate(k int) {
	m.sharpness = m.sharpness*(1-forgetting/(float64(k+2)*float64(k+forgetting))) + m.step
	m.sharpness = min(m.sharpness, mostSteps*m.step)
	m.share = m.step / m.sharpness
	m.pass(m.primalStep)
	m.pass(m.dualStep)
}

func (m *productPrimalDual) primal(worker, y int) {
	shifts, average := m.noShifts(worker), m.average.row(y)
	for _, a := range m.ascents {
		a.addShift(worker, a.own(shifts), y)
	}
	m.run.moveCompensated(0, len(average), average, m.lost.row(y), shifts, float32(m.share))
	marginals := m.softmin(worker, y, average, float32(math.Log2E*m.sharpness), 0)
	m.run.extrapolate(0, len(marginals), marginals, m.mean.row(y), 1)
	for i, t := range m.terms {
		t.liftInto(m.ahead[i].row(y), t.own(marginals))
	}
}

func (m *productPrimalDual) dual(worker, y int) {
	for i, a := range m.ascents {
		a.climb(worker, y, m.ahead[i])
	}
}

// moveCompensated is moveTowards with Kahan's summation.
//
//saddle:kernel float32
func moveCompensated(from, to int, dst, lost, target []float32, share float32) {
	for x := from; x < to; x++ {
		old := dst[x]
		change := share*(target[x]-old) + lost[x]
		moved := old + change
		dst[x] = moved
		lost[x] = change - (moved - old)
	}
}
