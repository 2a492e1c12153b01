// Package pipeline turns frames into finished maps. The commands, the daemon, the demo, the benchmark
// and the evaluation all compute through it, so they cannot drift apart.
//
// A [Recipe] says what to compute, and [Open] prepares a [Pipeline] for frames of one size. Each task
// has a file here and an entry in the table of tasks.
package pipeline

import (
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/pipeline/planner"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

// tasks is the table of tasks.
var tasks = map[sink.Task]definition{
	sink.Stereo:  {configure: configureStereo, open: openStereo},
	sink.Flow:    {configure: configureFlow, open: openFlow},
	sink.Segment: {configure: configureSegment, open: openSegment, keepsState: true},
}

// definition ties a task's package to the pipeline.
type definition struct {
	// configure fills in the task's part of a recipe, reading the files that the settings name.
	configure func(*Recipe, config.Config) error
	open      func(Recipe, image.Point) (mapper, error)
	// keepsState says that what the task has learned outlasts a gap between frames. A segmenter's
	// classes would otherwise get new numbers with each camera fault.
	keepsState bool
}

func lookUp(name sink.Task) (definition, error) {
	d, known := tasks[name]
	if !known {
		return d, fmt.Errorf("unknown task %q; choose one of %v", name, sink.Tasks())
	}
	return d, nil
}

// mapper is a task at work on frames of one size. [Pipeline] explains its exported methods.
type mapper interface {
	planner.Solver
	Reset()
	Close()
	Notes() []string
	Warnings() []string

	// solve computes a frame's result in the task's own memory. It reports false if it needs another
	// frame first.
	solve(frame *capture.Frame) (task.Stats, bool, error)
	// fill copies that result into a map, reusing the map's memory.
	fill(m *sink.Map)
}
