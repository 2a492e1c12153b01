package sink

import (
	"slices"
	"time"
)

// Status is the daemon's state, as /status gives it.
type Status struct {
	Version int     `json:"version"`
	Task    Task    `json:"task"`
	Healthy bool    `json:"healthy"`
	Problem string  `json:"problem"` // why it is not healthy
	UptimeS float64 `json:"uptime_s"`

	Frames     uint64  `json:"frames"`
	LateFrames uint64  `json:"late_frames"`
	Iterations int     `json:"iterations"`
	ComputeMS  float64 `json:"compute_ms"`
	BudgetMS   float64 `json:"budget_ms"`
	Replans    uint64  `json:"replans"`

	Reloads      uint64   `json:"reloads"`
	ReloadError  string   `json:"reload_error"`
	RowErrorPx   Number   `json:"row_error_px"`
	NearestM     Number   `json:"nearest_m"`
	ValidPercent Number   `json:"valid_percent"` // of the latest map's pixels; null unless it is fresh
	Warnings     []string `json:"warnings"`

	Map     *Info          `json:"map"` // nil unless fresh
	Camera  SourceStatus   `json:"camera"`
	Outputs []OutputStatus `json:"outputs"`
	Zones   []Zone         `json:"zones"`

	Autopilot *AutopilotStatus `json:"autopilot"` // nil without MAVLink

	Compute Histogram `json:"-"`
}

// AutopilotStatus is what comes back over the MAVLink connection.
type AutopilotStatus struct {
	Connected     bool   `json:"connected"`       // its heartbeat is not overdue
	HeartbeatAgeS Number `json:"heartbeat_age_s"` // null before the first
	Vehicle       string `json:"vehicle"`         // "air" or "ground", as the heartbeat says
	AttitudeHz    int    `json:"attitude_hz"`     // ATTITUDE messages in the last second
}

// SourceStatus is the state of the frame source.
type SourceStatus struct {
	State   string  `json:"state"`
	Detail  string  `json:"detail"`
	Source  string  `json:"source"`
	Mode    string  `json:"mode"`
	Dropped uint64  `json:"dropped"`
	Reopens uint64  `json:"reopens"`
	SkewMS  float64 `json:"skew_ms"`

	Adjustable bool `json:"adjustable"` // capture.exposure and capture.gain can be set
}

// OutputStatus is the state of one output.
type OutputStatus struct {
	Name    string `json:"name"`
	Dropped uint64 `json:"dropped"`
	Errors  uint64 `json:"errors"`
	Problem string `json:"problem"`
}

// bucketSeconds include the frame times of the usual camera rates.
var bucketSeconds = [...]float64{0.002, 0.005, 0.010, 0.0167, 0.025, 0.0333, 0.050, 0.0667, 0.1, 0.2, 0.5, 1}

// Histogram counts frame times. It is a plain value, so it is copied with the Status.
type Histogram struct {
	counts [len(bucketSeconds) + 1]uint64
	sum    time.Duration
}

// Add counts one frame.
func (h *Histogram) Add(frame time.Duration) {
	bucket, _ := slices.BinarySearch(bucketSeconds[:], frame.Seconds())
	h.counts[bucket]++
	h.sum += frame
}

// Totals returns the number of frames, their whole time, and how many took at most each of some
// numbers of seconds.
func (h *Histogram) Totals() (frames uint64, sum time.Duration, atMost map[float64]uint64) {
	atMost = map[float64]uint64{}
	for i, bound := range bucketSeconds {
		frames += h.counts[i]
		atMost[bound] = frames
	}
	return frames + h.counts[len(bucketSeconds)], h.sum, atMost
}
