package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// productNesterov is Algorithm 2 of Lellmann and Schnörr for a product of label axes. It smooths the
// regularizers in the same way, but measures distances on the simplex by the entropy. The point z that
// sums up all gradients is then a softmax of c + Kᵀp, u is a weighted mean of those points, and only
// their marginals need to be kept.
type productNesterov struct {
	*product
	schedule        dualSchedule // for the sizes of the sets
	liftedX, centre []field      // one for each factor

	mu                    float64
	share, mix, sharpness float32
	dualStep, primalStep  team.Job
}

func newProductNesterov(w *workspace) method {
	m := &productNesterov{product: newProduct(w), schedule: newDualSchedule(w)}
	for _, t := range w.terms {
		m.liftedX, m.centre = append(m.liftedX, t.newField(t.channels)), append(m.centre, t.newDual())
	}
	m.dualStep, m.primalStep = eachRow(m.dual), eachRow(m.primal)
	return m
}

// lipschitz2 is ‖K‖², with the 1-norm on each pixel's simplex.
func (m *productNesterov) lipschitz2() float64 { return 2 * m.schedule.diameter2 }

// totalWeight sums the weights (k+1)/2 of the first gradients.
func totalWeight(iterations int) float64 { return float64(iterations) * float64(iterations+1) / 4 }

// smoothing returns the μ that makes the two parts of the bound equal.
func (m *productNesterov) smoothing(iterations int) float64 {
	return min(math.Sqrt(2*m.lipschitz2()*m.schedule.entropy/(m.schedule.spread2()*totalWeight(iterations))), maxSmoothing/float64(iterations))
}

func (m *productNesterov) aPriori(iterations int) float64 {
	mu := m.smoothing(iterations)
	return mu*m.schedule.spread2()/2 + m.lipschitz2()*m.schedule.entropy/(mu*totalWeight(iterations))
}

func (m *productNesterov) start(iterations int, warm bool) {
	m.mu = m.smoothing(iterations)
	for i, d := range m.duals {
		if !warm {
			d.forget()
		}
		copy(m.centre[i].data, d.p.data)
		clear(m.liftedX[i].data) // like the centre of the simplex, it has no gradient
	}
	clear(m.mean.data)
}

func (m *productNesterov) iterate(k int) {
	m.share, m.mix = 2/float32(k+2), 2/float32(k+3)
	m.sharpness = float32(math.Log2E * totalWeight(k+1) * m.mu / m.lipschitz2())
	m.pass(m.dualStep)
	m.pass(m.primalStep)
}

// dual moves p towards the dual field that is best for x.
func (m *productNesterov) dual(worker, y int) {
	for i, d := range m.duals {
		v := d.gradient.row(worker)
		copy(v, m.centre[i].row(y))
		d.addGradient(v, m.liftedX[i], y, float32(1/m.mu))
		d.project(v, y)
		m.run.moveTowards(0, len(v), d.p.row(y), v, m.share)
	}
}

// primal moves u towards z, and takes the next x between the two.
func (m *productNesterov) primal(worker, y int) {
	x := m.softmin(worker, y, m.safeShifts(worker, y), m.sharpness, m.share)
	m.run.moveTowards(0, len(x), x, m.mean.row(y), 1-m.mix)
	for i, t := range m.terms {
		t.liftInto(m.liftedX[i].row(y), t.own(x))
	}
}
