package zone

import (
	"math"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

// A zone can be off only while leastMeasured of its pixels are measured. To come back from unknown it
// needs measuredMargin more, so that it does not flap.
const leastMeasured, measuredMargin = 0.5, 0.05

// rule turns the readings of one zone into its state.
type rule struct {
	config.Zone
	measure
	area   Area
	status sink.Zone

	firstMet, lastMet time.Time // of the readings past the threshold; the first is zero after one that is not
}

func newRule(z config.Zone) *rule {
	r := &rule{Zone: z, measure: measures[z.Measure]}
	r.status = sink.Zone{Name: z.Name, Measure: z.Measure, Unit: r.unit, Polygon: z.Polygon}
	r.lose("there is no map yet", time.Now())
	return r
}

// judge takes in a map whose picture can be relied on.
func (r *rule) judge(m *sink.Map) {
	var class uint8
	if m.Task == sink.Segment {
		var err error
		if class, err = FindClass(m.Classes, r.Class); err != nil {
			r.lose(err.Error(), m.Captured)
			return
		}
	}
	if r.area.Pixels == 0 {
		r.lose("the zone has no pixels outside the masks", m.Captured)
		return
	}
	r.follow(r.read(m, r.area, class), m.Captured)
}

func (r *rule) follow(seen reading, now time.Time) {
	on, unknown, met := r.status.State == sink.ZoneOn, r.status.State == sink.ZoneUnknown, r.meets(seen.value)
	if !met {
		r.firstMet = time.Time{}
	} else if r.lastMet = now; r.firstMet.IsZero() {
		r.firstMet = now
	}
	r.status.Value = sink.Number(math.Round(1000*seen.value) / 1000)
	switch {
	case met && (on || now.Sub(r.firstMet) >= r.Delay), on && now.Sub(r.lastMet) < r.Hold:
		r.enter(sink.ZoneOn, "", now)
	case met && unknown:
		r.enter(sink.ZoneUnknown, "something is there, but has not lasted for the delay yet", now)
	case seen.measured < leastMeasured, unknown && seen.measured < leastMeasured+measuredMargin:
		r.status.Value = sink.Number(math.NaN())
		r.enter(sink.ZoneUnknown, "too little of the zone could be measured", now)
	default:
		r.enter(sink.ZoneOff, "", now)
	}
}

func (r *rule) meets(value float64) bool {
	slack := 0.0
	if r.status.State == sink.ZoneOn {
		slack = r.Hysteresis * r.Threshold
	}
	if r.falls {
		return value <= r.Threshold+slack
	}
	return value >= r.Threshold-slack
}

// lose makes the zone unknown at once, whatever its hold time.
func (r *rule) lose(problem string, now time.Time) {
	r.firstMet, r.status.Value = time.Time{}, sink.Number(math.NaN())
	r.enter(sink.ZoneUnknown, problem, now)
}

func (r *rule) enter(state sink.ZoneState, problem string, now time.Time) {
	if r.status.Problem = problem; state != r.status.State {
		r.status.State, r.status.Since = state, now.UTC()
	}
}
