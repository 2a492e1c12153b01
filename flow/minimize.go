package flow

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// A pass takes a block of rows through several iterations, each a row behind the one before. The block
// fits a first-level cache, and the rows of the pass half the second-level cache of a Raspberry Pi's core.
const (
	blockPixels = 24 << 10 / (2 * energyPlanes)
	passPixels  = 256 << 10 / (2 * energyPlanes)
)

// A tiling shares a pass among threads with the result of running its iterations one after another.
// Each thread takes a band of rows, which shrinks by a row at each seam in each iteration. The wedges
// left around the seams follow.
type tiling struct{ bands, block, depth int }

// minimize runs the primal-dual method of Arrow and Hurwicz on the linearised energy.
func (c *crew) minimize(l *level) {
	const leastDepth = 4
	// A band must be more than twice as tall as a pass is deep.
	bands := max(min((len(c.workers)+len(l.motions)-1)/len(l.motions), l.height/(2*leastDepth+1)), 1)
	block := max(blockPixels/l.width, 1)
	depth := max(passPixels/l.width-block, leastDepth)
	if bands > 1 {
		depth = min(depth, (l.height/bands-1)/2)
	}
	for left := l.round.iterations; left > 0; left -= depth {
		l.tiling = tiling{bands, block, min(depth, left)}
		c.each(l.motions, bands, (*motion).iterateBands)
		if bands > 1 {
			c.each(l.motions, bands, (*motion).iterateSeams)
		}
	}
}

func (l *level) seam(band int) int { return band * l.height / l.tiling.bands }

func (m *motion) iterateBands(w *worker, from, to int) {
	for band := from; band < to; band++ {
		top, end := m.seam(band), m.seam(band+1)
		// These are 1 at a seam and 0 at the border of the frame.
		shrinkTop, shrinkEnd := min(top, 1), min(m.height-end, 1)
		for front := top; front < end+m.tiling.depth; front += m.tiling.block {
			for k := range m.tiling.depth {
				first, stop := front-k, min(front-k+m.tiling.block, end-k*shrinkEnd)
				m.energy.ascend(w.run, max(first, top+k*shrinkTop), stop)
				m.energy.descend(w.run, max(first, top+(k+1)*shrinkTop), stop)
			}
		}
	}
}

func (m *motion) iterateSeams(w *worker, from, to int) {
	for band := max(from, 1); band < to; band++ {
		seam := m.seam(band)
		for k := range m.tiling.depth {
			m.energy.ascend(w.run, seam-k, seam+k)
			m.energy.descend(w.run, seam-k, seam+k+1)
		}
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
