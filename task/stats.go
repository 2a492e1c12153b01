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
	// RelaxedEnergy is that of the solution before rounding. The realtime solver keeps none, and gives Energy.
	RelaxedEnergy float64
	// APrioriBound limits RelaxedEnergy - LowerBound whatever the images show. It does not cover what
	// rounding adds. It is +Inf where no such bound holds for what was run.
	APrioriBound float64
	Cells        int     // of the labeling problem
	Stages       []Stage // in the order they ran; overwritten by the next frame
}

// GapPerCell is the measured gap: the most by which the labeling's energy can be above the best one's,
// for each cell.
func (s Stats) GapPerCell() float64 { return max(s.Energy-s.LowerBound, 0) / float64(max(s.Cells, 1)) }

// Stage is the time that one step of a task took.
type Stage struct {
	Name string
	Time time.Duration
}
