package stereo

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/plane"
)

// votes hold, for each half cell near a depth edge, the surface on the other side, and how much the
// half cell leans towards the nearer of the two.
type votes struct{ lean, disparity, confidence *plane.Plane }

// voteDistance is where a half cell looks for other surfaces.
const voteDistance = 3

func (m *Matcher) voteRow(s *scratch, cellRow int) {
	m.describeRow(s, cellRow)
	d, c, g, v := m.half.disparity, m.half.confidence, m.half.grey, m.votes
	for i := range 2 {
		y := 2*cellRow + i
		up, down := y-voteDistance, y+voteDistance
		m.run.vote(0, d.Width, v.lean.Row(y), v.disparity.Row(y), v.confidence.Row(y),
			d.Line(up), d.Line(y), d.Line(down), c.Line(up), c.Line(y), c.Line(down), g.Line(up), g.Line(y), g.Line(down))
		left, right, first := cell*s.left.cells, cell*s.right.cells, i*featureRows/2
		m.run.rematch(0, d.Width, v.lean.Row(y), d.Row(y), v.disparity.Row(y), s.left.raster[first*left:], s.right.raster[first*right:], left, right, cell*m.labels)
	}
}

// vote compares each half cell with eight around it. Those that look alike pull it to their surface.
// Matching fattens what is near, so in doubt it leans to what is far.
//
//saddle:kernel int16
func vote(from, to int, lean, rival, rivalConfidence, d0, d1, d2, c0, c1, c2, g0, g1, g2 []int16) {
	const unlike, ownPull, farBias = 7 * shade, 7 * shade, 7
	for x := from; x < to; x++ {
		disparities, confidences, greys := [3][]int16{d0, d1, d2}, [3][]int16{c0, c1, c2}, [3][]int16{g0, g1, g2}
		own := d1[pad+x]
		other, trust, likest, pull := own, c1[pad+x], int16(math.MinInt16), int16(-ownPull)
		for k := range 9 {
			if j, at := k/3, pad+x+(k%3-1)*voteDistance; k != 4 {
				likeness := unlike - lane.AbsDiff(greys[j][at], g1[pad+x])
				force := max(likeness, 0)
				if lane.AbsDiff(disparities[j][at], own) > sameSurface(j-1)+unit/4 {
					if likeness > likest {
						other, trust, likest = disparities[j][at], confidences[j][at], likeness
					}
					force = -force
				}
				pull -= force
			}
		}
		if other < own {
			pull = -pull
		}
		pull -= farBias
		if other == own {
			pull = 0
		}
		lean[x], rival[x], rivalConfidence[x] = pull, other, trust
	}
}

// rematch adds to the lean how much better the half cell's pixels match on the nearer surface. The
// farther one may be occluded, so its cost counts only up to a point.
//
//saddle:kernel int16
func rematch(from, to int, lean, own, rival []int16, left, right []uint8, leftStride, rightStride, origin int) {
	const gain, occluded = 3, 38
	for x := from; x < to; x++ {
		var costs [2]int16
		for side, d := range [2]int16{min(own[x], rival[x]), max(own[x], rival[x])} {
			at := int32(origin+2*x) - int32((d+unit/2)>>unitBits)
			for row := range featureRows / 2 {
				pair := int16(lane.Load32(right[row*rightStride:], at))
				for i := range 2 {
					costs[side] += min(lane.AbsDiff(int16(int8(left[row*leftStride+2*x+i])), pair<<(8-8*i)>>8), mismatch)
				}
			}
		}
		pull := lean[x]
		if own[x] != rival[x] {
			pull += gain * (min(costs[0], occluded) - costs[1])
		}
		lean[x] = pull
	}
}

// snapRow lets half cells change sides where they and their like neighbours lean the other way. It
// leaves the disparities in the votes.
func (m *Matcher) snapRow(_ *scratch, cellRow int) {
	h, g, v := m.half, m.half.grey, m.votes
	for y := 2 * cellRow; y < 2*cellRow+2; y++ {
		m.run.snap(0, g.Span, v.disparity.Row(y), h.confidence.Row(y), h.disparity.Row(y), v.confidence.Row(y),
			v.lean.Line(y-1), v.lean.Line(y), v.lean.Line(y+1), g.Line(y-1), g.Line(y), g.Line(y+1))
		v.disparity.Seal(y, reach)
		h.confidence.Seal(y, reach)
	}
}

//saddle:kernel int16
func snap(from, to int, rival, confidence, disparity, rivalConfidence, l0, l1, l2, g0, g1, g2 []int16) {
	const unlike = 30 * shade
	for x := from; x < to; x++ {
		leans, greys := [3][]int16{l0, l1, l2}, [3][]int16{g0, g1, g2}
		lean := l1[pad+x]
		for k := range 9 {
			if j, at := k/3, pad+x+k%3-1; k != 4 {
				lean += lane.MulQ15(leans[j][at], max(unlike-lane.AbsDiff(greys[j][at], g1[pad+x]), 0)<<7)
			}
		}
		d, trust := disparity[x], confidence[x]
		if lean > 0 && rival[x] > d || lean < 0 && rival[x] < d {
			d, trust = rival[x], rivalConfidence[x]
		}
		rival[x], confidence[x] = d, trust
	}
}

// settleRow takes the snapped disparities back, less the strays.
func (m *Matcher) settleRow(_ *scratch, cellRow int) {
	m.filterMedian(m.half.disparity, m.votes.disparity, 2*cellRow)
	m.filterMedian(m.half.disparity, m.votes.disparity, 2*cellRow+1)
}
