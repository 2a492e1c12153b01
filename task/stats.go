package task

import (
	"time"

	"github.com/saddle-vision/saddle/simd"
)

// Stats describe how one map was computed. The energies are those of the labeling problem that the
// task solved: they say how well it was solved, not how near the map is to the truth.
type Stats struct {
	Iterations int
	SIMD       simd.Level
	Energy     float64 // of the rounded labeling
	LowerBound float64 // no labeling has a smaller energy
	// APrioriBound limits the relaxed solution's duality gap whatever the images show. It is +Inf
	// where no such bound holds for what was run.
	APrioriBound float64
	Stages       []Stage // in the order they ran; overwritten by the next frame
}

// Stage is the time that one step of a task took.
type Stage struct {
	Name string
	Time time.Duration
}
