package match

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/plane"
	"github.com/saddle-vision/saddle/internal/network"
)

// Candidates is how many disparities a chooser weighs: a sample's own and a rival. It has two outputs for each candidate, both logits to base 2: first that it is right, and after
// all those, that it is far nearer than anything really there.
const Candidates = 2

// verdict is what the costs say of the surface.
type verdict struct {
	gain      *plane.Plane // by how much its cost is below the cell's mean
	confirmed *plane.Plane // an input that is positive where the cell's own measurement bears it out
}

// verifyRow holds the surface against the costs.
func (m *Matcher) verifyRow(s *scratch, y int) {
	sample(s.lines[0][:m.width], m.volumeRow(y), m.fitted.Row(y))
	m.run.verify(0, m.width, m.gain.Row(y), m.confirmed.Row(y), s.lines[0], m.mean.Row(y), m.fitted.Row(y), m.measured.Row(y), m.contrast.Row(y), m.lead.Row(y), m.conflict.Row(y))
	m.fitted.Seal(y, pad)
}

//saddle:kernel int16
func verify(from, to int, gain, confirmed, cost, mean, fitted, measured, contrast, lead, conflict []int16) {
	for x := from; x < to; x++ {
		gain[x] = gainOf(cost[x], mean[x])
		strength := min(max(min(contrast[x]-one/2, 2*lead[x]+one/2), 0), 2*one)
		if lane.AbsDiff(fitted[x], measured[x]) > unit*3/2 || lane.Abs(conflict[x]) > one {
			strength = 0
		}
		confirmed[x] = strength
	}
}

func gainOf(cost, mean int16) int16 {
	gain := mean - cost
	if cost > worstCost<<costBits {
		gain = 0
	}
	return gain
}

//saddle:kernel int16
func gains(from, to int, cost, mean []int16) {
	for x := from; x < to; x++ {
		cost[x] = gainOf(cost[x], mean[x])
	}
}

// A flank is the nearest confirmed cell on one side of each cell in a row. Beyond is the disparity
// a little further on: if that is farther, the flank may be the outline of the cell's own surface.
type flank struct{ disparity, grey, distance, beyond []int16 }

func newFlank(rows []int16, span int) flank {
	return flank{rows, rows[span:], rows[2*span:], rows[3*span:]}
}

// find goes through the row from first to end, in steps of 1 or -1.
func (f flank) find(first, end, step int, line, grey, confirmed []int16) {
	const further = 3 // cells
	n := len(confirmed)
	fitted, outer, beyonds := line[pad:][:n], line[pad-further*step:][:n], f.beyond[:n]
	disparities, greys, distances, grey, confirmed := f.disparity[:n], f.grey[:n], f.distance[:n], grey[:n], confirmed[:n]
	d, g, b, at := int16(math.MaxInt16), int16(0), int16(math.MaxInt16), first
	for x := first; x != end; x += step {
		disparities[x], greys[x], distances[x], beyonds[x] = d, g, int16(at-x), b
		own, ownGrey, ownBeyond := fitted[x], grey[x], outer[x]
		if confirmed[x] > 0 {
			d, g, b, at = own, ownGrey, ownBeyond, x
		}
	}
}

// pickBackground takes the farther flank, as what hides a surface is nearer than it, and describes both.
//
//saddle:kernel int16
func pickBackground(from, to int, background, dst, left, right, fitted, grey []int16, span, stride int, nearest int16) {
	for x := from; x < to; x++ {
		var far, near [4]int16
		for i := range far {
			a, b := left[i*span+x], right[i*span+x]
			if right[x] < left[x] {
				a, b = b, a
			}
			far[i], near[i] = a, b
		}
		if far[0] > nearest {
			far[0] = fitted[x]
		}
		background[x] = far[0]
		for i, f := range [2][4]int16{far, near} {
			dst[4*i*stride+x] = squash(min(f[0], nearest) - fitted[x])
			dst[(4*i+1)*stride+x] = unlikeness(f[1], grey[x])
			dst[(4*i+2)*stride+x] = clamp(f[2], 3)*256 + clamp(f[2], 24)*48
			dst[(4*i+3)*stride+x] = squash(min(f[3], nearest) - min(f[0], nearest))
		}
	}
}

