package flow

import (
	"image"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/plane"
)

// A picture is a frame on one level.
type picture struct {
	frame *image.Gray // on the bottom level only
	grey  *plane.Plane
	slope field // the gradient of grey
	// gain falls as the slope grows. It scales errors so that faint and strong texture count alike.
	gain    *plane.Plane
	samples samples
}

// samples is a picture at twice the resolution of its level, where bilinear interpolation is nearly
// exact. It is kept in bytes, low one first, so that one gather fetches two neighbours.
type samples struct {
	data   []uint8
	stride int
}

func newSamples(g grid) samples {
	stride := 4 * roundUp(g.width, pad)
	return samples{make([]uint8, stride*2*g.height+4), stride}
}

func (s *samples) row(y int) []uint8 { return s.data[y*s.stride:][:s.stride] }

// The outer weight of a symmetric filter of four taps, as a factor of lane.MulQ15.
const (
	binomial = 1 << 15 / 8
	cubic    = -1 << 15 / 16
)

// faintSlope is the gradient below which texture counts for less.
const faintSlope = 2 << greyBits

func (e *Estimator) buildPyramid(first, second *image.Gray) {
	c, bottom := e.pool, e.levels[0]
	bottom.views[0].frame, bottom.views[1].frame = first, second
	if e.preset.finest == 0 {
		c.each(bottom.views, bottom.height, (*motion).widen)
		c.each(bottom.views[1:], bottom.height, (*motion).oversample)
	}
	for _, l := range e.levels[1:] {
		// The second frame is more work where it alone is sampled, so threads share each frame.
		c.each(l.views[:1], l.height, (*motion).downsample)
		c.each(l.views[1:], l.height, (*motion).downsample)
	}
	for _, l := range e.levels[e.preset.finest : topLevel+1] {
		c.each(l.views[:1], l.height, (*motion).differentiate)
		if l.views[1].slope.u != nil {
			c.each(l.views[1:], l.height, (*motion).differentiate)
		}
	}
	bottom.views[0].frame, bottom.views[1].frame = nil, nil
}

func (m *motion) frameRow(y int) []uint8 {
	return m.frame.Pix[min(max(y, 0), m.height-1)*m.frame.Stride:]
}

func (m *motion) widen(w *worker, from, to int) {
	for y := from; y < to; y++ {
		row := m.frameRow(y)
		w.run.blurBytes(0, m.width, m.grey.Row(y), row, row, row, row)
		m.seal(m.grey.Line(y), stencilMargin)
	}
}

// oversample interpolates the bottom level, which has no finer one to take samples from.
func (m *motion) oversample(w *worker, from, to int) {
	between, g := w.lines[0], m.grey
	for y := from; y < to; y++ {
		w.run.filterDown(pad, m.end(), between, g.Line(y-1), g.Line(y), g.Line(y+1), g.Line(y+2), cubic)
		m.seal(between, stencilMargin)
		w.run.packDoubled(pad, m.end(), m.samples.row(2*y), g.Line(y))
		w.run.packDoubled(pad, m.end(), m.samples.row(2*y+1), between)
	}
}

// downsample blurs the level below. All of the result makes the samples, and every other pixel the picture.
func (m *motion) downsample(w *worker, from, to int) {
	f, down, blurred := m.finer, w.lines[0], w.lines[1]
	step := 1
	if m.samples.data == nil {
		step = 2
	}
	for y := 2 * from; y < 2*to; y += step {
		if f.frame != nil {
			w.run.blurBytes(0, f.width, down[pad:], f.frameRow(y-1), f.frameRow(y), f.frameRow(y+1), f.frameRow(y+2))
		} else {
			w.run.filterDown(pad, f.end(), down, f.grey.Line(y-1), f.grey.Line(y), f.grey.Line(y+1), f.grey.Line(y+2), binomial)
		}
		f.seal(down, stencilMargin+1) // an odd width has one sample more
		w.run.filterDown(0, f.end()-pad, blurred[pad:], down[pad-1:], down[pad:], down[pad+1:], down[pad+2:], binomial)
		if step == 1 {
			w.run.pack(pad, f.end(), m.samples.row(y), blurred)
		}
		if y%2 == 0 {
			w.run.decimate(pad, m.end(), m.grey.Line(y/2), blurred)
			m.seal(m.grey.Line(y/2), flowMargin)
		}
	}
}

