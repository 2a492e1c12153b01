package labeling

import "math"

// A schedule fixes the smoothing and the steps of a run. The longer the run, the less it smooths.
type schedule struct {
	iterations int
	// The softmin weighs the labels within width of the least belief, in the unit of the costs. Gain
	// brings its peak to maxWeight.
	width, gain int16
	step        float32 // of the dual field, in 2⁻¹⁵ of the unit of the costs
	headStart   int     // iterations that count as done, for the momentum
	resumes     bool    // the run goes on from the dual field of the last
}

// Limits of the softmin that follow from 16 bits.
const (
	maxWeight      = 255 // the weights of MaxLabels labels add up without overflow
	minWidth       = 256 // cost units; width × gain stays below 2¹⁵
	minNarrowWidth = 64  // cost units; any less, and a step rounds to a few units
)

// The width of the softmin, in radii, is one of these over the root of the iteration count. They and the
// step were tuned on the error of stereo and flow maps.
const (
	widthInRadii        = 8
	productWidthInRadii = 12
	productStepInWidths = 0.06
)

// newSchedule is for one label axis, whose grids start from a coarser one's solution.
func newSchedule(iterations, radius, window int) schedule {
	width := max(math.Floor(widthInRadii*float64(radius)/math.Sqrt(float64(max(iterations, 2)+1))), minWidth)
	gain := math.Floor(maxWeight * (1 << 15) / (width * width))
	peak := gain * width * width / (1 << 15)
	// Longer steps oscillate where labels tie. A step must also stay below the least sum of weights.
	step := min(width/float64(6+2*window), peak-2)
	return schedule{iterations, int16(width), int16(gain), float32(step * (1 << 15)), 2, false}
}

// newLaterSchedule is for a round that follows done iterations. Those have carried the evidence far, so it
// smooths half as much as one run of the same length.
func newLaterSchedule(done, iterations, radius, window int) schedule {
	s := newSchedule(4*(done+laterRound), radius, window)
	s.iterations, s.headStart, s.resumes = iterations, s.headStart+done, true
	return s
}

// newProductSchedule is for two label axes, which start from zero.
func newProductSchedule(iterations, radius int) schedule {
	width := max(productWidthInRadii*float64(radius)/math.Sqrt(float64(iterations+1)), minNarrowWidth)
	return schedule{iterations, int16(width), math.MaxInt16 / int16(width), float32(min(width*productStepInWidths, maxWeight-2) * (1 << 15)), 0, false}
}

// momentum is Nesterov's k/(k+3) for an iteration counted from 0, as a factor of lane.MulQ15.
func (s *schedule) momentum(iteration int) int16 {
	k := int64(iteration + s.headStart)
	return int16(math.MaxInt16 * k / (k + 3))
}
