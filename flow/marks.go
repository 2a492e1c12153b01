package flow

import "github.com/saddle-vision/saddle/internal/kernel/lane"

// A mark is a confidence up to 255, or negative for an occluded pixel.
const occludedMark = -255

const (
	// markTolerance is how far the two directions may disagree at a visible pixel.
	markTolerance = 3 << flowBits
	// The confidence rises from 0 to 255 as a window's score does from 0 to sureScore.
	sureScore = windowArea * perfectScore / 4
	// Some window always fits by chance, so the score is the mean of 5×5 windows that lie windowStep
	// apart. It is no higher than that of the pixel's own.
	windowStep = 3
)

// mark rates the forward flow of a level, against the backward flow of a level that has it.
func (c *pool) mark(l, twoWay *level) {
	l.motions[0].reverse = twoWay.motions[1]
	c.each(twoWay.motions[1:], twoWay.height, (*motion).packFlow)
	c.each(l.motions[:1], l.height, (*motion).scoreWindows)
	c.each(l.motions[:1], l.height, (*motion).mark)
}

func (m *motion) scoreWindows(w *worker, from, to int) {
	for y := from - 2*scoreDelay; y < to; y++ {
		if columns := m.score(w, 0, y, from, offset{}, true); y >= from {
			w.run.sumAcross(pad, m.end(), m.spare.u.Line(y), columns, 0)
		}
	}
}

func (m *motion) mark(w *worker, from, to int) {
	const step = windowStep
	s, columns, agreement := m.spare.u, w.lines[0], w.lines[1]
	for y := from; y < to; y++ {
		w.run.sumDown(pad, m.end(), columns, s.Line(y-2*step), s.Line(y-step), s.Line(y), s.Line(y+step), s.Line(y+2*step))
		m.seal(columns, 2*step)
		m.agreement(w, agreement, y, m.reverse, markTolerance)
		w.run.rate(pad, m.end(), m.trust.Line(y), s.Line(y), columns, agreement)
	}
}

//saddle:kernel int16
func rate(from, to int, marks, scores, columns, agreement []int16) {
	for x := from; x < to; x++ {
		mean := int16(0)
		for i := range 5 {
			mean += lane.MulQ15(columns[x+(i-2)*windowStep], 1<<15/25)
		}
		evidence := lane.MulQ15(max(min(mean, scores[x], sureScore), 0), 255<<15/sureScore)
		mark := lane.MulQ15(evidence, agreement[x]*(full/markTolerance))
		if agreement[x] == 0 {
			mark = occludedMark
		}
		marks[x] = mark
	}
}
