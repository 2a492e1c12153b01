package pipeline

import (
	"fmt"
	"image"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/flow"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

func configureFlow(r *Recipe, c config.Config) error {
	r.Flow = flow.Options{Range: c.Flow.Range, Dense: c.Flow.Dense}
	return nil
}

// flowMapper measures the motion from each frame to the next. It copies the frames, since their
// source reuses them.
type flowMapper struct {
	*flow.Estimator
	earlier, later *image.Gray
	taken          time.Time     // of the later frame
	position       time.Duration // of the later frame, within a video
	interval       time.Duration
	primed         bool // there is a later frame
	result         *flow.Map
}

func openFlow(r Recipe, size image.Point) (mapper, error) {
	estimator, err := flow.New(size.X, size.Y, r.Flow)
	if err != nil {
		return nil, err
	}
	bounds := image.Rectangle{Max: size}
	return &flowMapper{Estimator: estimator, earlier: image.NewGray(bounds), later: image.NewGray(bounds)}, nil
}

func (f *flowMapper) solve(frame *capture.Frame) (_ task.Stats, _ bool, err error) {
	size := f.later.Rect.Size()
	if got := frame.Left.Rect.Size(); got != size {
		return task.Stats{}, false, fmt.Errorf("a frame is %dx%d, but the first was %dx%d", got.X, got.Y, size.X, size.Y)
	}
	f.earlier, f.later = f.later, f.earlier
	copyGray(&sink.View{Pix: f.later.Pix}, frame.Left)
	if f.interval = frame.Position - f.position; f.interval <= 0 {
		f.interval = frame.Time.Sub(f.taken)
	}
	f.taken, f.position = frame.Time, frame.Position
	if !f.primed {
		f.primed = true
		return task.Stats{}, false, nil
	}
	if f.result, err = f.Estimate(f.earlier, f.later); err != nil {
		return task.Stats{}, false, err
	}
	return f.result.Stats, true, nil
}

func (f *flowMapper) fill(m *sink.Map) {
	copyPlane(&m.U, f.result.U)
	copyPlane(&m.V, f.result.V)
	copyPlane(&m.Confidence, f.result.Confidence)
	copyPlane(&m.Occluded, f.result.Occluded)
	copyGray(&m.Views[0], f.earlier)
	copyGray(&m.Raw[0], f.later)
	m.Interval = f.interval
}

func (f *flowMapper) Reset() {
	f.Estimator.Reset()
	f.primed = false
}

func (*flowMapper) Notes() []string { return nil }

func (f *flowMapper) Warnings() []string { return f.result.Diagnose() }
