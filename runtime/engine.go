package runtime

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/internal/pipeline/planner"
)

// engine makes maps in a planned number of iterations.
type engine struct {
	*pipeline.Pipeline
	recipe   recipe
	monitor  *obstacle.Monitor // nil until a stereo map has come
	governor *planner.Governor
	planned  time.Duration // the time of a frame when the plan was made
	bounded  bool          // its maps have an a priori bound
}

// newEngine prepares for frames like the given one, and times itself on it. It calls alive after
// each trial. The engine is not to be had for that size if the error is a ConfigError.
func newEngine(ctx context.Context, r recipe, frame *capture.Frame, alive func()) (e *engine, err error) {
	e = &engine{recipe: r}
	size := frame.Left.Rect.Size()
	if e.Pipeline, err = pipeline.Open(r.forSize(size), size); err != nil {
		return nil, ConfigError{err}
	}
	trial := func() error {
		defer alive()
		for ctx.Err() == nil {
			if m, err := e.Compute(frame); err != nil {
				return err
			} else if m != nil {
				e.watch(m, config.Default().Obstacles, obstacle.Pose{})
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
	e.monitor = nil
	e.governor, e.planned = planner.NewGovernor(plan), plan.Time(plan.Count)
	return e, nil
}
