package runtime

import (
	"cmp"
	"context"
	"image"
	"math"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/pipeline/planner"
	"github.com/saddle-vision/saddle/sink"
)

// solver is what the three task packages have in common.
type solver interface {
	planner.Solver
	Reset()
	Close()
}

// mapper is a task at work on frames of one size.
type mapper interface {
	solver
	// fill computes a frame's map into m. It reports false if it needs another frame first.
	fill(m *sink.Map, frame *capture.Frame) (bool, error)
	// notes returns what the user should know about the maps.
	notes() []string
}

// engine makes maps in a planned number of iterations.
type engine struct {
	mapper
	recipe   recipe
	size     image.Point
	governor *planner.Governor
	planned  time.Duration // the time of a frame when the plan was made
	bounded  bool          // its maps have an a priori bound
	pool     sink.Pool
	epoch    uint64
}

// newEngine prepares for frames like the given one, and times itself on it. It calls alive after
// each trial. The engine is not to be had for that size if the error is a ConfigError.
func newEngine(ctx context.Context, r recipe, frame *capture.Frame, alive func()) (e *engine, err error) {
	e = &engine{recipe: r, size: frame.Left.Rect.Size(), epoch: frame.Epoch}
	switch r.task {
	case sink.Stereo:
		e.mapper, err = newStereoMapper(r, e.size)
	case sink.Flow:
		e.mapper, err = newFlowMapper(r, e.size)
	case sink.Segment:
		e.mapper, err = newSegmentMapper(r, e.size)
	}
	if err != nil {
		return nil, ConfigError{err}
	}
	trial := func() error {
		defer alive()
		for ctx.Err() == nil {
			if m, err := e.compute(frame); err != nil {
				return err
			} else if m != nil {
				e.bounded = m.Stats.APrioriBound < math.Inf(1)
				m.Release()
				break
			}
		}
		return ctx.Err()
	}
	plan, err := planner.Make(r.goal, e, trial)
	if err != nil {
		e.Close()
		return nil, cmp.Or[error](ctx.Err(), ConfigError{err})
	}
	e.Reset()
	e.governor, e.planned = planner.NewGovernor(plan), plan.Time(plan.Count)
	return e, nil
}

// compute returns a frame's map, held once, or nil if the task needs another frame first.
func (e *engine) compute(frame *capture.Frame) (*sink.Map, error) {
	start := time.Now()
	if frame.Epoch != e.epoch {
		e.epoch = frame.Epoch
		e.interrupt()
	}
	m := e.pool.Get()
	m.Task, m.Width, m.Height, m.Captured = e.recipe.task, e.size.X, e.size.Y, frame.Time
	if done, err := e.fill(m, frame); !done || err != nil {
		m.Release()
		return nil, err
	}
	m.Stats.Stages, m.Compute = nil, time.Since(start)
	return m, nil
}

// interrupt forgets the frames before a gap. A segmenter keeps its classes, whose numbers would
// otherwise change with each camera fault.
func (e *engine) interrupt() {
	if e.recipe.task != sink.Segment {
		e.Reset()
	}
}

// copyView copies a picture without padding into the view's memory.
func copyView(dst *sink.View, size image.Point, pix []uint8) {
	*dst = sink.View{Width: size.X, Height: size.Y, Channels: len(pix) / (size.X * size.Y), Pix: append(dst.Pix[:0], pix...)}
}
