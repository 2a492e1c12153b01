package trial

import (
	"image"

	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/task"
)

// Runner is a task's pipeline at work on samples.
type Runner struct {
	*pipeline.Pipeline
	task  Task
	dense *pipeline.Pipeline // stereo: made when the first map is scored
}

// Open prepares for samples like the first.
func (t Task) Open(first Sample, settings task.Settings) (*Runner, error) {
	recipe, err := t.recipe(first, settings)
	if err != nil {
		return nil, err
	}
	p, err := pipeline.Open(recipe, image.Pt(first.Truth.Width, first.Truth.Height))
	if err != nil {
		return nil, err
	}
	return &Runner{Pipeline: p, task: t}, nil
}

// Run solves a sample. It is the part to time.
func (r *Runner) Run(s Sample) (task.Stats, error) { return r.Solve(r.task.frames(s)...) }

// Score compares the map of the latest Run with the truth.
func (r *Runner) Score(s Sample) (Scores, error) {
	m := r.Map()
	defer m.Release()
	return r.task.score(r, s, m)
}

// Close stops the threads.
func (r *Runner) Close() {
	if r.Pipeline.Close(); r.dense != nil {
		r.dense.Close()
	}
}
