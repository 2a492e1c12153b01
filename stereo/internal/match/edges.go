package match

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/plane"
	"github.com/saddle-vision/saddle/internal/network"
)

// votes hold, for each half cell, the surface beyond a depth edge nearby and the evidence for either.
// Away from edges the rival is the own surface.
type votes struct {
	rival, rivalRating *plane.Plane
	ownPull, rivalPull *plane.Plane // of the neighbours on each that look alike
	side               *plane.Plane // where the rival's neighbours lie: negative on the left
	others             *plane.Plane // how many they are
	ownCost, rivalCost *plane.Plane
	lean               *plane.Plane // towards the nearer of the two
}

// voteDistance is how many half cells away one looks for other surfaces.
const voteDistance = 2

func (m *Matcher) voteRow(s *scratch, cellRow int) {
	d, r, g, v := m.half.disparity, m.half.rating, m.half.grey, &m.votes
	for y := 2 * cellRow; y < 2*cellRow+2; y++ {
		up, down := y-voteDistance, y+voteDistance
		m.run.vote(0, d.Width, v.rival.Row(y), v.rivalRating.Row(y), v.ownPull.Row(y), v.rivalPull.Row(y), v.side.Row(y), v.others.Row(y),
			d.Line(up), d.Line(y), d.Line(down), r.Line(up), r.Line(y), r.Line(down), g.Line(up), g.Line(y), g.Line(down))
		m.run.rematch(0, d.Width, v.ownCost.Row(y), v.rivalCost.Row(y), v.lean.Row(y), d.Row(y), v.rival.Row(y), m.blocks[0].row(y), m.blocks[1].row(y), cell*m.labels)
	}
}

// likeness falls from one to 0 as two greys part.
func likeness(a, b int16) int16 {
	near := max(32*shade-lane.AbsDiff(a, b), 0)
	return near * near >> 4
}

// vote compares each half cell with eight around it. The rival is the most alike on another surface.
//
//saddle:kernel int16
func vote(from, to int, rival, rivalRating, ownPull, rivalPull, side, others, d0, d1, d2, r0, r1, r2, g0, g1, g2 []int16) {
	for x := from; x < to; x++ {
		disparities, ratings, greys := [3][]int16{d0, d1, d2}, [3][]int16{r0, r1, r2}, [3][]int16{g0, g1, g2}
		own := d1[pad+x]
		other, rating, likest := own, r1[pad+x], int16(math.MaxInt16)
		var total, pull, balance, count int16
		for k := range 9 {
			if j, at := k/3, pad+x+(k%3-1)*voteDistance; k != 4 {
				unlike, force := lane.AbsDiff(greys[j][at], g1[pad+x]), likeness(greys[j][at], g1[pad+x])
				total += force
				if lane.AbsDiff(disparities[j][at], own) > sameSurface(j-1)-unit/2 {
					if unlike < likest {
						other, rating, likest = disparities[j][at], ratings[j][at], unlike
					}
					pull, balance, count = pull+force, balance+int16(k%3-1)*one, count+one/2
				}
			}
		}
		rival[x], rivalRating[x], ownPull[x], rivalPull[x], side[x], others[x] = other, rating, (total-pull)>>1, pull>>1, balance, count
	}
}

// rematch matches a half cell's own pixels on both surfaces.
//
//saddle:kernel int16
func rematch(from, to int, ownCost, rivalCost, lean, own, rival []int16, left, right []uint8, origin int) {
	for x := from; x < to; x++ {
		var costs [2]int16
		for side, d := range [2]int16{own[x], rival[x]} {
			block := lane.Load32(right, 2*(int32(origin+2*x)-int32((d+unit/2)>>unitBits)))
			for j, pair := range [2]int16{int16(block), int16(block >> 16)} {
				for i := range 2 {
					costs[side] += min(lane.AbsDiff(int16(int8(left[4*x+2*j+i])), pair<<(8-8*i)>>8), 2*mismatch)
				}
			}
		}
		towardsRival := (costs[0] - costs[1]) << 6
		if rival[x] < own[x] {
			towardsRival = -towardsRival
		}
		ownCost[x], rivalCost[x], lean[x] = costs[0]<<6, costs[1]<<6, towardsRival
	}
}

// snapRow lets a network choose between the two surfaces of each half cell, into the spare level.
func (m *Matcher) snapRow(s *scratch, y int, n *network.Network) {
	d, r, g, v := m.half.disparity, m.half.rating, m.half.grey, &m.votes
	in := m.describer(s, d, y)
	in.planes(v.ownPull, v.rivalPull, v.side, v.others, v.ownCost, v.rivalCost)
	m.run.describeVotes(0, d.Width, in.Next(8), v.rival.Row(y), v.rivalRating.Row(y), d.Line(y-1), d.Line(y), d.Line(y+1), r.Row(y),
		v.lean.Line(y-1), v.lean.Line(y), v.lean.Line(y+1), g.Line(y-1), g.Line(y), g.Line(y+1), in.Stride)
	in.ratings(r, 2)
	in.ratings(r, 7)
	in.gap(v.rival.Row(y), d.Row(y))
	in.shadow(d, cell/2)
	m.choose(in, n, m.spare, d.Row(y), v.rival.Row(y), one) // in doubt, an outline belongs to the nearer thing
}

//saddle:kernel int16
func describeVotes(from, to int, dst, rival, rivalRating, d0, d1, d2, rating, l0, l1, l2, g0, g1, g2 []int16, stride int) {
	for x := from; x < to; x++ {
		disparities, leans, greys := [3][]int16{d0, d1, d2}, [3][]int16{l0, l1, l2}, [3][]int16{g0, g1, g2}
		var lean, total, pull, count int16
		for k := range 9 {
			if j, at := k/3, pad+x+k%3-1; k != 4 {
				force := likeness(greys[j][at], g1[pad+x])
				lean, total = lean+lane.MulQ15(leans[j][at], force<<4), total+force
				if lane.AbsDiff(disparities[j][at], d1[pad+x]) > 2*unit {
					pull, count = pull+force, count+one/2
				}
			}
		}
		if rival[x] < d1[pad+x] {
			lean = -lean
		}
		right, phantom := logits(rating[x])
		rivalRight, rivalPhantom := logits(rivalRating[x])
		for i, input := range [...]int16{lean, total >> 1, pull >> 1, count, right >> 1, phantom >> 1, rivalRight >> 1, rivalPhantom >> 1} {
			dst[i*stride+x] = input
		}
	}
}

// settleRow takes the snapped disparities back, through a median.
func (m *Matcher) settleRow(_ *scratch, cellRow int) {
	for y := 2 * cellRow; y < 2*cellRow+2; y++ {
		copy(m.half.rating.Line(y), m.spare.rating.Line(y))
		m.filterMedian(m.half.disparity, m.spare.disparity, y)
	}
}
