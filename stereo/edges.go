package stereo

import (
	"math"

	"github.com/saddle-vision/saddle/internal/lane"
	"github.com/saddle-vision/saddle/internal/plane"
)

// votes hold, for each half cell near a depth edge, the surface on the other side and how much the
// cell leans towards the nearer of the two.
type votes struct{ lean, disparity, confidence *plane.Plane }

// voter returns a pass that looks for other surfaces at the given distance.
func (m *Matcher) voter(reach int) func(*scratch, int) {
	return func(s *scratch, cellRow int) {
		rematch := tu("rematch", 0) > 0
		if rematch {
			s.left.describe(m.run, m.left, 0, cell*cellRow)
			s.right.describe(m.run, m.right, m.rightOrigin(), cell*cellRow)
		}
		d, c, g, v := m.half.disparity, m.half.confidence, m.half.grey, &m.votes
		for y := 2 * cellRow; y < 2*cellRow+2; y++ {
			m.run.vote(0, d.Width, v.lean.Row(y), v.disparity.Row(y), v.confidence.Row(y),
				d.Line(y-reach), d.Line(y), d.Line(y+reach), c.Line(y-reach), c.Line(y), c.Line(y+reach), g.Line(y-reach), g.Line(y), g.Line(y+reach),
				reach, tu("jump", 112), tu("jump", 112)+int16(reach)*tu("jumpV", 19), tu("eCap", 134), tu("eOwn", 20), tu("eb", 6))
			if rematch {
				l, r := cell*s.left.cells, cell*s.right.cells
				m.run.rematch(0, d.Width, v.lean.Row(y), d.Row(y), v.disparity.Row(y), s.left.raster[y%2*4*l:], s.right.raster[y%2*4*r:], l, r, cell*m.labels, tu("em", 12), tu("ecl", 36), tu("emb", 0))
			}
		}
	}
}

// vote compares each sample with eight around it. Each of those pulls it towards its own surface,
// harder the more alike they look.
//
//saddle:kernel int16
func vote(from, to int, lean, rival, rivalConfidence, d0, d1, d2, c0, c1, c2, g0, g1, g2 []int16, reach int, jump, jumpV, eCap, eOwn, eb int16) {
	for x := from; x < to; x++ {
		disparities, confidences, greys := [3][]int16{d0, d1, d2}, [3][]int16{c0, c1, c2}, [3][]int16{g0, g1, g2}
		own := d1[pad+x]
		other, trust, likest, pull := own, c1[pad+x], int16(math.MinInt16), -eOwn
		for j := range 3 {
			for i := range 3 {
				if i != 1 || j != 1 {
					at := pad + x + (i-1)*reach
					likeness := eCap - lane.AbsDiff(greys[j][at], g1[pad+x])
					force := max(likeness, 0)
					if lane.AbsDiff(disparities[j][at], own) > [2]int16{jumpV, jump}[j&1] {
						if likeness > likest {
							other, trust, likest = disparities[j][at], confidences[j][at], likeness
						}
						force = -force
					}
					pull -= force
				}
			}
		}
		if other < own {
			pull = -pull
		}
		pull -= eb
		if other == own {
			pull = 0
		}
		lean[x], rival[x], rivalConfidence[x] = pull, other, trust
	}
}

// snapRow lets the samples change sides where they and their like neighbours lean the other way.
func (m *Matcher) snapRow(_ *scratch, cellRow int) {
	h, g, v := m.half, m.half.grey, &m.votes
	for y := 2 * cellRow; y < 2*cellRow+2; y++ {
		m.run.snap(0, g.Span, v.disparity.Row(y), h.confidence.Row(y), h.disparity.Row(y), v.confidence.Row(y),
			v.lean.Line(y-1), v.lean.Line(y), v.lean.Line(y+1), g.Line(y-1), g.Line(y), g.Line(y+1), tu("es", 120), tu("eW", 128))
		v.disparity.Seal(y, 1)
		h.confidence.Seal(y, 4)
	}
}

//saddle:kernel int16
func snap(from, to int, rival, confidence, disparity, rivalConfidence, l0, l1, l2, g0, g1, g2 []int16, es, eW int16) {
	for x := from; x < to; x++ {
		leans, greys := [3][]int16{l0, l1, l2}, [3][]int16{g0, g1, g2}
		lean := l1[pad+x]
		for j := range 3 {
			for i := range 3 {
				if at := pad + x + i - 1; i != 1 || j != 1 {
					lean += lane.MulQ15(leans[j][at], max(es-lane.AbsDiff(greys[j][at], g1[pad+x]), 0)*eW)
				}
			}
		}
		d, trust := disparity[x], confidence[x]
		if lean > 0 && rival[x] > d || lean < 0 && rival[x] < d {
			d, trust = rival[x], rivalConfidence[x]
		}
		rival[x], confidence[x] = d, trust
	}
}

func (m *Matcher) halfMedianRow(_ *scratch, cellRow int) {
	dst, src := m.half.disparity, m.votes.disparity
	for y := 2 * cellRow; y < 2*cellRow+2; y++ {
		m.run.median(0, dst.Width, dst.Row(y), src.Line(y-1), src.Line(y), src.Line(y+1))
		dst.Seal(y, 4)
	}
}

//saddle:kernel int16
func rematch(from, to int, lean, own, rival []int16, left, right []uint8, leftStride, rightStride, origin int, em, ecl, emb int16) {
	for x := from; x < to; x++ {
		var costs [2]int16
		for side, d := range [2]int16{min(own[x], rival[x]), max(own[x], rival[x])} {
			at := int32(origin+2*x) - int32((max(d, 0)+unit/2)>>5)
			for row := range 4 {
				pair := int16(lane.Load32(right[row*rightStride:], at))
				for i := range 2 {
					costs[side] += min(lane.AbsDiff(int16(int8(left[row*leftStride+2*x+i])), pair<<(8-8*i)>>8), mismatch)
				}
			}
		}
		pull := lean[x] + em*(min(costs[0], ecl)-costs[1]) + emb
		if own[x] == rival[x] {
			pull = 0
		}
		lean[x] = pull
	}
}
