package solver

import "github.com/saddle-vision/saddle/internal/kernel/team"

// admm is the alternating direction method of multipliers on a network (Sun, Tai and Yuan §3.1,
// §3.2). The flow takes one projected gradient step on the augmented Lagrangian; then the sinks, the
// source and the multipliers follow.
type admm struct {
	*network
	// rho over-relaxes the flows and r the multipliers. The classical method has neither.
	rho, r  float32
	penalty float32 // the paper's c
	pull    field   // A·(multiplier/c − imbalance), whose gradient moves the flow

	spread, drain team.Job
}

// edgeGain raises the penalty where edges have weights: boundaries follow the cheap ones, so their flows are
// smaller than the mean weight suggests. It was tuned on two of the pictures of benchmarks/maxflow.py.
const edgeGain = 2.5

func newClassicalADMM(w *workspace) method         { return newADMM(w, 0, 0) }
func newFortinGlowinskiADMM(w *workspace) method   { return newADMM(w, 1, 1.618) }
func newEcksteinBertsekasADMM(w *workspace) method { return newADMM(w, overRelaxation, 1) }

func newADMM(w *workspace, rho, r float32) *admm {
	m := &admm{network: newNetwork(w.terms[0]), rho: rho, r: r}
	m.pull = w.newField(m.layer.channels)
	m.spread, m.drain = eachRow(m.spreadRow), eachRow(m.drainRow)
	return m
}

func (m *admm) start(_ int, warm bool) {
	m.penalty = 0.15 / m.flowScale() // the paper has 0.3 for α = 0.5
	if m.oneLayer() && m.Edges != nil {
		m.penalty *= edgeGain
	}
	if !warm {
		m.reset()
	}
}

func (m *admm) iterate(int) {
	m.pass(m.drain)
	m.pass(m.spread)
}

func (m *admm) spreadRow(_, y int) {
	flow := m.flow.row(y)
	m.layer.addGradient(flow, m.pull, y, m.reach()/8)
	m.layer.project(flow, y)
}

func (m *admm) drainRow(worker, y int) {
	row, u, sink, source := m.inflow(worker, m.flow, y), m.multiplier.row(y), m.sink.row(y), m.source.row(y)
	sinkLimit, sourceLimit := m.capacities(y)
	if m.rho == 0 {
		m.run.drainInTurn(0, m.stride, row, u, sink, source, sinkLimit, sourceLimit, m.layer.labels, m.stride, m.penalty)
	} else {
		m.run.drainAtOnce(0, m.stride, row, u, sink, source, sinkLimit, sourceLimit, m.layer.labels, m.stride, m.penalty, m.rho, m.r)
	}
	m.layer.liftInto(m.pull.row(y), row)
}

// drainInTurn maximises over the sinks and then over the source, and updates the multipliers u. The
// row comes as Kᵀflow and leaves as u/c less the imbalance.
//
//saddle:kernel float32
func drainInTurn(from, to int, row, u, sink, source, sinkLimit, sourceLimit []float32, layers, stride int, c float32) {
	for x := from; x < to; x++ {
		old, inverse := source[x], 1/c
		sum := inverse
		for i := range layers {
			wanted := inverse*u[i*stride+x] - row[i*stride+x]
			drained := min(old+wanted, sinkLimit[i*stride+x])
			sink[i*stride+x] = drained
			sum += drained - wanted
		}
		drawn := min(sum/float32(layers), sourceLimit[x])
		source[x] = drawn
		for i := range layers {
			imbalance := row[i*stride+x] + sink[i*stride+x] - drawn
			share := u[i*stride+x] - c*imbalance
			u[i*stride+x] = share
			row[i*stride+x] = inverse*share - imbalance
		}
	}
}

// drainAtOnce is drainInTurn with one step for sinks and source together, under the diagonal
// preconditioner (3.19).
//
//saddle:kernel float32
func drainAtOnce(from, to int, row, u, sink, source, sinkLimit, sourceLimit []float32, layers, stride int, c, rho, r float32) {
	for x := from; x < to; x++ {
		old, inverse := source[x], 1/c
		sum := inverse
		for i := range layers {
			before, share := sink[i*stride+x], u[i*stride+x]
			imbalance := rho * (row[i*stride+x] + before - old)
			slope := imbalance - inverse*share
			drained := min(before-0.5*slope, sinkLimit[i*stride+x])
			sink[i*stride+x] = drained
			u[i*stride+x] = share - r*c*(imbalance+(drained-before))
			sum += slope
		}
		drawn := min(old+sum/float32(2*layers), sourceLimit[x])
		source[x] = drawn
		for i := range layers {
			share := u[i*stride+x] + r*c*(drawn-old)
			u[i*stride+x] = share
			row[i*stride+x] = inverse*share - (row[i*stride+x] + sink[i*stride+x] - drawn)
		}
	}
}
