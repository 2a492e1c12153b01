package flow

import "math"

// On the preset's rated level, each vector's trust is replaced by a mark, which the finer levels carry on.
// A mark is 255 times the probability that the vector is right, 0 below leastConfidence, or occludedMark.
const (
	leastConfidence = 179 // 0.7
	occludedMark    = -1
)

// mark rates the forward flow of a level.
func (c *pool) mark(l *level) {
	c.each(l.motions[:1], l.height, (*motion).measureFit)
	l.occlusions.splat(l.motions[0])
	c.each(l.motions[:1], l.height, (*motion).mark)
}

func (m *motion) mark(w *worker, from, to int) {
	for y := from; y < to; y++ {
		m.forwardBackward(w, w.lines[0], m.own(), y, &m.occlusions.winners)
		w.run.markVectors(pad, m.end(), m.flow.trust.Line(y), m.spare.trust.Line(y), w.lines[0])
	}
}

// probability is the logistic function of a trust. Its power of two is linear between whole exponents, which
// is the same on every CPU, and which the fit allows for.
func probability(trust int32) float32 {
	const exponentOne, floatOne = 1 << 23, 127 << 23
	return 1 / (1 + math.Float32frombits(uint32(floatOne-trust*(exponentOne/one))))
}

// markVectors also wants the frames themselves to support a vector, whatever the network says: it has
// not seen every kind of frame.
//
//saddle:kernel int16
func markVectors(from, to int, trust, fit, miss []int16) {
	for x := from; x < to; x++ {
		mark := int16(int32(255.5 * probability(int32(trust[x]))))
		if mark < leastConfidence || fit[x] <= 0 {
			mark = 0
		}
		if miss[x] >= occlusionTolerance {
			mark = occludedMark
		}
		trust[x] = mark
	}
}
