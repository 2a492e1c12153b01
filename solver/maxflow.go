package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// The continuous max-flow methods of Sun, Tai and Yuan, "Efficient ADMM and Splitting Methods for
// Continuous Min-cut and Max-flow Problems".
const (
	// ADMM is the classical method (2.15, 3.24). It is not proved to converge.
	ADMM Method = "admm"
	// ADMMFortinGlowinski is preconditioned and over-relaxes the multiplier (rpADMMI).
	ADMMFortinGlowinski Method = "admm-fg"
	// ADMMEcksteinBertsekas is preconditioned and over-relaxes the flows (rpADMMII).
	ADMMEcksteinBertsekas Method = "admm-eb"
	// MaxFlowDouglasRachford is preconditioned by red-black Gauss-Seidel (rPDRQ).
	MaxFlowDouglasRachford Method = "max-flow-dr"
)

// overRelaxation is the paper's ρ.
const overRelaxation = 1.9

// A network is the dual problem as a flow. Each pixel draws all it can from a source and passes it
// to every layer, where it spreads sideways or drains into a sink that the layer's cost limits:
//
//	max Σ source  such that  Kᵀflow + sink − source = 0 and sink ≤ cost, in every layer.
//
// The multipliers of these equations are the relaxed solution. There is one layer for each label
// (2.10), except that Potts with two labels needs only one: the other label's cost limits the
// source (2.3).
type network struct {
	*pair       // feasible copies of the multipliers and the flow, made by bounds
	layer *term // K, for the layers
	// gain is 2 where one layer's flow stands for two opposite ones, and otherwise 1.
	gain                           float32
	norm2                          float64 // ‖A‖²
	multiplier, flow, sink, source field
	unlimited                      field // one line
	balance                        field // scratch
	certify                        team.Job
	// No optimum gives a share to a label that costs more than ruledOut. Diameter is the largest price of
	// a side, in radii, or more.
	ruledOut float32
	diameter float64
}

func newNetwork(t *term) *network {
	n := &network{pair: newPair(t), layer: t, gain: 1, norm2: t.norm2(), diameter: max(t.diameter2(), 1)}
	if n.flow = n.p; t.isCut() {
		layer := *t
		layer.model = bandModel(embedding{labels: 1, channels: 1, window: 1}, t.radius)
		n.layer, n.gain, n.flow = &layer, 2, layer.newDual()
	}
	n.multiplier, n.sink, n.balance = t.newField(n.layer.labels), t.newField(n.layer.labels), t.newScratch(n.layer.labels)
	n.source, n.unlimited = t.newField(1), t.newRows(1, 1)
	n.certify = eachRow(n.makeFeasible)
	return n
}

// isCut reports whether the term is Potts on two labels, which makes the problem a minimum cut.
func (t *term) isCut() bool { return t.labels == 2 && t.identity() && t.form == discs }

func (n *network) oneLayer() bool { return n.layer != n.term }

// reset empties the network, and gives all labels the same share.
func (n *network) reset() {
	n.unlimited.fill(1, math.MaxFloat32)
	n.multiplier.fill(n.height, 1/float32(n.labels))
	clear(n.flow.data)
	clear(n.sink.data)
	clear(n.source.data)
}

// adopt takes the multipliers and the flow from the pair, and draws all that this flow lets through.
func (n *network) adopt() {
	layers := n.layer.labels
	for y := range n.height {
		copy(n.multiplier.row(y), n.u.row(y)[(n.labels-layers)*n.stride:])
		if n.oneLayer() {
			for axis := range 2 {
				copy(n.line(n.flow.row(y), axis), n.line(n.p.row(y), 2*axis+1))
			}
		}
	}
	for y := range n.height {
		inflow, sink, source := n.inflow(0, n.flow, y), n.sink.row(y), n.source.row(y)
		sinkLimit, sourceLimit := n.capacities(y)
		copy(source, sourceLimit)
		for i := range sink {
			source[i%n.stride] = min(source[i%n.stride], sinkLimit[i]+inflow[i])
		}
		for i := range sink {
			sink[i] = source[i%n.stride] - inflow[i]
		}
	}
}

// capacities returns the limits of row y's sinks and of its source.
func (n *network) capacities(y int) (sinks, source []float32) {
	costs := n.costs.row(y)
	if n.oneLayer() {
		return costs[n.stride:], costs[:n.stride]
	}
	return costs, n.unlimited.row(0)
}

// inflow returns Kᵀflow at row y, in scratch.
func (n *network) inflow(worker int, flow field, y int) []float32 {
	row := n.balance.row(worker)
	clear(row)
	n.layer.addAdjoint(worker, row, flow, y, n.gain)
	return row
}

// flowScale is the paper's α: the size of the flows that a boundary causes.
func (n *network) flowScale() float32 {
	return n.gain * float32(n.meanRadius*math.Sqrt(n.norm2))
}

// reach scales a step of the flow so that K acts like a plain gradient.
func (n *network) reach() float32 { return 1 / (n.gain * float32(n.norm2)) }

func (n *network) bounds() (relaxed, lower float64) {
	// A label can save at most the price of a pixel's four sides.
	n.ruledOut = 4 * n.largestRadius * float32(n.diameter)
	n.pass(n.certify)
	return n.pair.bounds()
}

func (n *network) makeFeasible(_, y int) {
	u := n.u.row(y)
	if n.oneLayer() {
		n.run.unfoldLayer(0, n.stride, u, n.p.row(y), n.multiplier.row(y), n.flow.row(y), n.stride)
	} else {
		copy(u, n.multiplier.row(y))
	}
	n.run.ruleOut(0, len(u), u, n.costs.row(y), n.ruledOut)
	n.ontoSimplex(u)
}

// ruleOut keeps the projection from giving a share to labels that cost more than most. Multipliers only
// tend to 0, and a forbidden label's cost would magnify what is left of one.
//
//saddle:kernel float32
func ruleOut(from, to int, u, costs []float32, most float32) {
	for x := from; x < to; x++ {
		share := u[x]
		if costs[x] > most {
			share = -maxMagnitude
		}
		u[x] = share
	}
}

// unfoldLayer writes the two labels' shares u and dual vectors p that one layer stands for.
//
//saddle:kernel float32
func unfoldLayer(from, to int, u, p, multiplier, flow []float32, stride int) {
	for x := from; x < to; x++ {
		share := max(min(multiplier[x], 1), 0)
		u[x] = 1 - share
		u[stride+x] = share
		for axis := range 2 {
			p[2*axis*stride+x] = 0 - flow[axis*stride+x]
			p[(2*axis+1)*stride+x] = flow[axis*stride+x]
		}
	}
}
