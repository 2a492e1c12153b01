// Package stopwatch times the stages of a frame without allocating.
package stopwatch

import (
	"time"

	"github.com/saddle-vision/saddle/task"
)

// Watch collects stage times. The zero value is ready.
type Watch struct {
	Stages []task.Stage
	last   time.Time
}

// Start begins a frame.
func (w *Watch) Start() {
	w.Stages, w.last = w.Stages[:0], time.Now()
}

// Lap adds the time since the last call to the named stage.
func (w *Watch) Lap(name string) {
	now := time.Now()
	spent := now.Sub(w.last)
	w.last = now
	for i := range w.Stages {
		if w.Stages[i].Name == name {
			w.Stages[i].Time += spent
			return
		}
	}
	w.Stages = append(w.Stages, task.Stage{Name: name, Time: spent})
}
