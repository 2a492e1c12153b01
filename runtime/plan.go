package runtime

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/pipeline/planner"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

const firstFrameTimeout = 20 * time.Second

// Plan is the iteration count that settings lead to on this machine, and what it costs and promises.
type Plan struct {
	Task    string      `json:"task"`
	Width   int         `json:"width"`
	Height  int         `json:"height"`
	Preset  task.Preset `json:"preset"`
	Solver  task.Solver `json:"solver"`
	SIMD    simd.Level  `json:"simd"`
	Threads int         `json:"threads"`

	Iterations int     `json:"iterations"`
	ComputeMS  float64 `json:"compute_ms"` // of a typical frame
	BudgetMS   float64 `json:"budget_ms"`  // 0 for none
	// Accuracy is the a priori bound on the energy gap for each cell, or nil where none holds.
	Accuracy *float64 `json:"accuracy"`
	// Problem explains a budget that cannot be met, and says what would meet it.
	Problem string   `json:"problem"`
	Notes   []string `json:"notes"`

	reason string
}

// MakePlan times the task as Start would. It takes frames of the given size, or if that is zero, of
// the size that the settings name or the source delivers.
func MakePlan(ctx context.Context, c config.Config, size image.Point) (Plan, error) {
	s, err := newSetup(c)
	if err != nil {
		return Plan{}, err
	}
	if err := schedule(config.Compute{}, c.Compute); err != nil {
		return Plan{}, err
	}
	defer schedule(c.Compute, config.Compute{}) //nolint:errcheck // going back needs no permission
	frame, err := s.frameToTime(ctx, cmp.Or(size, eyeSize(s.source)))
	if err != nil {
		return Plan{}, err
	}
	e, err := newEngine(ctx, s.recipe, frame, func() {})
	if err != nil {
		return Plan{}, err
	}
	defer e.Close()
	p := e.plan(ctx, frame, func() {})
	p.Notes = append(p.Notes, e.betterPreset(ctx, frame)...)
	return p, nil
}

// betterPreset returns a note if the budget would also pay for the next preset. The choice stays the
// user's, as idle time saves heat and battery.
func (e *engine) betterPreset(ctx context.Context, frame *capture.Frame) []string {
	g, heavier := e.governor, e.recipe
	heavier.Settings.Preset = map[task.Preset]task.Preset{task.Fast: task.Balanced, task.Balanced: task.Accurate}[e.recipe.Settings.Preset]
	if g.Budget == 0 || g.Count < g.Most || heavier.Settings.Preset == "" {
		return nil
	}
	other, err := newEngine(ctx, heavier, frame, func() {})
	if err != nil {
		return nil
	}
	other.Close()
	if g = other.governor; g.Count < g.Most || g.FittingBudget() > g.Budget {
		return nil
	}
	return []string{fmt.Sprintf("the spare time is left idle; compute.preset: %s would also fit, at %.1f ms a frame",
		heavier.Settings.Preset, sink.Milliseconds(g.Time(g.Count)))}
}

// eyeSize returns the size of the frames that the options ask for, which is zero if they name none.
func eyeSize(o capture.Options) image.Point {
	width, height := float64(o.Width)*o.Scale, float64(o.Height)*o.Scale
	switch o.Split {
	case "side-by-side":
		width /= 2
	case "top-bottom":
		height /= 2
	}
	return image.Pt(int(math.Round(width)), int(math.Round(height)))
}

func (s *setup) frameToTime(ctx context.Context, size image.Point) (*capture.Frame, error) {
	if size != (image.Point{}) {
		if err := task.CheckSize(size.X, size.Y); err != nil {
			return nil, err
		}
		return sampleFrame(size), nil
	}
	ctx, giveUp := context.WithTimeout(ctx, firstFrameTimeout)
	defer giveUp()
	source := s.source
	source.Notify = func(status capture.Status) {
		if status.Detail != "" {
			giveUp()
		}
	}
	stream, err := capture.Start(source)
	if err == nil {
		defer stream.Close()
		var frame capture.Frame
		if err = stream.Next(ctx, &frame); err == nil {
			return &frame, nil
		} else if ctx.Err() != nil {
			err = errors.New(stream.Status().String())
		}
	}
	return nil, fmt.Errorf("%w; to plan without the source, give the size of one eye with --size", err)
}

