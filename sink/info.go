package sink

import (
	"encoding/json"
	"math"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/simd"
)

// Info is a map's metadata as every JSON output spells it.
type Info struct {
	Version      int        `json:"version"`
	Task         Task       `json:"task"`
	Width        int        `json:"width"`
	Height       int        `json:"height"`
	Sequence     uint64     `json:"sequence"`
	Captured     time.Time  `json:"captured"`
	AgeMS        float64    `json:"age_ms"`
	ComputeMS    float64    `json:"compute_ms"`
	IntervalMS   float64    `json:"interval_ms,omitempty"`
	Iterations   int        `json:"iterations"`
	SIMD         simd.Level `json:"simd"`
	Energy       Number     `json:"energy"`
	LowerBound   Number     `json:"lower_bound"`
	APrioriBound Number     `json:"a_priori_bound"`
	// The a priori bound covers RelaxedEnergy - LowerBound. GapPerCell is measured, and includes the rounding.
	RelaxedEnergy Number   `json:"relaxed_energy"`
	GapPerCell    Number   `json:"gap_per_cell"`
	Camera        *Camera  `json:"camera"`
	Classes       []Class  `json:"classes,omitempty"`
	Objects       []Object `json:"objects,omitzero"`
	MisfitPercent *float64 `json:"misfit_percent,omitempty"` // segment
	Zones         []Zone   `json:"zones,omitempty"`
}

// Info returns the metadata, with the age as of now.
func (m *Map) Info() Info {
	info := Info{
		Version: 1, Task: m.Task, Width: m.Width, Height: m.Height, Sequence: m.Sequence,
		Captured: m.Captured.UTC(), AgeMS: Milliseconds(time.Since(m.Captured)), ComputeMS: Milliseconds(m.Compute),
		IntervalMS: Milliseconds(m.Interval), Iterations: m.Stats.Iterations, SIMD: m.Stats.SIMD,
		Energy: Number(m.Stats.Energy), LowerBound: Number(m.Stats.LowerBound), APrioriBound: Number(m.Stats.APrioriBound),
		RelaxedEnergy: Number(m.Stats.RelaxedEnergy), GapPerCell: Number(m.Stats.GapPerCell()),
		Camera: m.Camera, Classes: slices.Clone(m.Classes), Zones: slices.Clone(m.Zones),
	}
	if m.Task == Segment {
		info.Objects, info.MisfitPercent = append([]Object{}, m.Objects...), new(math.Round(1000*m.Misfit)/10)
	}
	return info
}

// Milliseconds converts a duration for JSON, to the microsecond.
func Milliseconds(d time.Duration) float64 { return float64(d.Microseconds()) / 1000 }

// Number is a figure that JSON gives as null when it is not finite.
type Number float64

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}
