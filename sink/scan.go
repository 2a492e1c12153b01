package sink

import (
	"encoding/json"
	"math"
	"slices"
)

// Leveling names what told a scan which way is down.
type Leveling string

// The sources of a scan's level.
const (
	ByAttitude Leveling = "attitude" // the autopilot's pitch and roll
	ByFloor    Leveling = "floor"    // the floor, as found in the map
	Unleveled  Leveling = "none"     // only the configured pitch, so the band widens with range
)

// Scan says how far a vehicle can go in each direction, as a level laser scanner at the left lens
// would. Ranges are horizontal, in metres.
type Scan struct {
	// Sector i is one degree wide, and centred First+i degrees clockwise from the camera's heading.
	First int
	// Obstacles are the ranges of the nearest thing seen: +Inf for none, -Inf if it is under MinRange.
	Obstacles []float32
	// Free are the ranges to which the sectors were seen to be free: 0 if unknown, +Inf if beyond MaxRange.
	Free               []float32
	MinRange, MaxRange float64

	Leveling Leveling
	// Down is a unit vector in the camera's frame: a point p lies p·Down metres under the lens.
	Down [3]float64
	// Obstacles are the points from Below metres under the lens to Above metres over it. The limits
	// grow by SpreadDown and SpreadUp metres for each metre of range.
	Above, Below, SpreadUp, SpreadDown float64
	// Floor is how many metres the floor lies under the lens, or 0 if none was found.
	Floor float64
}

// Range returns how far one can go in a sector, by the convention of ROS's REP 117: NaN if that is
// unknown, -Inf if something is too near to measure, and +Inf if the sector is clear.
func (s *Scan) Range(sector int) float32 { return s.Span(sector, sector) }

// Span is like Range for the sectors from first to last together. Those outside the scan are unknown.
func (s *Scan) Span(first, last int) float32 {
	const vouching = 0.8 // free space up to this share of an obstacle's range is taken to reach it
	obstacle, free := s.span(first, last)
	switch {
	case free > 0 && free < vouching*obstacle:
		return free
	case free > 0 || !math.IsInf(float64(obstacle), 1) && !s.glimpsed(first, last, obstacle):
		return obstacle
	}
	return float32(math.NaN())
}

// span returns the nearest obstacle, and the range to which at least three quarters of the sectors are free.
func (s *Scan) span(first, last int) (obstacle, free float32) {
	obstacle = float32(math.Inf(1))
	from, to := max(first, 0), min(last+1, len(s.Free), len(s.Obstacles))
	for i := from; i < to; i++ {
		obstacle = min(obstacle, s.Obstacles[i])
		asFree := 0
		for _, other := range s.Free[from:to] {
			if other >= s.Free[i] {
				asFree++
			}
		}
		if 4*asFree >= 3*(last+1-first) {
			free = max(free, s.Free[i])
		}
	}
	return obstacle, free
}

// glimpsed reports whether sectors that are mostly unmeasured see only the edge of what their
// neighbours see. That range would vouch for the space in front of it, which a blank wall may fill.
func (s *Scan) glimpsed(first, last int, obstacle float32) bool {
	const alike, edge = 0.9, 3 // a surface spills over its edge into at most so many sectors
	width := last + 1 - first
	for _, side := range [...]struct{ beside, nearest int }{{first - width, first}, {last + 1, last - edge}} {
		beside, free := s.span(side.beside, side.beside+width-1)
		if free > 0 && obstacle > 0 && obstacle >= alike*beside && !s.obstructed(side.nearest, side.nearest+edge) {
			return true
		}
	}
	return false
}

// obstructed reports whether each of the sectors from first to last has an obstacle.
func (s *Scan) obstructed(first, last int) bool {
	return first >= 0 && last < len(s.Obstacles) && !slices.Contains(s.Obstacles[first:last+1], float32(math.Inf(1)))
}

// Nearest returns the least range of all sectors: 0 if something is too near to measure, +Inf if all
// is clear, and NaN if more than a quarter of the view is unknown.
func (s *Scan) Nearest() float64 {
	const width, mostUnknown = 5, 0.25 // sectors that are judged together, and the share of such groups
	nearest, groups, unknown := math.Inf(1), 0.0, 0.0
	for first := 0; first < len(s.Free); first += width {
		last := min(first+width, len(s.Free)) - 1
		if _, free := s.span(first, last); free == 0 {
			unknown++
		}
		if metres := float64(s.Span(first, last)); metres < nearest {
			nearest = metres
		}
		groups++
	}
	if nearest > 0 && (groups == 0 || unknown > mostUnknown*groups) {
		return math.NaN()
	}
	return max(nearest, 0)
}

// MarshalJSON gives each sector's Range and a word for its state, as JSON has no infinities.
func (s *Scan) MarshalJSON() ([]byte, error) {
	ranges, states := make([]*float64, len(s.Free)), make([]string, len(s.Free))
	for i := range ranges {
		metres := float64(s.Range(i))
		switch {
		case math.IsNaN(metres):
			states[i] = "unknown"
		case math.IsInf(metres, -1):
			states[i] = "too_near"
		case math.IsInf(metres, 1):
			states[i] = "clear"
		case metres < float64(s.Obstacles[i]):
			states[i], ranges[i] = "free", new(math.Round(1000*metres)/1000)
		default:
			states[i], ranges[i] = "obstacle", new(math.Round(1000*metres)/1000)
		}
	}
	return json.Marshal(map[string]any{
		"first_deg": s.First, "step_deg": 1, "min_range_m": s.MinRange, "max_range_m": s.MaxRange, "ranges_m": ranges, "states": states,
		"leveling": s.Leveling, "down": s.Down, "floor_m": s.Floor,
		"above_m": s.Above, "below_m": s.Below, "spread_up": s.SpreadUp, "spread_down": s.SpreadDown,
	})
}