func (m *motion) differentiate(w *worker, from, to int) {
	g := m.grey
	for y := from; y < to; y++ {
		u, v := m.slope.u.Line(y), m.slope.v.Line(y)
		w.run.slopes(pad, m.end(), u, v, g.Line(y-2), g.Line(y-1), g.Line(y), g.Line(y+1), g.Line(y+2))
		if m.gain != nil {
			w.run.gains(pad, m.end(), m.gain.Line(y), u, v)
		}
	}
}

// widestBlend is the largest step between vectors that upsampling smooths. A larger one is a motion
// boundary, across which a mean would be wrong on both sides.
const widestBlend = 3 << flowBits

// upsampleRated sets the lines of row y of a field of twice the size. Each trust is that of the nearest pixel.
func (w *worker) upsampleRated(dst [3][]int16, src *ratedField, y int) {
	between := w.lines[ringRows-1]
	for i, p := range src.planes() {
		w.run.upsampleDown(pad, src.end(), between, p.Line(y/2), p.Line(y/2+y%2*2-1))
		src.grid.seal(between, 1)
		w.run.upsampleAcross(pad, src.end(), dst[i], between)
	}
	w.run.repeatAcross(pad, src.end(), dst[2], src.trust.Line(y/2))
}

//saddle:kernel int16
func blurBytes(from, to int, dst []int16, a, b, c, d []uint8) {
	for x := from; x < to; x++ {
		dst[x] = (int16(a[x]) + int16(d[x]) + 3*(int16(b[x])+int16(c[x]))) << (greyBits - 3)
	}
}

func fourTaps(a, b, c, d, outer int16) int16 {
	return min(max(lane.MulQ15(a+d, outer)+lane.MulQ15(b+c, 1<<14-outer), 0), white)
}

//saddle:kernel int16
func filterDown(from, to int, dst, a, b, c, d []int16, outer int16) {
	for x := from; x < to; x++ {
		dst[x] = fourTaps(a[x], b[x], c[x], d[x], outer)
	}
}

//saddle:kernel int16
func pack(from, to int, dst []uint8, src []int16) {
	for x := from; x < to; x++ {
		dst[2*(x-pad)], dst[2*(x-pad)+1] = uint8(src[x]), uint8(src[x]>>8)
	}
}

//saddle:kernel int16
func packDoubled(from, to int, dst []uint8, src []int16) {
	for x := from; x < to; x++ {
		between := fourTaps(src[x-1], src[x], src[x+1], src[x+2], cubic)
		dst[4*(x-pad)], dst[4*(x-pad)+1] = uint8(src[x]), uint8(src[x]>>8)
		dst[4*(x-pad)+2], dst[4*(x-pad)+3] = uint8(between), uint8(between>>8)
	}
}

//saddle:kernel int16
func decimate(from, to int, dst, src []int16) {
	for x := from; x < to; x++ {
		dst[x] = src[2*x-pad]
	}
}

// derivative is the central difference of five points. The middle one has no weight.
func derivative(a, b, d, e int16) int16 {
	return lane.MulQ15(d-b, 1<<16/3) - lane.MulQ15(e-a, 1<<15/12)
}

//saddle:kernel int16
func slopes(from, to int, across, down, above2, above, here, below, below2 []int16) {
	for x := from; x < to; x++ {
		across[x], down[x] = derivative(here[x-2], here[x-1], here[x+1], here[x+2]), derivative(above2[x], above[x], below[x], below2[x])
	}
}

//saddle:kernel int16
func gains(from, to int, dst, across, down []int16) {
	for x := from; x < to; x++ {
		dst[x] = int16(int32(full * faintSlope / float32(uint16(lane.Abs(across[x]))+uint16(lane.Abs(down[x]))+faintSlope)))
	}
}

// quarterWay is exact where the two are equal, and cannot overflow.
func quarterWay(near, far int16) int16 {
	return near + lane.MulQ15(min(max(lane.SubSat(far, near), -widestBlend), widestBlend), 1<<13)
}

//saddle:kernel int16
func upsampleDown(from, to int, dst, near, far []int16) {
	for x := from; x < to; x++ {
		dst[x] = quarterWay(near[x], far[x])
	}
}

//saddle:kernel int16
func upsampleAcross(from, to int, dst, src []int16) {
	for x := from; x < to; x++ {
		dst[2*x-pad], dst[2*x-pad+1] = quarterWay(src[x], src[x-1]), quarterWay(src[x], src[x+1])
	}
}

//saddle:kernel int16
func repeatAcross(from, to int, dst, src []int16) {
	for x := from; x < to; x++ {
		dst[2*x-pad], dst[2*x-pad+1] = src[x], src[x]
	}
}
