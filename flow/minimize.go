package flow

import "github.com/saddle-vision/saddle/internal/lane"

// deepestPass bounds the iterations of one pass over the rows, and so the rows it keeps in the cache.
const deepestPass = 8

// A tiling shares a pass of several iterations among threads with the result of running them one
// after another. Each thread takes a band of rows, which shrinks by a row at each seam in each
// iteration. The wedges left around the seams follow.
type tiling struct{ bands, depth int }

// minimize runs the primal-dual method of Chambolle and Pock on the linearised energy.
func (c *crew) minimize(l *level) {
	// A band must be twice as tall as a pass is deep.
	bands := max(min((len(c.workers)+len(l.motions)-1)/len(l.motions), l.height/deepestPass), 1)
	depth := deepestPass
	if bands > 1 {
		depth = min(depth, l.height/bands/2)
	}
	for left := l.round.iterations; left > 0; left -= depth {
		l.tiling = tiling{bands, min(depth, left)}
		c.each(l.motions, bands, (*motion).iterateBands)
		if bands > 1 {
			c.each(l.motions, bands, (*motion).iterateSeams)
		}
	}
}

func (l *level) seam(band int) int { return band * l.height / l.tiling.bands }

// iterateBands runs each iteration one row behind the one before.
func (m *motion) iterateBands(w *worker, from, to int) {
	for band := from; band < to; band++ {
		top, end := m.seam(band), m.seam(band+1)
		for front := top; front < end+m.tiling.depth; front++ {
			for k := range m.tiling.depth {
				y := front - k
				if y < top || y >= end || top > 0 && y < top+k || end < m.height && y >= end-k {
					continue
				}
				m.ascend(w, y)
				if top == 0 || y > top+k {
					m.descend(w, y)
				}
			}
		}
	}
}

func (m *motion) iterateSeams(w *worker, from, to int) {
	for band := max(from, 1); band < to; band++ {
		seam := m.seam(band)
		for k := range m.tiling.depth {
			for y := seam - k; y < seam+k; y++ {
				m.ascend(w, y)
				m.descend(w, y)
			}
			m.descend(w, seam+k)
		}
	}
}

func (m *motion) ascend(w *worker, y int) {
	row, line := m.energy.row(y), m.energy.line
	w.run.dualRow(pad, m.end(), row[dualUX*line:], row[:dualUX*line], m.energy.row(y + 1)[:dualUX*line], line)
}

func (m *motion) descend(w *worker, y int) {
	row, line := m.energy.row(y), m.energy.line
	aboveU, aboveV := w.zeros, w.zeros
	if y > 0 {
		above := m.energy.row(y - 1)
		aboveU, aboveV = above[dualUY*line:], above[dualVY*line:]
	}
	w.run.primalRow(pad, m.end(), row, m.flow.u.row(y), m.flow.v.row(y), aboveU, aboveV, line)
}

func ascended(dual, here, next, limit int16) int16 {
	return min(max(lane.AddSat(dual, lane.SubSat(next, here)), -limit), limit)
}

// dualRow takes the lines of an energy from dualUX on, and the extrapolated flow of two rows.
//
//saddle:kernel int16
func dualRow(from, to int, duals, here, below []int16, line int) {
	for x := from; x < to; x++ {
		across, down := duals[(limitX-dualUX)*line+x], duals[(limitY-dualUX)*line+x]
		for i := range 2 {
			value := here[i*line+x]
			duals[2*i*line+x] = ascended(duals[2*i*line+x], value, here[i*line+x+1], across)
			duals[(2*i+1)*line+x] = ascended(duals[(2*i+1)*line+x], value, below[i*line+x], down)
		}
	}
}

//saddle:kernel int16
func primalRow(from, to int, row, u, v, aboveU, aboveV []int16, line int) {
	for x := from; x < to; x++ {
		const eighth = 1 << 15 / 8
		oldU, oldV := u[x], v[x]
		smoothU := lane.AddSat(oldU, lane.MulQ15(row[dualUX*line+x]-row[dualUX*line+x-1]+row[dualUY*line+x]-aboveU[x], eighth))
		smoothV := lane.AddSat(oldV, lane.MulQ15(row[dualVX*line+x]-row[dualVX*line+x-1]+row[dualVY*line+x]-aboveV[x], eighth))
		mixed := row[pullUV*line+x]
		newU := lane.AddSat(smoothU, row[pushU*line+x]-lane.MulQ15(smoothU, row[pullUU*line+x])-lane.MulQ15(smoothV, mixed))
		newV := lane.AddSat(smoothV, row[pushV*line+x]-lane.MulQ15(smoothU, mixed)-lane.MulQ15(smoothV, row[pullVV*line+x]))
		u[x], v[x] = newU, newV
		row[aheadU*line+x], row[aheadV*line+x] = lane.AddSat(newU, newU-oldU), lane.AddSat(newV, newV-oldV)
	}
}

// median filters the flow down and then across five pixels, which removes outliers and keeps edges.
func (m *motion) median(w *worker, from, to int) {
	down := w.lines[0]
	for i, src := range m.flow.planes() {
		for y := from; y < to; y++ {
			dst := m.spare.planes()[i].row(y)
			w.run.medianOfFive(pad, m.end(), down, src.row(y-2), src.row(y-1), src.row(y), src.row(y+1), src.row(y+2))
			m.seal(down, stencilMargin)
			w.run.medianOfFive(0, m.end()-pad, dst[pad:], down[pad-2:], down[pad-1:], down[pad:], down[pad+1:], down[pad+2:])
			m.seal(dst, flowMargin)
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
