package flow

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// A vector's weight in the planes rises from even odds of being right to a trust of sureTrust.
const sureTrust = 5 * one

// newHoles returns fields whose trust planes hold weights, from 0 to full, until the planes are fitted.
func newHoles(l *level) (holes []ratedField) {
	for g := l.grid; len(holes) < blockLevel-l.halvings; {
		g = g.halved()
		holes = append(holes, newRatedField(g))
	}
	return holes
}

// proposePlanes continues the trusted vectors into the holes between them, such as occlusions and blank walls.
func (c *pool) proposePlanes(l *level) {
	c.each(l.motions, l.halved().height, (*motion).findHoles)
	c.each(l.motions, 1, (*motion).closeHoles)
	c.each(l.motions, l.height, (*motion).fillHoles)
}

// findHoles takes rows of the first smaller copy.
func (m *motion) findHoles(w *worker, from, to int) {
	weighted := ratedField{m.grid, m.flow.field, m.spare.trust}
	for y := 2 * from; y < min(2*to, m.height); y++ {
		w.run.weighTrust(pad, m.end(), weighted.trust.Line(y), m.flow.trust.Line(y))
		weighted.trust.Seal(y, 1)
	}
	w.average(&m.holes[0], &weighted, from, to)
}

func (m *motion) closeHoles(w *worker, _, _ int) {
	blocks, last := m.coarser, len(m.holes)-1
	for i := range last {
		w.average(&m.holes[i+1], &m.holes[i], 0, m.holes[i+1].height)
		blocks = blocks.coarser
	}
	m.extension.extend(w, &m.holes[last], blocks.grey)
	for i := last; i > 0; i-- {
		for y := range m.holes[i-1].height {
			w.upsampleRated(m.holes[i-1].lines(y), &m.holes[i], y)
		}
	}
}

func (m *motion) fillHoles(w *worker, from, to int) {
	for y := from; y < to; y++ {
		w.upsampleRated(m.proposal.lines(y), &m.holes[0], y)
	}
}

// average sets rows of a field to the weighted means of one twice its size.
func (w *worker) average(dst, fine *ratedField, from, to int) {
	for y := from; y < to; y++ {
		for i, p := range dst.planes() {
			src := fine.planes()[i]
			w.run.averageBlocks(pad, dst.end(), p.Line(y), dst.trust.Line(y), src.Line(2*y), src.Line(2*y+1), fine.trust.Line(2*y), fine.trust.Line(2*y+1))
			p.Seal(y, 1)
		}
		dst.trust.Seal(y, 1)
	}
}

// weighTrust leaves every vector a small weight, so that there is a mean where none is trusted.
//
//saddle:kernel int16
func weighTrust(from, to int, weights, trust []int16) {
	for x := from; x < to; x++ {
		weights[x] = min(max(lane.MulQ15(trust[x], 128<<15/sureTrust), 0), 127)<<8 + 255
	}
}

// averageBlocks takes weighted means of 2×2 values.
//
//saddle:kernel float32
func averageBlocks(from, to int, dst, weight, upper, lower, upperWeight, lowerWeight []int16) {
	for x := from; x < to; x++ {
		sum, total := float32(0), float32(0)
		for i := range 2 {
			a, b := float32(upperWeight[2*x-pad+i]), float32(lowerWeight[2*x-pad+i])
			sum += dot(a, float32(upper[2*x-pad+i]), b, float32(lower[2*x-pad+i]))
			total += a + b
		}
		dst[x], weight[x] = int16(lane.Round(sum/max(total, 1))), int16(lane.Round(total/4))
	}
}