// shadow tells how deep a cell lies in the shadow that nearer ones on its right cast for the right camera.
//
//saddle:kernel int16
func shadow(from, to int, dst, disparity []int16, side int16) {
	for x := from; x < to; x++ {
		cast := -side
		for _, step := range [...]int{1, 2, 3, 4, 6, 8, 11, 15} {
			cast = max(cast, disparity[x+step]-disparity[x]-int16(step)*side)
		}
		dst[x] = squash(cast)
	}
}

// prominence tells how much nearer a cell is than the nearest and the mean of eight around it.
//
//saddle:kernel int16
func prominence(from, to int, dst, above, line, below []int16, distance, stride int) {
	for x := from; x < to; x++ {
		rows := [3][]int16{above, line, below}
		nearest, sum := int16(0), int16(0)
		for k := range 9 {
			if k != 4 {
				d := rows[k/3][pad+x+(k%3-1)*distance]
				nearest, sum = max(nearest, d), sum+d>>3
			}
		}
		dst[x], dst[stride+x] = squash(line[pad+x]-nearest), squash(line[pad+x]-sum)
	}
}

// chooseRow lets a network choose each cell's disparity, and say how likely that is to be right.
func (m *Matcher) chooseRow(s *scratch, y int, n *network.Network) {
	in, d, grey, span := m.describer(s, m.fitted, y), m.fitted, m.cells.grey, m.fitted.Span
	own, left, right, background := d.Row(y)[:m.width], s.lines[0], s.lines[1], s.lines[2]
	in.planes(m.mass, m.misfit, m.spread, m.offset, m.meanLead, m.precision, m.gain, m.contrast, m.lead, m.farLead, m.conflict, m.across, m.down)
	in.scaled(grey.Row(y), one, 2)
	fill(in.Next(1), m.noise<<costBits)
	in.inView(m.sight.spans[y], own)
	in.gap(own, m.farthest)
	in.gap(m.measured.Row(y), own)
	in.steps(d, 1)
	in.bends(d, 2)
	in.support(d, m.slant, m.gain, m.farLead, 1)
	in.support(d, m.slant, m.farLead, m.confirmed, 4)
	in.shadow(d, cell)
	in.prominence(d, 5)
	in.prominence(d, 14)

	newFlank(left, span).find(0, m.width, 1, d.Line(y), grey.Row(y), m.confirmed.Row(y)[:m.width])
	newFlank(right, span).find(m.width-1, -1, -1, d.Line(y), grey.Row(y), m.confirmed.Row(y)[:m.width])
	m.run.pickBackground(0, m.width, background, in.Next(8), left, right, own, grey.Row(y), span, in.Stride, m.nearest())
	cost := in.Next(1)
	sample(cost[:m.width], m.volumeRow(y), background)
	m.run.gains(0, span, cost, m.mean.Row(y))
	in.edges(grey)
	m.choose(in, n, m.cells, own, background, 0)
}

// choose runs a chooser on the inputs, and writes a row of a level. The nearer candidate's logit
// counts as higher by caution.
func (m *Matcher) choose(in describer, n *network.Network, dst level, own, rival []int16, caution int16) {
	outputs := m.infer(in, n, own, rival)
	m.run.choose(0, in.width, dst.disparity.Row(in.y), dst.rating.Row(in.y), outputs, own, rival, in.Stride, caution)
	dst.seal(in.y)
}

// A rating holds both logits of a disparity, a byte each, so that they travel with it.
func rate(right, phantom int16) int16            { return (right<<1+128)&^0xff | int16(uint16(phantom<<1+128)>>8) }
func logits(rating int16) (right, phantom int16) { return (rating &^ 0xff) >> 1, rating << 8 >> 1 }

//saddle:kernel int16
func choose(from, to int, disparity, rating, outputs, own, rival []int16, stride int, caution int16) {
	const inertia = one / 4 // keeps the own candidate where both are about as good
	for x := from; x < to; x++ {
		d, right, phantom := own[x], outputs[x], outputs[Candidates*stride+x]
		if outputs[stride+x] > right+inertia-clamp(rival[x]-d, 1)*caution {
			d, right, phantom = rival[x], outputs[stride+x], outputs[(Candidates+1)*stride+x]
		}
		disparity[x], rating[x] = d, rate(clamp(right, 15*one), clamp(phantom, 15*one))
	}
}
