package flow

import (
	"math"

	"github.com/saddle-vision/saddle/internal/lane"
)

// A mark is a confidence up to 255, or negative for an occluded pixel.
const occludedMark = -255

const (
	// markTolerance is how far the two directions may disagree at a visible pixel.
	markTolerance = 3 << flowBits
	// The confidence rises from 0 to 255 as a window's score does from doubtfulScore by scoreRange.
	doubtfulScore = 0
	scoreRange    = windowArea * perfectScore / 4
)

// An output is where the bottom level's flow goes.
type output struct {
	*Map
	dense bool
}

// mark rates the forward flow of a level, against the backward flow of a level that has it.
func (e *Estimator) mark(l, twoWay *level) {
	l.motions[0].reverse = twoWay.motions[1]
	e.crew.each(twoWay.motions[1:], twoWay.height, (*motion).packFlow)
	e.crew.each(l.motions[:1], l.height, (*motion).mark)
}

func (m *motion) mark(w *worker, from, to int) {
	for y := from - 2*scoreDelay; y < to; y++ {
		if columns := m.score(w, 0, y, from, offset{}, true); y >= from {
			m.agreement(w, w.lines[1], y, m.reverse, markTolerance)
			w.run.rate(pad, m.end(), m.trust.row(y), columns, w.lines[1])
		}
	}
}

// emit brings the flow and its marks to the size of the frame, and fills the map.
func (e *Estimator) emit() {
	for i := e.preset.finest - 1; i > 0; i-- {
		e.crew.each(e.levels[i].motions, e.levels[i].height, (*motion).inheritMarked)
	}
	e.crew.each(e.levels[0].motions[:1], e.result.Height, (*motion).emit)
}

func (m *motion) inheritMarked(w *worker, from, to int) {
	m.inherit(w, from, to)
	for y := from; y < to; y++ {
		w.enlarge(m.trust.row(y), &m.coarser.trust, m.coarser.grid, y)
	}
}

func (m *motion) emit(w *worker, from, to int) {
	// Setting these bits makes any float a NaN.
	unknown := math.Float32bits(float32(math.NaN()))
	if m.output.dense {
		unknown = 0
	}
	for y := from; y < to; y++ {
		u, v, marks := w.lines[0], w.lines[1], w.lines[2]
		if c := m.coarser; m.trust.data == nil {
			w.enlarge(u, &c.flow.u, c.grid, y)
			w.enlarge(v, &c.flow.v, c.grid, y)
			w.enlarge(marks, &c.trust, c.grid, y)
		} else {
			u, v, marks = m.flow.u.row(y), m.flow.v.row(y), m.trust.row(y)
		}
		out, start := m.output, y*m.width
		w.run.toPixels(0, m.width, out.U[start:], out.V[start:], out.Confidence[start:], out.Occluded[start:], u[pad:], v[pad:], marks[pad:], unknown)
	}
}

//saddle:kernel int16
func rate(from, to int, marks, columns, agreement []int16) {
	for x := from; x < to; x++ {
		evidence := lane.MulQ15(min(max(windowSum(columns, x)-doubtfulScore, 0), scoreRange), 255<<15/scoreRange)
		mark := lane.MulQ15(evidence, agreement[x]*(full/markTolerance))
		if agreement[x] == 0 {
			mark = occludedMark
		}
		marks[x] = mark
	}
}

//saddle:kernel int16
func toPixels(from, to int, across, down []float32, confidence, occluded []uint8, u, v, marks []int16, unknown uint32) {
	for x := from; x < to; x++ {
		const pixel = 1.0 / (1 << flowBits)
		spoil := unknown & uint32(int32((marks[x]-1)>>15))
		across[x] = math.Float32frombits(math.Float32bits(pixel*float32(u[x])) | spoil)
		down[x] = math.Float32frombits(math.Float32bits(pixel*float32(v[x])) | spoil)
		confidence[x], occluded[x] = uint8(max(marks[x], 0)), uint8(marks[x]>>15)
	}
}
