package flow

import (
	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// blockPixels is how much of an energy fits 24 KB, three quarters of a first-level cache.
const blockPixels = 24 << 10 / (2 * energyPlanes)

// tvl1 minimises the linearised TV-L1 energies of a level by the primal-dual method of Arrow and
// Hurwicz. Its wavefront runs over blocks of rows, with one motion's below the other's.
type tvl1 struct {
	*level
	kernels      kernels
	wave         *team.Wavefront
	rows, blocks int // in a block, and of a motion
	iterations   int
}

func newTVL1(l *level, c *pool) *tvl1 {
	t := &tvl1{level: l, kernels: c.workers[0].run, rows: max(blockPixels/l.width, 1)}
	t.blocks = (l.height + t.rows - 1) / t.rows
	t.wave = team.NewWavefront(c.team, len(l.motions)*t.blocks, 2*energyPlanes*l.width*t.rows, t.primalStep, t.dualStep)
	return t
}

// run begins with a dual step and ends with a primal one.
func (t *tvl1) run(iterations int) {
	t.iterations = iterations
	t.wave.Run(iterations + 1)
}

func (t *tvl1) block(i int) (e *energy, from, to int) {
	from = i % t.blocks * t.rows
	return &t.motions[i/t.blocks].energy, from, min(from+t.rows, t.height)
}

func (t *tvl1) primalStep(_, stage, block int) {
	if e, from, to := t.block(block); stage > 0 {
		e.descend(t.kernels, from, to)
	}
	if block == len(t.motions)*t.blocks-1 { // the wavefront visits no edge below the last
		t.dualStep(stage, block)
	}
}

func (t *tvl1) dualStep(stage, block int) {
	if e, from, to := t.block(block); stage < t.iterations {
		e.ascend(t.kernels, from, to)
	}
}

func (e *energy) ascend(run kernels, from, to int) {
	run.ascend(from*e.stride, to*e.stride, e.from(dualUX, 0), e.from(flowU, 0), e.from(limitX, 0), e.plane, e.stride)
}

func (e *energy) descend(run kernels, from, to int) {
	run.descend(from*e.stride, to*e.stride, e.from(flowU, 0), e.from(dualUX, -1), e.from(pullUU, 0), e.plane, e.stride)
}

func ascended(dual, here, next, limit int16) int16 {
	return min(max(lane.AddSat(dual, lane.SubSat(next, here)), -limit), limit)
}

//saddle:kernel int16
func ascend(from, to int, duals, flow, limits []int16, plane, stride int) {
	for x := from; x < to; x++ {
		across, down := limits[x], limits[plane+x]
		for i := range 2 {
			value := flow[i*plane+x]
			duals[2*i*plane+x] = ascended(duals[2*i*plane+x], value, flow[i*plane+x+1], across)
			duals[(2*i+1)*plane+x] = ascended(duals[(2*i+1)*plane+x], value, flow[i*plane+stride+x], down)
		}
	}
}

// smoothed adds τ times the divergence of two planes of duals, which begin a row above the value's.
func smoothed(value int16, duals []int16, at, plane, stride int) int16 {
	const eighth = 1 << 15 / 8
	return lane.AddSat(value, lane.MulQ15(duals[at+stride]-duals[at+stride-1]+duals[plane+at+stride]-duals[plane+at], eighth))
}

//saddle:kernel int16
func descend(from, to int, flow, duals, data []int16, plane, stride int) {
	for x := from; x < to; x++ {
		u, v := smoothed(flow[x], duals, x, plane, stride), smoothed(flow[plane+x], duals, 2*plane+x, plane, stride)
		uu, uv, vv := data[x], data[(pullUV-pullUU)*plane+x], data[(pullVV-pullUU)*plane+x]
		flow[x] = lane.AddSat(u, data[(pushU-pullUU)*plane+x]-lane.MulQ15(u, uu)-lane.MulQ15(v, uv))
		flow[plane+x] = lane.AddSat(v, data[(pushV-pullUU)*plane+x]-lane.MulQ15(u, uv)-lane.MulQ15(v, vv))
	}
}

// median takes the flow from the energy. It filters down and then across five pixels, which removes
// outliers and keeps edges.
func (m *motion) median(w *worker, from, to int) {
	down, e := w.lines[0], &m.energy
	for i, p := range m.flow.planes() {
		for y := from; y < to; y++ {
			w.run.medianOfFive(0, m.end()-pad, down[pad:], e.row(i, y-2), e.row(i, y-1), e.row(i, y), e.row(i, y+1), e.row(i, y+2))
			m.seal(down, stencilMargin)
			w.run.medianOfFive(0, m.end()-pad, p.Row(y), down[pad-2:], down[pad-1:], down[pad:], down[pad+1:], down[pad+2:])
			m.seal(p.Line(y), flowMargin)
		}
	}
}

//saddle:kernel int16
func medianOfFive(from, to int, dst, a, b, c, d, e []int16) {
	for x := from; x < to; x++ {
		low, high := max(min(a[x], b[x]), min(d[x], e[x])), min(max(a[x], b[x]), max(d[x], e[x]))
		dst[x] = max(min(low, high), min(max(low, high), c[x]))
	}
}
