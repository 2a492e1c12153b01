package runtime

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/kernel/cores"
	"github.com/saddle-vision/saddle/internal/output/control"
	"github.com/saddle-vision/saddle/internal/output/mqtt"
	"github.com/saddle-vision/saddle/internal/output/ros/bag"
	"github.com/saddle-vision/saddle/internal/output/ros/dds"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/internal/pipeline/planner"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

// ConfigError is a failure that only a change of the settings, or of the files they name, can mend.
type ConfigError struct{ Err error }

func (e ConfigError) Error() string { return fmt.Sprint(e.Err) }
func (e ConfigError) Unwrap() error { return e.Err }

// Check reports what Start would refuse in the settings and the files that they name. It opens no
// camera, port or GPIO line.
func Check(c config.Config) error {
	s, err := newSetup(c)
	if err != nil {
		return err
	}
	return s.findSource()
}

// setup is a checked config, with the files that it names read.
type setup struct {
	config.Config
	layers control.Layers // that the config is made of
	source capture.Options
	recipe recipe
	login  mqtt.Login
}

// recipe says what maps to make, and how long each may take.
type recipe struct {
	pipeline.Recipe
	goal  planner.Goal
	scale float64 // of the frames, against the camera's pictures
	demo  bool
}

func (s *setup) complete(sources []capture.Source) (err error) {
	if err := s.Check(); err != nil {
		return err
	}
	if s.HTTP, err = s.HTTP.WithToken(); err != nil {
		return fmt.Errorf("http: %w", err)
	}
	if s.recipe, err = newRecipe(s.Config); err != nil {
		return err
	}
	if err := s.checkZoneClasses(); err != nil {
		return err
	}
	if s.login, err = mqtt.ReadLogin(s.MQTT); err != nil {
		return fmt.Errorf("mqtt: %w", err)
	}
	if err := dds.Check(s.ROS.DDS); err != nil {
		return fmt.Errorf("ros.dds: %w", err)
	}
	if err := bag.CheckSource(s.ROS.Record, s.Capture.Source); err != nil {
		return fmt.Errorf("ros.record.folder: %w", err)
	}
	stereo := s.recipe.Task == sink.Stereo
	s.source = s.CaptureOptions()
	s.source.TwoSizes = s.recipe.Cameras.Rig != nil && s.recipe.Cameras.Rig.TwoSizes()
	// Other outputs ask for colour as they go, but a file should have it from its first map on.
	s.source.Color = s.source.Color || s.Save.Folder != "" && slices.Contains(s.Save.Files, "cloud.ply") ||
		s.ROS.Record.Folder != "" && slices.Contains(s.ROS.Record.Topics, "points")
	if s.source = bag.Replay(s.source, stereo); s.recipe.demo {
		s.source = withDemo(s.source, stereo)
	} else if len(sources) > 0 {
		s.source.Custom = sources
	}
	if stereo && !s.source.Stereo() && s.source.Custom == nil {
		return errors.New("stereo needs two eyes; set capture.split if one picture holds both, or else capture.right")
	}
	return nil
}

func newRecipe(c config.Config) (r recipe, err error) {
	r = recipe{
		goal:  planner.Goal{Budget: cmp.Or(c.Plan.Budget, period(c.Plan.FPS)), Iterations: c.Plan.Iterations, Accuracy: c.Plan.Accuracy},
		scale: c.Capture.Scale, demo: c.Capture.Source == config.Demo,
	}
	if r.Recipe, err = pipeline.FromConfig(c); err != nil {
		return r, err
	}
	if r.demo && r.Task == sink.Segment && namesNoClasses(c.Segment) {
		r.Segment.Classes = 0
		if r.Segment.Model, err = demoModel(); err != nil {
			return r, err
		}
	}
	// With every core solving, capture and the outputs would take their time out of a frame's.
	r.Settings.Threads = cmp.Or(r.Settings.Threads, min(cores.ThreadsWithSpare(c.Compute.CPUs), task.MaxThreads))
	r.Settings, err = r.Settings.Resolve()
	return r, err
}

func (s *setup) findSource() error {
	if err := s.source.Find(); err != nil {
		return ConfigError{fmt.Errorf("capture: %w", err)}
	}
	return nil
}

// period returns the time between frames, or 0 for a rate of 0.
func period(fps float64) time.Duration {
	if fps == 0 {
		return 0
	}
	return time.Duration(float64(time.Second) / fps)
}
