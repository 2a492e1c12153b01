package planner

import "time"

const (
	window = 15 // frames whose median is one reading, so that single late frames change nothing
	// Between these shares of the budget the count stays as it is.
	lowLoad, highLoad = 0.6, 0.9
	// The count rises after this many calm readings in a row.
	firstPatience, lastPatience = 10, 2560
)

// Governor re-plans between frames when the machine's speed changes. It lowers the count at once
// and raises it late, and each rise that has to be taken back makes it wait four times as long for
// the next: a board that throttles whenever it is loaded settles at the lower count.
type Governor struct {
	Plan
	times    [window]time.Duration
	filled   int
	calm     int           // readings in a row below lowLoad
	slowest  time.Duration // of the calm readings
	patience int
	rose     bool // the last change was a rise
}

// NewGovernor starts from a plan.
func NewGovernor(plan Plan) *Governor { return &Governor{Plan: plan, patience: firstPatience} }

// Observe takes the time of a frame. Every so many frames it reads the typical time off them, and
// may then change Count.
func (g *Governor) Observe(frame time.Duration) (typical time.Duration, read bool) {
	g.times[g.filled] = frame
	if g.filled = (g.filled + 1) % window; g.filled > 0 || g.Budget == 0 {
		return 0, false
	}
	typical = median(g.times[:])
	load := float64(typical) / float64(g.Budget)
	if load < lowLoad {
		g.calm, g.slowest = g.calm+1, max(g.slowest, typical)
		if g.calm < g.patience {
			return typical, true
		}
		typical = g.slowest
	}
	g.calm, g.slowest = 0, 0
	if load >= lowLoad && load <= highLoad {
		return typical, true
	}
	count := g.affordable(float64(typical) / float64(g.Time(g.Count)))
	if count == g.Count {
		return typical, true
	}
	if g.rose && count < g.Count {
		g.patience = min(4*g.patience, lastPatience)
	}
	g.rose, g.Count = count > g.Count, count
	return typical, true
}
