package main

import (
	"context"
	"fmt"
	"image"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/flow"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/runtime"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

// liveFlags put the demo under the daemon's planner, or run the daemon on it.
type liveFlags struct {
	Listen string        `group:"Live" placeholder:"ADDRESS" help:"Run the daemon on the scene until stopped, with a live view at an address such as 127.0.0.1:8642."`
	Token  string        `group:"Live" env:"SADDLE_TOKEN" help:"What clients must send if the address is not loopback: 16 characters or more."`
	Budget time.Duration `group:"Live" placeholder:"TIME" help:"Time for one map, as in 33ms; the iteration count follows from it."`
}

func (c *demoCommand) config(taskName string, settings task.Settings) (config.Config, error) {
	s, camera := config.Default(), scene.NewCamera(c.Size.X, c.Size.Y)
	s.Task, s.Capture.Width, s.Capture.Height = taskName, c.Size.X, c.Size.Y
	s.Stereo.Disparities, s.Flow.Range = min(camera.Disparities(), stereo.MaxDisparities), min(camera.FlowRange(), flow.MaxRange)
	s.Plan.Budget, s.Plan.Iterations = c.Budget, c.Iterations
	s.Compute.Preset, s.Compute.Solver, s.Compute.SIMD, s.Compute.Threads = settings.Preset, settings.Solver, settings.SIMD, c.Threads
	s.HTTP.Listen, s.HTTP.Token = c.Listen, c.Token
	return s, usage(s.Check())
}

func (c *demoCommand) serve(ctx context.Context, con *console, taskName string, settings task.Settings) error {
	s, err := c.config(taskName, settings)
	if err != nil {
		return err
	}
	s.HTTP.Control = true
	return serve(ctx, con, func() (config.Config, error) { return s, nil }, func(*runtime.Daemon) {})
}

// plan returns the iteration count that the budget buys.
func (c *demoCommand) plan(ctx context.Context, con *console, taskName string, settings task.Settings) (int, error) {
	s, err := c.config(taskName, settings)
	if err != nil {
		return 0, err
	}
	s.Compute.Threads, s.Compute.WarmStart = settings.Threads, false
	plan, err := runtime.MakePlan(ctx, s, image.Point{})
	if err != nil {
		return 0, err
	}
	if fmt.Fprintf(con.log, "%v\n\n", plan); plan.Problem != "" {
		con.warn("%s", plan.Problem)
	}
	return plan.Iterations, nil
}
