package flow

import "math"

// An output is where the bottom level's flow goes.
type output struct {
	*Map
	dense bool
}

// emit brings the flow and its marks to the size of the frame, and fills the map.
func (e *Estimator) emit() {
	for i := e.preset.finest - 1; i > 0; i-- {
		e.pool.each(e.levels[i].motions, e.levels[i].height, (*motion).prolong)
	}
	e.pool.each(e.levels[0].motions, e.result.Height, (*motion).emit)
}

func (m *motion) emit(w *worker, from, to int) {
	// Setting these bits makes any float a NaN.
	unknown := math.Float32bits(float32(math.NaN()))
	if m.output.dense {
		unknown = 0
	}
	for y := from; y < to; y++ {
		lines := [3][]int16(w.lines[:3])
		if m.rounds == nil {
			w.upsampleRated(lines, &m.coarser.flow, y)
		} else {
			lines = m.flow.lines(y)
		}
		out, start := m.output, y*m.width
		w.run.toPixels(0, m.width, out.U[start:], out.V[start:], out.Confidence[start:], out.Occluded[start:], lines[0][pad:], lines[1][pad:], lines[2][pad:], unknown)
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
