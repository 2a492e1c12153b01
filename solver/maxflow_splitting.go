package solver

import "github.com/saddle-vision/saddle/internal/kernel/team"

// flowSplitting is the relaxed, preconditioned Douglas-Rachford method on a network (Sun, Tai and
// Yuan §3.1.3, §3.2.3). One symmetric red-black Gauss-Seidel sweep for −Δ + layers + 1 stands in for
// the linear solve.
//
// It keeps the paper's ȳ + τKu in the place of ȳ, whose imbalance is then the residual of the linear
// step. The paper's σ cancels.
type flowSplitting struct {
	*network
	tau   float32
	loose field // the flow before its projection
	// colours has two lines a row: one over the diagonal at the red pixels, and at the black ones.
	colours field
	// The sweep for the multipliers' change: its right side, and the values after each colour.
	residual, red, black field
	// A times the multipliers, and times their change.
	lifted, liftedChange field

	steps []team.Job
}

func newFlowSplitting(w *workspace) method {
	m := &flowSplitting{network: newNetwork(w.terms[0]), colours: w.newField(2)}
	layers, channels := m.layer.labels, m.layer.channels
	m.loose, m.lifted, m.liftedChange = m.layer.newDual(), w.newField(channels), w.newField(channels)
	m.residual, m.red, m.black = w.newField(layers), w.newField(layers), w.newField(layers)
	m.steps = []team.Job{eachRow(m.sweepRed), eachRow(m.sweepBlack), eachRow(m.drain), eachRow(m.spread)}
	return m
}

func (m *flowSplitting) start(_ int, warm bool) {
	// The paper has τ = 1 for two labels and 0.4 for more, with α = 0.5.
	if m.tau = 0.8 * m.flowScale(); m.oneLayer() {
		m.tau = 2 * m.flowScale()
	}
	if warm {
		return
	}
	m.reset()
	clear(m.loose.data)
	for y := range m.height {
		for x := range m.width {
			neighbours := min(x, 1) + min(y, 1) + min(m.width-1-x, 1) + min(m.height-1-y, 1)
			m.line(m.colours.row(y), (x+y)%2)[x] = 1 / float32(neighbours+m.layer.labels+1)
		}
	}
}

func (m *flowSplitting) adopt() {
	m.network.adopt()
	copy(m.loose.data, m.flow.data)
}

func (m *flowSplitting) iterate(int) {
	for _, step := range m.steps {
		m.pass(step)
	}
}

func (m *flowSplitting) sweepRed(worker, y int) {
	m.run.startSweep(0, m.stride, m.residual.row(y), m.red.row(y), m.inflow(worker, m.loose, y),
		m.sink.row(y), m.source.row(y), m.colours.row(y), m.layer.labels, m.stride, -1/m.tau)
}

func (m *flowSplitting) sweepBlack(_, y int) { m.sweep(m.black.row(y), m.red, y, 1) }

// sweep sets dst to row y of src, with the pixels of one colour solved for given their neighbours.
func (m *flowSplitting) sweep(dst []float32, src field, y, colour int) {
	m.run.gaussSeidel(0, m.stride, dst, m.residual.row(y), src.row(y), src.shifted(y, -1), src.shifted(y, 1),
		src.row(y-1), src.row(y+1), m.line(m.colours.row(y), colour), m.layer.labels, m.stride)
}

func (m *flowSplitting) drain(worker, y int) {
	change, u := m.balance.row(worker), m.multiplier.row(y)
	m.sweep(change, m.black, y, 0)
	sinkLimit, sourceLimit := m.capacities(y)
	m.run.reflectDrains(0, m.stride, u, m.sink.row(y), m.source.row(y), change, sinkLimit, sourceLimit, m.layer.labels, m.stride, m.tau)
	m.layer.liftInto(m.lifted.row(y), u)
	m.layer.liftInto(m.liftedChange.row(y), change)
}

func (m *flowSplitting) spread(_, y int) {
	loose, flow, step := m.loose.row(y), m.flow.row(y), m.tau*m.reach()
	m.layer.addGradient(loose, m.liftedChange, y, step)
	copy(flow, loose)
	m.layer.addGradient(flow, m.lifted, y, step)
	m.layer.project(flow, y)
	m.run.moveTowards(0, len(loose), loose, flow, overRelaxation)
}

// startSweep sets residual to scale times the imbalance, and solves for the red pixels from zero.
//
//saddle:kernel float32
func startSweep(from, to int, residual, dst, inflow, sink, source, red []float32, layers, stride int, scale float32) {
	for x := from; x < to; x++ {
		drawn, inverse := source[x], red[x]
		for i := range layers {
			value := scale * (inflow[i*stride+x] + sink[i*stride+x] - drawn)
			residual[i*stride+x] = value
			dst[i*stride+x] = inverse * value
		}
	}
}

// gaussSeidel solves for the pixels where colour, which is one over the diagonal, is not 0.
//
//saddle:kernel float32
func gaussSeidel(from, to int, dst, residual, here, left, right, above, below, colour []float32, layers, stride int) {
	for x := from; x < to; x++ {
		inverse := colour[x]
		for i := range layers {
			value := here[i*stride+x]
			if inverse > 0 {
				value = inverse * (residual[i*stride+x] + left[i*stride+x] + right[i*stride+x] + above[i*stride+x] + below[i*stride+x])
			}
			dst[i*stride+x] = value
		}
	}
}

// reflectDrains adds the change to the multipliers u, and takes the sinks' and the source's steps of
// (3.33).
//
//saddle:kernel float32
func reflectDrains(from, to int, u, sink, source, change, sinkLimit, sourceLimit []float32, layers, stride int, tau float32) {
	for x := from; x < to; x++ {
		drawn, missing := source[x], float32(1)
		for i := range layers {
			share, moved := u[i*stride+x]+change[i*stride+x], tau*change[i*stride+x]
			drained := sink[i*stride+x] + moved
			u[i*stride+x] = share
			sink[i*stride+x] = drained + overRelaxation*min(tau*share, sinkLimit[i*stride+x]-drained)
			drawn -= moved
			missing -= share
		}
		source[x] = drawn + overRelaxation*min(tau*missing, sourceLimit[x]-drawn)
	}
}
