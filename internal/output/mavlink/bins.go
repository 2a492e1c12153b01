package mavlink

import (
	"math"
	"slices"

	"github.com/saddle-vision/saddle/sink"
)

// The bins of OBSTACLE_DISTANCE fill the circle, clockwise, with bin 0 centred on the nose.
const (
	bins       = 72
	binDegrees = 360 / bins
)

// within returns a scan without the obstacles beyond a range. Their bins would be sent as clear, even
// if nothing in front of them was seen.
func within(scan sink.Scan, farthest float64) *sink.Scan {
	scan.Obstacles = slices.Clone(scan.Obstacles)
	for i, metres := range scan.Obstacles {
		if float64(metres) > farthest {
			scan.Obstacles[i] = float32(math.Inf(1))
		}
	}
	return &scan
}

// binsOf sorts the scan of a camera that faces yaw degrees clockwise into bins, with values like
// those of sink.Scan.Range.
//
// PX4 up to 1.15 keeps bins of 10°, and fills them from the even bins alone. So an odd bin's obstacle
// also goes to its neighbours. An unknown bin is not to vouch for the space in front of that range,
// so it takes only an obstacle that would otherwise be lost.
func binsOf(scan *sink.Scan, yaw float64) (ranges [bins]float32) {
	var obstacles [bins]float32 // which may lie beyond where the free range ends
	for bin := range ranges {
		first := int(math.Remainder(float64(bin*binDegrees)-math.Round(yaw), 360)) - binDegrees/2 - scan.First
		ranges[bin] = scan.Span(first, first+binDegrees-1)
		obstacles[bin] = float32(math.Inf(1))
		for i := max(first, 0); i < min(first+binDegrees, len(scan.Obstacles)); i++ {
			obstacles[bin] = min(obstacles[bin], scan.Obstacles[i])
		}
	}
	own := ranges
	for odd := 1; odd < bins; odd += 2 {
		if unknown(own[odd]) || math.IsInf(float64(obstacles[odd]), 1) {
			continue
		}
		kept := false
		for _, even := range [...]int{odd - 1, (odd + 1) % bins} {
			if !unknown(own[even]) {
				ranges[even], kept = min(ranges[even], obstacles[odd]), true
			}
		}
		if !kept {
			ranges[odd-1] = own[odd]
		}
	}
	return ranges
}

func unknown(metres float32) bool { return math.IsNaN(float64(metres)) }
