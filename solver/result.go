package solver

import (
	"math"

	"github.com/saddle-vision/saddle/simd"
)

// Progress is the state of a solve. The optimum of the relaxed problem lies between its two
// energies, to float32's rounding.
type Progress struct {
	Iterations int
	// RelaxedEnergy is that of the relaxed solution. Where the regularizer has no closed form, it
	// is an upper bound that converges to it.
	RelaxedEnergy float64
	// LowerBound is at most the energy of every labeling.
	LowerBound float64
	// Floor is the part of every energy that no labeling can change: the Offset, and each pixel's least cost.
	Floor float64
}

// Gap returns the distance between the two energies, relative to the larger one's distance from the Floor.
// A constant in the costs does not change it.
func (p Progress) Gap() float64 {
	if p.RelaxedEnergy <= p.LowerBound {
		return 0
	}
	return (p.RelaxedEnergy - p.LowerBound) / max(math.Abs(p.RelaxedEnergy-p.Floor), math.Abs(p.LowerBound-p.Floor))
}

// Stop says why a solve ended.
type Stop string

// The reasons to stop. After each of them the result is complete and its bounds hold.
const (
	GapReached     Stop = "gap"
	IterationsDone Stop = "iterations"
	// Stalled means that the gap stopped falling above the wanted one, as it does at the limit of
	// float32.
	Stalled   Stop = "stalled"
	Cancelled Stop = "cancelled"
)

// Result is a labeling with its certificate.
type Result struct {
	Progress
	Stop Stop
	// Labels is the rounded solution, as [row][x], and Energy its energy.
	Labels []int32
	Energy float64
	// Exact means that every other labeling is proved to have more energy. False proves nothing.
	Exact bool
	// Relaxed is the relaxed solution, as [row][label][x]. With several factors a row has the labels
	// of each factor in turn.
	Relaxed []float32
	// APrioriBound limits RelaxedEnergy - LowerBound whatever the costs are. It is +Inf where no
	// such bound holds for what was run.
	APrioriBound float64
	// MetricError is the largest difference between a distance of a [Euclidean] regularizer's Metric
	// and the one that took its place. The energies are those of the latter.
	MetricError float64
	// Method, Rounding and SIMD are those that were used.
	Method   Method
	Rounding Rounding
	SIMD     simd.Level
	// Memory is the size of the solver's arrays, in bytes.
	Memory int64
}
