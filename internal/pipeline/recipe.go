package pipeline

import (
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/flow"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

// Recipe is all that a map depends on, apart from its frames. Only the part of its task is read.
type Recipe struct {
	Task     sink.Task
	Settings task.Settings // replaces the Settings within the options below

	Stereo  stereo.Options
	Cameras Cameras
	Flow    flow.Options
	Segment segment.Options
	MinArea int              // of an object, in pixels
	Masks   []config.Polygon // no class or object counts under them
}

// FromConfig returns the recipe of checked settings, with the files that they name read.
func FromConfig(c config.Config) (Recipe, error) {
	r := Recipe{Task: sink.Task(c.Task), Settings: c.Settings()}
	d, err := lookUp(r.Task)
	if err == nil {
		err = d.configure(&r, c)
	}
	return r, err
}
