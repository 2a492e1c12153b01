package flow

import "github.com/saddle-vision/saddle/internal/lane"

// outside is the lowest bit of a difference. It is set where the vector points out of the frame.
const outside = 1

// difference sets dst to the other frame, at the ends of the vectors, less row y of this one. Each
// pixel takes the vector of its neighbour at the offset.
func (m *motion) difference(w *worker, dst []int16, y int, from offset, exact bool) {
	y = min(max(y, 0), m.height-1)
	u, v, s := m.flow.u.Line(y + from.y)[pad+from.x:], m.flow.v.Line(y + from.y)[pad+from.x:], &m.other.samples
	pixel, warp := int32(m.pixel()), kernels.warpNearest
	if exact {
		warp = kernels.warpBilinear
	}
	warp(w.run, 0, m.end()-pad, dst[pad:], m.grey.Row(y), u, v, s.data, int32(s.stride),
		int32(y)*pixel, int32(m.width-1)*pixel, int32(m.height-1)*pixel, flowBits+m.halvings-1)
	m.seal(dst, stencilMargin)
}

// flagged sets the outside bit of a difference if the position had to be moved into the frame.
func flagged(difference int16, moved int32) int16 {
	return difference&^outside | int16(min(lane.Abs(moved), outside))
}

func between(a, b, share int16) int16 { return a + lane.MulQ15(b-a, share) }

// Positions are in the unit of vectors, and shifted right by bits they count samples.
//
//saddle:kernel int16
func warpBilinear(from, to int, dst, grey, u, v []int16, samples []uint8, stride, y, lastX, lastY int32, bits int) {
	for x := from; x < to; x++ {
		wantX, wantY := int32(x)<<(bits+1)+int32(u[x]), y+int32(v[x])
		atX, atY := min(max(wantX, 0), lastX), min(max(wantY, 0), lastY)
		index := atY>>bits*stride + atX>>bits<<1
		upper, lower := lane.Load32(samples, index), lane.Load32(samples, index+stride)
		shareX, shareY := int16(atX)<<(15-bits)&full, int16(atY)<<(15-bits)&full
		value := between(between(int16(upper), int16(upper>>16), shareX), between(int16(lower), int16(lower>>16), shareX), shareY)
		dst[x] = flagged(value-grey[x], (wantX-atX)|(wantY-atY))
	}
}

//saddle:kernel int16
func warpNearest(from, to int, dst, grey, u, v []int16, samples []uint8, stride, y, lastX, lastY int32, bits int) {
	for x := from; x < to; x++ {
		wantX, wantY := int32(x)<<(bits+1)+int32(u[x]), y+int32(v[x])
		atX, atY, half := min(max(wantX, 0), lastX), min(max(wantY, 0), lastY), int32(1)<<(bits-1)
		value := lane.Load32(samples, (atY+half)>>bits*stride+(atX+half)>>bits<<1)
		dst[x] = flagged(int16(value)-grey[x], (wantX-atX)|(wantY-atY))
	}
}