// plan describes the engine. If its budget cannot be met, it tries the faster presets on the frame.
func (e *engine) plan(ctx context.Context, frame *capture.Frame, alive func()) Plan {
	g, s := e.governor, e.recipe.Settings
	p := Plan{
		Task: string(e.recipe.Task), Width: e.Size.X, Height: e.Size.Y, Preset: s.Preset, Solver: s.Solver, SIMD: s.SIMD, Threads: s.Threads,
		Iterations: g.Count, ComputeMS: sink.Milliseconds(g.Time(g.Count)), BudgetMS: sink.Milliseconds(g.Budget),
		Notes: append([]string{}, e.Notes()...), reason: g.Reason(),
	}
	if gap := planner.Accuracy(e, g.Count); e.bounded && gap < math.Inf(1) {
		p.Accuracy = &gap
	}
	if !g.Fits() {
		p.Problem = fmt.Sprintf("the budget of %.3g ms cannot be met: a frame takes %.1f ms with %d iterations. What would fit: %s",
			p.BudgetMS, p.ComputeMS, g.Count, strings.Join(e.remedies(ctx, frame, alive), "; or "))
	}
	return p
}

func (e *engine) remedies(ctx context.Context, frame *capture.Frame, alive func()) (remedies []string) {
	g, lighter := e.governor, e.recipe
	for lighter.Settings.Preset != task.Fast && remedies == nil {
		lighter.Settings.Preset = map[task.Preset]task.Preset{task.Accurate: task.Balanced, task.Balanced: task.Fast}[lighter.Settings.Preset]
		other, err := newEngine(ctx, lighter, frame, alive)
		if err != nil {
			break
		}
		if other.Close(); other.governor.Fits() {
			remedies = append(remedies, "compute.preset: "+string(lighter.Settings.Preset))
		}
	}
	const smallest = 32 // pixels a side that are still worth a map
	scale := math.Floor(100*e.recipe.scale*g.FittingScale()) / 100
	if width, height := float64(e.Size.X)*scale/e.recipe.scale, float64(e.Size.Y)*scale/e.recipe.scale; min(width, height) >= smallest {
		remedies = append(remedies, fmt.Sprintf("capture.scale: %g, which gives %.0fx%.0f", scale, width, height))
	}
	return append(remedies, fmt.Sprintf("a budget of %.0fms", math.Ceil(sink.Milliseconds(g.FittingBudget()))))
}

// String is the plan for people, without its Problem.
func (p Plan) String() string {
	budget, accuracy := "no budget is set", "no a priori bound holds for this solver; each map has a lower bound"
	if p.BudgetMS > 0 {
		budget = fmt.Sprintf("the budget is %.1f ms", p.BudgetMS)
	}
	if p.Accuracy != nil {
		accuracy = fmt.Sprintf("the energy gap is at most %.3g a cell, whatever the frame", *p.Accuracy)
	}
	text := fmt.Sprintf("task        %s, %dx%d, %s preset, %s solver, %v kernels, threads: %d\n", p.Task, p.Width, p.Height, p.Preset, p.Solver, p.SIMD, p.Threads) +
		fmt.Sprintf("iterations  %d: %s\n", p.Iterations, p.reason) +
		fmt.Sprintf("frame time  %.1f ms, enough for %.1f maps a second; %s\n", p.ComputeMS, 1000/p.ComputeMS, budget) +
		"accuracy    " + accuracy
	for _, note := range p.Notes {
		text += "\nnote        " + note
	}
	return text
}
