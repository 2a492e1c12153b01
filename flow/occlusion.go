package flow

import (
	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/plane"
)

// fillTolerance is how far, in pixels of the level, the two directions may disagree before a vector is
// replaced by those around it.
const fillTolerance = 1.2

// A sparseField has a weight, from 0 to full, for each vector.
type sparseField struct {
	grid
	field
	weight *plane.Plane
}

func newHoles(l *level) (holes []sparseField) {
	for g := l.grid; len(holes) < blockLevel-l.halvings; {
		g = g.halved()
		holes = append(holes, sparseField{g, newField(g), g.newPlane()})
	}
	return holes
}

func (m *motion) sparse() sparseField { return sparseField{m.grid, m.flow, m.trust} }

// fillOcclusions replaces the vectors that the opposite motion contradicts by an extension of the others.
func (c *pool) fillOcclusions(l *level) {
	c.each(l.motions, l.height, (*motion).packFlow)
	c.each(l.motions, l.halved().height, (*motion).findHoles)
	c.each(l.motions, 1, (*motion).closeHoles)
	c.each(l.motions, l.height, (*motion).fillHoles)
}

func (m *motion) packFlow(w *worker, from, to int) {
	for y := from; y < to; y++ {
		w.run.packVectors(0, m.end()-pad, m.packed[y*m.trust.Span:], m.flow.u.Row(y), m.flow.v.Row(y))
	}
}

// agreement sets dst to how much nearer than the tolerance each vector of row y and the reverse one at
// its end come to cancelling. It is 0 where they do not, and where the vector leaves the frame.
func (m *motion) agreement(w *worker, dst []int16, y int, reverse *motion, tolerance int16) {
	pixel := int32(m.pixel())
	w.run.forwardBackward(0, m.end()-pad, dst[pad:], m.flow.u.Row(y), m.flow.v.Row(y), reverse.packed, int32(reverse.trust.Span),
		pixel, int32(y)*pixel+pixel/2, int32(m.width)*pixel-1, int32(m.height)*pixel-1, flowBits+reverse.halvings, tolerance)
}

// findHoles takes rows of the first smaller copy.
func (m *motion) findHoles(w *worker, from, to int) {
	for y := 2 * from; y < min(2*to, m.height); y++ {
		m.agreement(w, w.lines[0], y, m.other, int16(fillTolerance*float32(m.pixel())))
		w.run.allOrNothing(pad, m.end(), m.trust.Line(y), w.lines[0])
		m.seal(m.trust.Line(y), 1)
	}
	whole := m.sparse()
	m.holes[0].average(w, &whole, from, to)
}

func (m *motion) closeHoles(w *worker, _, _ int) {
	blocks, last := m.coarser, len(m.holes)-1
	for i := range last {
		m.holes[i+1].average(w, &m.holes[i], 0, m.holes[i+1].height)
		blocks = blocks.coarser
	}
	m.extension.extend(w, &m.holes[last], blocks.grey)
	for i := last; i > 0; i-- {
		fine, coarse := &m.holes[i-1], &m.holes[i]
		for y := range fine.height {
			w.upsample(fine.u.Line(y), coarse.u, coarse.grid, y)
			w.upsample(fine.v.Line(y), coarse.v, coarse.grid, y)
		}
	}
}

func (m *motion) fillHoles(w *worker, from, to int) {
	filler := &m.holes[0]
	for y := from; y < to; y++ {
		for i, p := range m.flow.planes() {
			w.upsample(w.lines[0], filler.planes()[i], filler.grid, y)
			w.run.replaceUntrusted(pad, m.end(), p.Line(y), w.lines[0], m.trust.Line(y))
			m.seal(p.Line(y), flowMargin)
		}
	}
}

func (s *sparseField) average(w *worker, fine *sparseField, from, to int) {
	for y := from; y < to; y++ {
		for i, p := range s.planes() {
			src := fine.planes()[i]
			w.run.averageBlocks(pad, s.end(), p.Line(y), s.weight.Line(y), src.Line(2*y), src.Line(2*y+1), fine.weight.Line(2*y), fine.weight.Line(2*y+1))
			s.seal(p.Line(y), 1)
		}
		s.seal(s.weight.Line(y), 1)
	}
}

//saddle:kernel int16
func packVectors(from, to int, dst []uint32, u, v []int16) {
	for x := from; x < to; x++ {
		dst[x] = uint32(uint16(u[x])) | uint32(uint16(v[x]))<<16
	}
}

// Positions are in the unit of vectors, from the corner of the frame. Shifted right by bits they count
// the pixels of reverse.
//
//saddle:kernel int16
func forwardBackward(from, to int, dst, u, v []int16, reverse []uint32, stride, pixel, y, lastX, lastY int32, bits int, tolerance int16) {
	for x := from; x < to; x++ {
		wantX, wantY := int32(x)*pixel+pixel>>1+int32(u[x]), y+int32(v[x])
		atX, atY := min(max(wantX, 0), lastX), min(max(wantY, 0), lastY)
		back := reverse[atY>>bits*stride+atX>>bits]
		miss := lane.AddSat(uint16(lane.Abs(lane.AddSat(u[x], int16(back)))), uint16(lane.Abs(lane.AddSat(v[x], int16(back>>16)))))
		dst[x] = int16(lane.SubSat(uint16(tolerance), miss)) & (int16(min(lane.Abs((wantX-atX)|(wantY-atY)), 1)) - 1)
	}
}

//saddle:kernel int16
func allOrNothing(from, to int, dst, src []int16) {
	for x := from; x < to; x++ {
		dst[x] = min(src[x], 1) * full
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

//saddle:kernel int16
func replaceUntrusted(from, to int, dst, filler, trust []int16) {
	for x := from; x < to; x++ {
		value := dst[x]
		if trust[x] == 0 {
			value = filler[x]
		}
		dst[x] = value
	}
}
