package segment

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// align finds the shift at which the frame's gradients agree most with the scene's, among the even shifts and then
// around the best. A shift must be clearly better than the last to replace it.
func (s *scene) align() {
	bestX, bestY := s.shiftX, s.shiftY
	most := s.agreement()*33/32 + s.width
	try := func(x, y int) {
		if s.shiftX, s.shiftY = x, y; max(x, -x, y, -y) <= mostShake {
			if agreement := s.agreement(); agreement > most {
				most, bestX, bestY = agreement, x, y
			}
		}
	}
	for y := -mostShake; y <= mostShake; y += 2 {
		for x := -mostShake; x <= mostShake; x += 2 {
			try(x, y)
		}
	}
	for range 2 {
		x, y := bestX, bestY
		for around := range 9 {
			try(x+around%3-1, y+around/3-1)
		}
	}
	s.shiftX, s.shiftY = bestX, bestY
}

func (s *scene) agreement() (sum int) {
	const rows = 24 // or up to twice as many
	step := max(s.height/rows, 1)
	now, usual := s.frameRow(step / 2)[gradientChannel*s.span:], s.usualRow(step / 2)[gradientChannel*s.stride:]
	s.kernels.sharedGradients(0, s.width, s.sums, now, s.span, step*sceneChannels*s.span, usual, s.stride, step*s.rowBytes(), s.height/step)
	for _, v := range s.sums {
		sum += int(v)
	}
	return sum
}

// sharedGradients sums the lesser of two gradients that have one sign, over some rows. Unlike a sum of differences,
// it does not draw a plain thing that covers the picture towards the plainest rows of the scene.
//
//saddle:kernel uint16
func sharedGradients(from, to int, dst []uint16, now []uint8, span, nowStep int, usual []uint8, stride, usualStep, rows int) {
	for x := from; x < to; x++ {
		sum := uint16(0)
		for y := range rows {
			i, j := y*nowStep, y*usualStep
			sum += uint16(lane.AddSat(sharedGradient(now[i+x], usual[j+x]), sharedGradient(now[i+span+x], usual[j+stride+x])))
		}
		dst[x] = sum
	}
}

func sharedGradient(a, b uint8) uint8 {
	return lane.SubSat(min(a, b), flat) | lane.SubSat(flat, max(a, b))
}
