package capture

import "slices"

// weightBits is the precision of the weights; two of them and a pixel fit 32 bits.
const weightBits = 12

// shrinker makes each new pixel the mean of the area it covers. That does not alias, and is a pure
// resize, so a calibration can be scaled to match.
type shrinker struct {
	across, down spans
	sums         []uint32
}

// spans gives, for each new pixel along one axis, the first old pixel under it and the weights of
// taps old pixels from there on.
type spans struct {
	from, taps int
	first      []int
	weights    []uint32
}

func (s *spans) prepare(to, from int) {
	if len(s.first) == to && s.from == from {
		return
	}
	taps := from / to
	if from%to != 0 {
		taps = min(taps+2, from)
	}
	*s = spans{from, taps, make([]int, to), make([]uint32, to*taps)}
	for i := range to {
		s.first[i] = min(i*from/to, from-taps)
		// Differences of the covered share, so that the weights add up exactly.
		covered := func(edge int) int { return (min(max(edge*to-i*from, 0), from)<<weightBits + from/2) / from }
		for t := range taps {
			s.weights[i*taps+t] = uint32(covered(s.first[i]+t+1) - covered(s.first[i]+t))
		}
	}
}

func (s *shrinker) prepare(dst, src plane) {
	s.across.prepare(dst.width, src.width)
	s.down.prepare(dst.height, src.height)
	s.sums = slices.Grow(s.sums[:0], src.width*src.depth)[:src.width*src.depth]
}

// row computes row y of the small picture.
func (s *shrinker) row(dst []uint8, src plane, y int) {
	sums, depth := s.sums, src.depth
	clear(sums)
	for t, weight := range s.down.weights[y*s.down.taps:][:s.down.taps] {
		for x, v := range src.row(s.down.first[y] + t)[:len(sums)] {
			sums[x] += weight * uint32(v)
		}
	}
	for x, first := range s.across.first {
		weights := s.across.weights[x*s.across.taps:][:s.across.taps]
		for c := range depth {
			sum := uint32(1) << (2*weightBits - 1)
			for t, weight := range weights {
				sum += weight * sums[(first+t)*depth+c]
			}
			dst[x*depth+c] = uint8(sum >> (2 * weightBits))
		}
	}
}
