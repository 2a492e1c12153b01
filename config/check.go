package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/flow"
	"github.com/saddle-vision/saddle/internal/output/export"
	"github.com/saddle-vision/saddle/internal/sink"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

const (
	maxCPU      = 1023
	maxPriority = 99
	maxFPS      = 1000
	needsMetres = "needs depth in metres: the stereo task, with calib.files or with stereo.focal and stereo.baseline"
)

type mistake struct {
	section string
	cause   error
}

func (m mistake) Error() string { return m.section + ": " + m.cause.Error() }

// Check reports each section's first mistake. It reads no file.
func (c Config) Check() (err error) {
	for _, m := range c.mistakes() {
		err = errors.Join(err, m)
	}
	return err
}

func (c Config) mistakes() []mistake {
	switch {
	case c.Version != version:
		return []mistake{{"version", fmt.Errorf("this Saddle reads version %d, not %d; upgrade it, or correct the file", version, c.Version)}}
	case !slices.Contains([]sink.Task{sink.Stereo, sink.Flow, sink.Segment}, sink.Task(c.Task)):
		return []mistake{{"task", errors.New("choose stereo, flow or segment")}}
	}
	_, settingsErr := c.Settings().Resolve()
	return slices.DeleteFunc([]mistake{
		{"max_age", unless(c.MaxAge >= 0, "it cannot be negative")},
		{"capture", c.checkCapture()},
		{"plan", c.checkPlan()},
		{"compute", cmp.Or(settingsErr, c.Compute.check())},
		{"stereo", c.checkStereo()},
		{"calib", c.Calib.Check()},
		{"obstacles", c.Obstacles.check()},
		{"flow", c.Flow.check()},
		{"segment", c.Segment.check()},
		{"http", c.HTTP.Check()},
		{"save", cmp.Or(c.Save.Check(), c.checkSavedFiles())},
		{"ros", c.ROS.Check()},
		{"ros.foxglove", c.ROS.Foxglove.Check()},
		{"ros.rosbridge", c.ROS.Rosbridge.Check()},
		{"ros.record", c.ROS.Record.Check()},
		{"mavlink", cmp.Or(c.MAVLink.Check(), c.checkAvoidance("address", c.MAVLink.Address))},
		{"gpio", cmp.Or(c.GPIO.Check(), c.checkAvoidance("obstacle", c.GPIO.Obstacle))},
	}, func(m mistake) bool { return m.cause == nil })
}

func unless(good bool, format string, args ...any) error {
	if good {
		return nil
	}
	return fmt.Errorf(format, args...)
}

func (c Config) checkCapture() error {
	source := c.CaptureOptions()
	return cmp.Or(
		source.Check(),
		unless(c.Capture.Scale > 0, "scale must be above 0"),
		unless(c.Capture.Source != Demo || !source.Stereo(), "the demo has two eyes already; remove split and right, or name a source"),
	)
}

func (c Config) checkPlan() error {
	p := c.Plan
	settings, _ := c.Settings().Resolve()
	return cmp.Or(
		unless(p.FPS == 0 || p.FPS >= 0.001 && p.FPS <= maxFPS, "fps is %g; give 0.001 to %d", p.FPS, maxFPS),
		unless(p.Budget >= 0 && p.Budget <= time.Hour, "budget is %v; give at most an hour", p.Budget),
		unless(p.FPS == 0 || p.Budget.Seconds()*p.FPS <= 1.01, "a budget of %v is too long for %g fps; give one of the two", p.Budget, p.FPS),
		unless(p.Iterations >= 0 && p.Iterations <= task.MaxIterations, "iterations is %d; give 1 to %d", p.Iterations, task.MaxIterations),
		unless(p.Accuracy >= 0, "accuracy cannot be negative"),
		unless(p.Accuracy == 0 || settings.Solver != task.Realtime, "accuracy cannot be promised by the realtime solver, which has no a priori bound; choose another compute.solver"),
		unless(p.Accuracy == 0 || p.Iterations == 0, "accuracy and iterations both fix the count; give one of the two"),
	)
}

func (c Compute) check() error {
	return cmp.Or(
		unless(!slices.ContainsFunc(c.CPUs, func(cpu int) bool { return cpu < 0 || cpu > maxCPU }), "cpus are numbered 0 to %d", maxCPU),
		unless(c.Priority >= 0 && c.Priority <= maxPriority, "priority is %d; give 1 to %d, or 0 for none", c.Priority, maxPriority),
	)
}

func (c Config) checkStereo() error {
	s := c.Stereo
	return cmp.Or(
		unless(s.Disparities >= 1 && s.Disparities <= stereo.MaxDisparities, "disparities is %d; give 1 to %d", s.Disparities, stereo.MaxDisparities),
		stereo.Options{MinDisparity: s.MinDisparity}.Check(),
		unless(s.Baseline >= 0 && s.Baseline <= 20, "baseline is %g; give the distance between the lenses in metres, at most 20", s.Baseline),
		unless(s.Focal == 0 || s.Focal >= 20, "focal is %g; give it in pixels, not millimetres", s.Focal),
		unless((s.Focal > 0) == (s.Baseline > 0), "give both focal and baseline, or neither"),
		unless(s.Focal > 0 || s.Doffs == 0, "doffs needs focal and baseline"),
		unless(s.Focal == 0 || len(c.Calib.Files) == 0, "focal and calib.files both give the geometry; keep one of the two"),
	)
}

func (o Obstacles) check() error {
	return cmp.Or(
		unless(o.Pitch > -90 && o.Pitch < 90, "pitch is %g; give degrees between -90 and 90", o.Pitch),
		unless(o.Above+o.Below > 0, "above and below leave no height to scan; their sum must be positive"),
	)
}

func (f Flow) check() error {
	return unless(f.Range >= 1 && f.Range <= flow.MaxRange, "range is %d; give 1 to %d pixels", f.Range, flow.MaxRange)
}

func (s Segment) check() error {
	given := slices.DeleteFunc([]bool{s.Model != "", len(s.Colors) > 0, s.Classes != 0}, func(set bool) bool { return !set })
	return cmp.Or(
		unless(len(given) <= 1, "give only one of model, colors and classes"),
		unless(!slices.Contains(s.Colors, ""), `put quotes around each of the colors, as in "#3a7d44"`),
		segment.Options{Classes: 2, Smoothness: s.Smoothness}.Check(),
		unless(s.Classes == 0 || s.Classes >= 2 && s.Classes <= segment.MaxClasses, "classes is %d; give 2 to %d", s.Classes, segment.MaxClasses),
	)
}

func (c Config) checkSavedFiles() error {
	for _, name := range c.Save.Files {
		if err := export.Check(name, sink.Task(c.Task), c.metric()); err != nil {
			return fmt.Errorf("among the files, %w", err)
		}
	}
	return nil
}

// checkAvoidance checks what an output needs that tells a robot whether its way is free.
func (c Config) checkAvoidance(key, value string) error {
	if strings.TrimSpace(value) == "" {
		return nil
	}
	return cmp.Or(
		unless(c.metric(), "%s %s", key, needsMetres),
		unless(!c.Stereo.Dense, "%s would report guessed depth as free space; turn stereo.dense off", key),
	)
}

// metric reports whether maps have depth in metres.
func (c Config) metric() bool {
	return sink.Task(c.Task) == sink.Stereo && (len(c.Calib.Files) > 0 || c.Stereo.Focal > 0 || c.Capture.Source == Demo)
}
