package flow

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// A packedField is a flow that can be gathered from, with v in the upper half of each element.
type packedField struct {
	vectors          []uint32
	stride, halvings int
}

func newPackedField(g grid, halvings int) packedField {
	stride := g.end() - pad
	return packedField{make([]uint32, stride*g.height), stride, halvings}
}

// packReverse takes rows of the reverse motion.
func (m *motion) packReverse(w *worker, from, to int) {
	r := m.reverse
	for y := from; y < to; y++ {
		w.run.packVectors(0, r.packed.stride, r.packed.vectors[y*r.packed.stride:], r.flow.u.Row(y), r.flow.v.Row(y))
	}
}

// forwardBackward is the forward-backward check. It sets a line to how far each vector of a candidate's row y and
// the reverse one at its end are from cancelling. That is the most there is where the vector leaves the frame.
func (m *motion) forwardBackward(w *worker, miss []int16, c candidate, y int, reverse *packedField) {
	u, v := c.rows(y)
	pixel := int32(m.pixel())
	w.run.forwardBackward(0, m.end()-pad, miss[pad:], u, v, reverse.vectors, int32(reverse.stride),
		pixel, int32(y)*pixel+pixel/2, int32(m.width)*pixel-1, int32(m.height)*pixel-1, flowBits+reverse.halvings)
}

// occlusionTolerance is how far two vectors with one end may differ if both pixels are to be visible.
const occlusionTolerance = 3 << flowBits

// An occlusionCheck finds the pixels that share their end with a pixel that moves otherwise and fits better.
// The second frame can show only one of them.
type occlusionCheck struct {
	winners packedField // at each end, the way back to the pixel that fits best
	fits    []int16     // of that pixel
}

func newOcclusionCheck(l *level) *occlusionCheck {
	winners := newPackedField(l.grid, l.halvings)
	return &occlusionCheck{winners, make([]int16, len(winners.vectors))}
}

// measureFit leaves in the spare trust the score of each vector's window. Trust does not tell who is in
// front, as the vector of a hidden pixel may well be right.
func (m *motion) measureFit(w *worker, from, to int) {
	own := append(w.candidates[:0], m.own())
	m.startWindows(w, own, from)
	for y := from; y < to; y++ {
		m.describeOwnFit(w, own, y)
		copy(m.spare.trust.Row(y)[:m.width], w.inputs[inOwnScore*w.network.Stride:])
	}
}

// splat finds the winners by those fits. It runs on one thread, as any pixel may end anywhere.
func (c *occlusionCheck) splat(m *motion) {
	for i := range c.fits {
		c.fits[i] = math.MinInt16
	}
	half, bits := m.pixel()/2, flowBits+m.halvings
	for y := range m.height {
		u, v := m.flow.u.Row(y)[:m.width], m.flow.v.Row(y)[:m.width]
		for x, fit := range m.spare.trust.Row(y)[:m.width] {
			endX, endY := x+(half+int(u[x]))>>bits, y+(half+int(v[x]))>>bits
			if end := endY*c.winners.stride + endX; uint(endX) < uint(m.width) && uint(endY) < uint(m.height) && fit > c.fits[end] {
				c.fits[end], c.winners.vectors[end] = fit, packed(-u[x], -v[x])
			}
		}
	}
}

func packed(u, v int16) uint32 { return uint32(uint16(u)) | uint32(uint16(v))<<16 }

//saddle:kernel int16
func packVectors(from, to int, dst []uint32, u, v []int16) {
	for x := from; x < to; x++ {
		dst[x] = packed(u[x], v[x])
	}
}

// Positions are in the unit of vectors, from the corner of the frame. Shifted right by bits they count
// the pixels of reverse.
//
//saddle:kernel int16
func forwardBackward(from, to int, dst, u, v []int16, reverse []uint32, stride, pixel, y, lastX, lastY int32, bits int) {
	for x := from; x < to; x++ {
		wantX, wantY := int32(x)*pixel+pixel>>1+int32(u[x]), y+int32(v[x])
		atX, atY := min(max(wantX, 0), lastX), min(max(wantY, 0), lastY)
		back := reverse[atY>>bits*stride+atX>>bits]
		miss := lane.AddSat(uint16(lane.Abs(lane.AddSat(u[x], int16(back)))), uint16(lane.Abs(lane.AddSat(v[x], int16(back>>16)))))
		dst[x] = int16(min(miss, full)) | int16(min(lane.Abs((wantX-atX)|(wantY-atY)), 1))*full
	}
}
