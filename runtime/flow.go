package runtime

import (
	"image"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/flow"
	"github.com/saddle-vision/saddle/sink"
)

// flowMapper measures the motion from each frame to the next.
type flowMapper struct {
	*flow.Estimator
	earlier *image.Gray
	taken   time.Time
	primed  bool
}

func newFlowMapper(r recipe, size image.Point) (mapper, error) {
	estimator, err := flow.New(size.X, size.Y, flow.Options{Settings: r.settings, Range: r.flow.Range, Dense: r.flow.Dense})
	return &flowMapper{Estimator: estimator, earlier: image.NewGray(image.Rectangle{Max: size})}, err
}

func (f *flowMapper) fill(m *sink.Map, frame *capture.Frame) (bool, error) {
	primed := f.primed
	if primed {
		out, err := f.Estimate(f.earlier, frame.Left)
		if err != nil {
			return false, err
		}
		m.U, m.V, m.Confidence = append(m.U[:0], out.U...), append(m.V[:0], out.V...), append(m.Confidence[:0], out.Confidence...)
		m.Stats, m.Interval = out.Stats, frame.Time.Sub(f.taken)
		copyView(&m.Views[0], f.earlier.Rect.Max, f.earlier.Pix)
		copyView(&m.Raw[0], f.earlier.Rect.Max, frame.Left.Pix)
	}
	copy(f.earlier.Pix, frame.Left.Pix)
	f.taken, f.primed = frame.Time, true
	return primed, nil
}

func (f *flowMapper) Reset() {
	f.Estimator.Reset()
	f.primed = false
}

func (*flowMapper) notes() []string { return nil }
