package config

import (
	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/sink"
	"github.com/saddle-vision/saddle/task"
)

// CaptureOptions returns the capture section as package capture takes it. That package knows
// neither the demo nor recordings as a source.
func (c Config) CaptureOptions() capture.Options {
	s := c.Capture
	return capture.Options{
		Source: s.Source, Right: s.Right, Width: s.Width, Height: s.Height, FPS: s.FPS, Format: s.Format, Stride: s.Stride,
		Split: s.Split, Swap: s.Swap, Flip: s.Flip, Scale: s.Scale, Color: sink.Task(c.Task) == sink.Segment,
		Keep: s.Keep, Loop: s.Loop, Timeout: s.Timeout, Freeze: s.Freeze, MaxSkew: s.MaxSkew, Worker: s.Worker,
	}
}

// Settings returns the compute section as the tasks take it.
func (c Config) Settings() task.Settings {
	s := task.Settings{Preset: c.Compute.Preset, Solver: c.Compute.Solver, Threads: c.Compute.Threads, SIMD: c.Compute.SIMD, WarmStart: c.Compute.WarmStart}
	if s.Solver == "" && c.Plan.Accuracy > 0 {
		s.Solver = task.NesterovDual
	}
	return s
}
