package capture

import "image"

// weightBits is the precision of the weights; two of them and a pixel fit 32 bits.
const weightBits = 12

// shrinker makes each new pixel the mean of the area it covers. That does not alias, and is a pure
// resize, so a calibration can be scaled to match.
type shrinker struct {
	from, to image.Point
	down     []span
	first    []int32  // for each byte of a new row, the first old byte under it
	across   []uint32 // [tap][byte]
	sums     []uint32
}

// span gives the first old pixel under a new one, and the weights of the old pixels from there on.
type span struct {
	first   int
	weights []uint32
}

// spans divides one axis. Every span has as many weights.
func spans(to, from int) []span {
	taps := from / to
	if from%to != 0 {
		taps = min(taps+2, from)
	}
	all := make([]span, to)
	for i := range all {
		s := span{min(i*from/to, from-taps), make([]uint32, taps)}
		// Differences of the covered share, so that the weights add up exactly.
		covered := func(edge int) int { return (min(max(edge*to-i*from, 0), from)<<weightBits + from/2) / from }
		for t := range taps {
			s.weights[t] = uint32(covered(s.first+t+1) - covered(s.first+t))
		}
		all[i] = s
	}
	return all
}

func (s *shrinker) prepare(dst, src plane) {
	from, to, n := image.Pt(src.width, src.height), image.Pt(dst.width, dst.height), dst.width*dst.depth
	if s.from == from && s.to == to && len(s.first) == n {
		return
	}
	across := spans(to.X, from.X)
	*s = shrinker{from, to, spans(to.Y, from.Y), make([]int32, n), make([]uint32, n*len(across[0].weights)), make([]uint32, src.width*src.depth)}
	for i := range n {
		span := across[i/dst.depth]
		s.first[i] = int32(span.first*dst.depth + i%dst.depth)
		for t, weight := range span.weights {
			s.across[t*n+i] = weight
		}
	}
}

// row computes row y of the small picture.
func (s *shrinker) row(dst []uint8, src plane, y int) {
	if src.depth == 1 && s.from == s.to.Mul(2) {
		fastest.halve(0, len(dst), dst, src.row(2*y), src.row(2*y+1))
		return
	}
	down := s.down[y]
	_ = src.row(down.first + len(down.weights) - 1) // assembly checks no bounds
	fastest.weighRows(0, len(s.sums), s.sums, src.pix[down.first*src.stride:], src.stride, down.weights, len(down.weights))
	fastest.weighColumns(0, len(dst), dst, s.sums, s.first, int32(src.depth), s.across, len(dst), len(s.across)/len(dst))
}
