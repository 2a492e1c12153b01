package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/team"
)

// nesterovDual is Nesterov's method (Lellmann and Schnörr §6.2) on the dual problem smoothed by the
// entropy (Bae, Yuan and Tai §3). The relaxed solution is a weighted mean of the softmaxes.
type nesterovDual struct {
	*pair
	ahead     field // the extrapolated dual field
	latest    field // A times the latest softmax
	diameter2 float64

	sharpness, step, share, momentum float32
	primalStep, dualStep             team.Job
}

func newNesterovDual(w *workspace) method {
	t := w.terms[0]
	m := &nesterovDual{pair: newPair(t), ahead: t.newDual(), latest: t.newField(t.channels), diameter2: t.diameter2()}
	m.primalStep, m.dualStep = eachRow(m.primal), eachRow(m.dual)
	return m
}

// entropy is the largest that a relaxed solution can have.
func (m *nesterovDual) entropy() float64 {
	return float64(m.width*m.height) * math.Log(float64(m.labels))
}

// temperature balances the error of smoothing against that of stopping early.
func (m *nesterovDual) temperature(iterations int) float64 {
	return max(2*math.Sqrt(m.diameter2*m.spread2/m.entropy())/float64(iterations+1), minTemperature)
}

// minTemperature keeps costs over the temperature inside float32's range when the weights are 0.
const minTemperature = 1e-20

func (m *nesterovDual) aPriori(iterations int) float64 {
	return 2 * m.temperature(iterations) * m.entropy()
}

func (m *nesterovDual) start(iterations int, warm bool) {
	temperature := m.temperature(iterations)
	m.sharpness, m.step = float32(math.Log2E/temperature), float32(temperature/(2*m.diameter2))
	if !warm {
		clear(m.p.data)
	}
	copy(m.ahead.data, m.p.data)
	clear(m.u.data)
}

func (m *nesterovDual) iterate(k int) {
	m.share, m.momentum = 2/float32(k+2), float32(k)/float32(k+3)
	m.pass(m.primalStep)
	m.pass(m.dualStep)
}

func (m *nesterovDual) primal(worker, y int) {
	u := m.shiftedCosts(worker, m.ahead, y)
	m.run.softminAndMean(0, m.stride, u, m.u.row(y), m.labels, m.stride, m.sharpness, m.share)
	m.liftInto(m.latest.row(y), u)
}

func (m *nesterovDual) dual(_, y int) {
	ahead := m.ahead.row(y)
	m.addGradient(ahead, m.latest, y, m.step)
	m.project(ahead, y)
	m.run.extrapolate(0, len(ahead), ahead, m.p.row(y), m.momentum)
}
