package flow

import "github.com/saddle-vision/saddle/internal/lane"

// fillTolerance is how far, in pixels of the level, the two directions may disagree before a vector is
// replaced by those around it.
const fillTolerance = 1.5

// A sparseField has a weight, from 0 to full, for each vector.
type sparseField struct {
	grid
	field
	weight plane
}

func newHoles(g grid) (holes []sparseField) {
	for len(holes) == 0 || g != (grid{1, 1}) {
		g = g.halved()
		holes = append(holes, sparseField{g, newField(g), newPlane(g)})
	}
	return holes
}

func (m *motion) sparse() sparseField { return sparseField{m.grid, m.flow, m.trust} }

// fillOcclusions replaces the vectors that the opposite motion contradicts. It averages the others over
// ever larger blocks, and each hole takes the smallest blocks that have any.
func (c *crew) fillOcclusions(l *level) {
	half := l.halved().height
	c.each(l.motions, l.height, (*motion).packFlow)
	c.each(l.motions, half, (*motion).findHoles)
	c.each(l.motions, 1, (*motion).closeHoles)
	c.each(l.motions, l.height, (*motion).fillHoles)
}

func (m *motion) packFlow(w *worker, from, to int) {
	for y := from; y < to; y++ {
		w.run.packVectors(pad, m.end(), m.packed[y*m.trust.stride:], m.flow.u.row(y), m.flow.v.row(y))
	}
}

// agreement sets dst to how much nearer than the tolerance each vector of row y and the reverse one at
// its end come to cancelling. It is 0 where they do not, and where the vector leaves the frame.
func (m *motion) agreement(w *worker, dst []int16, y int, reverse *motion, tolerance int16) {
	pixel := int32(m.pixel())
	w.run.roundTrip(0, m.end()-pad, dst[pad:], m.flow.u.row(y)[pad:], m.flow.v.row(y)[pad:], reverse.packed[pad:], int32(reverse.trust.stride),
		pixel, int32(y)*pixel+pixel/2, int32(m.width)*pixel-1, int32(m.height)*pixel-1, flowBits+reverse.halvings, tolerance)
}

// findHoles takes rows of the first smaller copy.
func (m *motion) findHoles(w *worker, from, to int) {
	for y := 2 * from; y < min(2*to, m.height); y++ {
		m.agreement(w, w.lines[0], y, m.other, int16(fillTolerance*float32(m.pixel())))
		w.run.allOrNothing(pad, m.end(), m.trust.row(y), w.lines[0])
		m.seal(m.trust.row(y), 1)
	}
	whole := m.sparse()
	m.holes[0].average(w, &whole, from, to)
}

func (m *motion) closeHoles(w *worker, _, _ int) {
	for i := 1; i < len(m.holes); i++ {
		m.holes[i].average(w, &m.holes[i-1], 0, m.holes[i].height)
	}
	for i := len(m.holes) - 2; i >= 0; i-- {
		m.holes[i].fill(w, &m.holes[i+1], 0, m.holes[i].height)
	}
}

func (m *motion) fillHoles(w *worker, from, to int) {
	whole := m.sparse()
	whole.fill(w, &m.holes[0], from, to)
}

func (s *sparseField) average(w *worker, fine *sparseField, from, to int) {
	for y := from; y < to; y++ {
		for i, p := range s.planes() {
			src := fine.planes()[i]
			w.run.averageBlocks(pad, s.end(), p.row(y), s.weight.row(y), src.row(2*y), src.row(2*y+1), fine.weight.row(2*y), fine.weight.row(2*y+1))
			s.seal(p.row(y), 1)
		}
		s.seal(s.weight.row(y), 1)
	}
}

func (s *sparseField) fill(w *worker, coarse *sparseField, from, to int) {
	for y := from; y < to; y++ {
		for i, p := range s.planes() {
			w.enlarge(w.lines[0], coarse.planes()[i], coarse.grid, y)
			w.run.blend(pad, s.end(), p.row(y), w.lines[0], s.weight.row(y))
		}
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
func roundTrip(from, to int, dst, u, v []int16, reverse []uint32, stride, pixel, y, lastX, lastY int32, bits int, tolerance int16) {
	for x := from; x < to; x++ {
		wantX, wantY := int32(x)*pixel+pixel>>1+int32(u[x]), y+int32(v[x])
		atX, atY := min(max(wantX, 0), lastX), min(max(wantY, 0), lastY)
		back := reverse[atY>>bits*stride+atX>>bits]
		miss := lane.AddSat(uint16(lane.Abs(lane.AddSat(u[x], int16(back)))), uint16(lane.Abs(lane.AddSat(v[x], int16(back>>16)))))
		dst[x] = int16(lane.SubSat(uint16(tolerance), miss)) & (flagged(0, (wantX-atX)|(wantY-atY)) - 1)
	}
}

//saddle:kernel int16
func allOrNothing(from, to int, dst, src []int16) {
	for x := from; x < to; x++ {
		dst[x] = min(src[x], 1) * full
	}
}

// averageBlocks takes weighted means of 2×2 values. Two of full weight give a mean of full weight.
//
//saddle:kernel float32
func averageBlocks(from, to int, dst, weight, upper, lower, upperWeight, lowerWeight []int16) {
	for x := from; x < to; x++ {
		sum, total := float32(0), float32(0)
		for i := range 2 {
			a, b := float32(upperWeight[2*x-pad+i]), float32(lowerWeight[2*x-pad+i])
			sum += a*float32(upper[2*x-pad+i]) + b*float32(lower[2*x-pad+i])
			total += a + b
		}
		dst[x], weight[x] = int16(lane.Round(sum/max(total, 1))), int16(lane.Round(min(total/2, full)))
	}
}

// blend moves dst towards the filler by what its weight lacks.
//
//saddle:kernel int16
func blend(from, to int, dst, filler, weight []int16) {
	for x := from; x < to; x++ {
		lack := full - weight[x]
		dst[x] += lane.MulQ15(filler[x], lack) - lane.MulQ15(dst[x], lack)
	}
}
