package segment

import (
	"bytes"
	"math"
	"slices"
)

// followLight scales the scene to a change of exposure or white balance: the median ratio of each colour
// over the background, if it stands out from the ratios' scatter.
func (s *scene) followLight() {
	const leastGain = 0.02 // a smaller relative change is within leastGap and brightGap
	for c := range s.ratios {
		s.ratios[c] = s.ratios[c][:0]
	}
	for place := 0; place < placeCount; place += 3 {
		x, y := s.cellAt(place)
		now, usual := s.frameRow(y)[x:], s.usualRow(y)[x:]
		if s.labels[y*s.width+x] == 0 && isLit(now[0], now[s.span], now[2*s.span]) && isLit(usual[0], usual[s.stride], usual[2*s.stride]) {
			for c := range s.ratios {
				s.ratios[c] = append(s.ratios[c], float32(now[c*s.span])/float32(usual[c*s.stride]))
			}
		}
	}
	n := len(s.ratios[0])
	if n < leastLit {
		return
	}
	var gains [3]float32
	significant := false
	for c, ratios := range s.ratios {
		slices.Sort(ratios)
		gains[c] = ratios[n/2]
		significant = significant || max(gains[c]-1, 1-gains[c]) > max(leastGain, ratios[3*n/4]-ratios[n/4])
	}
	for at := 0; significant && at < len(s.samples); at += sceneChannels * s.stride {
		for c := range sceneChannels {
			gain, zero := gains[1], float32(flat)
			if c < gradientChannel {
				gain, zero = gains[c], 0
			}
			s.kernels.scaleBytes(0, s.stride, s.samples[at+c*s.stride:], gain, zero*(1-gain)+0.5)
		}
	}
}

// isRelit reports whether a lamp has been switched: a quarter of the picture has another brightness but has
// kept its pattern, or half of it has come out of the dark.
func (s *scene) isRelit() bool {
	const leastRatio = 1.2 // of the brighter to the darker, for a place to count
	var changed, wasDark int
	var both, now2, usual2 float64
	for place := range placeCount {
		x, y := s.cellAt(place)
		now, usual := s.frameRow(y)[x:], s.usualRow(y)[x:]
		green, before := float64(now[s.span])+colorFloor, float64(usual[s.stride])+colorFloor
		if max(green, before) < leastRatio*min(green, before) || float32(s.gaps[y*s.span+x]) < leastGap+spreadGap*s.spreads[s.at(y)+x] {
			continue
		}
		changed++
		wasDark += count(usual[s.stride] < 2*darkest)
		for c := gradientChannel; c < sceneChannels; c++ {
			a, b := (float64(now[c*s.span])-flat)/green, (float64(usual[c*s.stride])-flat)/before
			both, now2, usual2 = both+a*b, now2+a*a, usual2+b*b
		}
	}
	return changed > placeCount/4 && both > leastLikeness*math.Sqrt(now2*usual2) || wasDark > placeCount/2
}

// relearn takes the frame for the scene, except where something was in front of it, which so stays changed.
// If that is most of the picture, it was the light.
func (s *scene) relearn() {
	if 2*bytes.Count(s.labels, []uint8{1}) > len(s.labels) {
		s.start()
		return
	}
	s.frames, s.quick.wait, s.slow.wait = 0, 0, 0
	free := s.masks[0][:s.span]
	clear(free)
	for y := range s.height {
		copy(free[:s.width], s.covered[s.at(y):])
		s.kernels.pick(0, s.width, free, 0, 255, 0)
		for sample := range sceneSamples + 1 {
			s.take(sample, y, free)
		}
	}
}

//saddle:kernel float32
func scaleBytes(from, to int, values []uint8, gain, offset float32) {
	for x := from; x < to; x++ {
		values[x] = uint8(int32(min(max(gain*float32(values[x])+offset, 0), 255)))
	}
}
