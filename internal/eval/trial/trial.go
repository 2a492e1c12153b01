// Package trial runs the tasks on samples with ground truth, for the commands demo, eval and bench.
// Each task has a file here and an entry in tasks.
package trial

import (
	"fmt"
	"image"
	"strings"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

var tasks = []Task{stereoTask, flowTask, segmentTask}

// Task ties one kind of map to its samples.
type Task struct {
	Name string
	// files lists the files of a scene's folder, each by its possible names without their ending.
	files [][]string
	// load reads a sample from one path for each entry of files.
	load func(paths []string) (Sample, error)
	// render takes a frame of the built-in scene.
	render func(r *scene.Renderer, camera scene.Camera, frame int) Sample
	// recipe says what to compute of samples like the first.
	recipe func(first Sample, settings task.Settings) (pipeline.Recipe, error)
	// frames returns a sample as a camera would deliver it.
	frames func(Sample) []*capture.Frame
	// score compares the runner's latest map with the truth. It gives the same measures every time.
	score func(*Runner, Sample, *sink.Map) (Scores, error)
}

// Sample is the input of one map, and the map that would be right.
type Sample struct {
	First, Second *image.Gray // stereo and flow
	Range         int         // of disparity or motion, in pixels
	Photo         *image.RGBA // segment; rendered samples of every task have it, to show
	Scribbles     *image.Gray // segment
	Live          bool        // segment: a frame of a video, to be labeled by a model fitted to the first
	Truth         mapfile.Map
}

// Select returns the task of a name, or every task for "all".
func Select(name string) ([]Task, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	if name == "all" {
		return tasks, nil
	}
	var names []string
	for _, t := range tasks {
		if names = append(names, t.Name); t.Name == name {
			return []Task{t}, nil
		}
	}
	return nil, fmt.Errorf("unknown task %q; choose one of %s", name, strings.Join(names, ", "))
}

// Render returns the task's sample of any frame of the built-in scene.
func (t Task) Render(size image.Point) func(frame int) Sample {
	camera := scene.NewCamera(size.X, size.Y)
	renderer := scene.New(scene.Courtyard(), camera)
	return func(frame int) Sample { return t.render(renderer, camera, frame) }
}

// sensorNoise, in grey levels, keeps rendered pictures from being easier than a camera's.
const sensorNoise = 1.5
