package flow

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// outside is the lowest bit of a difference. It is set where the vector points out of the frame.
const outside = 1

// A warp is warpBilinear or warpNearest.
type warp func(run kernels, from, to int, dst, grey, u, v []int16, samples []uint8, stride int32, y, lastX, lastY int16, bits int)

// difference sets dst to the other frame, at the ends of a candidate's vectors, less row y of this one.
func (m *motion) difference(w *worker, dst []int16, y int, c candidate, sample warp) {
	y = min(max(y, 0), m.height-1)
	u, v := c.rows(y)
	s := &m.other.samples
	sample(w.run, 0, m.end()-pad, dst[pad:], m.grey.Row(y), u, v, s.data, int32(s.stride),
		int16(2*y), int16(2*m.width-2), int16(2*m.height-2), flowBits+m.halvings-1)
	m.seal(dst, stencilMargin)
}

// flagged sets the outside bit of a difference if the position had to be moved into the frame.
func flagged(difference, moved int16) int16 {
	return difference&^outside | int16(min(uint16(moved), outside))
}

func between(a, b, share int16) int16 { return a + lane.MulQ15(b-a, share) }

// sampleAt returns the index of a sample's first byte.
func sampleAt(x, y int16, stride int32) int32 { return int32(uint16(y))*stride + int32(uint16(x)<<1) }

// Positions count samples, and so do vectors once they are shifted right by bits.
//
//saddle:kernel int16
func warpBilinear(from, to int, dst, grey, u, v []int16, samples []uint8, stride int32, y, lastX, lastY int16, bits int) {
	for x := from; x < to; x++ {
		wantX, wantY := lane.AddSat(int16(x)<<1, u[x]>>bits), lane.AddSat(y, v[x]>>bits)
		atX, atY := min(max(wantX, 0), lastX), min(max(wantY, 0), lastY)
		index := sampleAt(atX, atY, stride)
		upper, lower := lane.Load32(samples, index), lane.Load32(samples, index+stride)
		shareX, shareY := u[x]<<(15-bits)&full, v[x]<<(15-bits)&full
		value := between(between(int16(upper), int16(upper>>16), shareX), between(int16(lower), int16(lower>>16), shareX), shareY)
		dst[x] = flagged(value-grey[x], (wantX^atX)|(wantY^atY))
	}
}

//saddle:kernel int16
func warpNearest(from, to int, dst, grey, u, v []int16, samples []uint8, stride int32, y, lastX, lastY int16, bits int) {
	for x := from; x < to; x++ {
		scale := int16(1) << (15 - bits)
		wantX, wantY := lane.AddSat(int16(x)<<1, lane.MulQ15(u[x], scale)), lane.AddSat(y, lane.MulQ15(v[x], scale))
		atX, atY := min(max(wantX, 0), lastX), min(max(wantY, 0), lastY)
		dst[x] = flagged(int16(lane.Load32(samples, sampleAt(atX, atY, stride)))-grey[x], (wantX^atX)|(wantY^atY))
	}
}
