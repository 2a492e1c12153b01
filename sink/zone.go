package sink

import "time"

// ZoneState is what a zone's rule says.
type ZoneState string

// The states of a zone. It is unknown whenever the camera cannot tell that it is off.
const (
	ZoneOn      ZoneState = "on"
	ZoneOff     ZoneState = "off"
	ZoneUnknown ZoneState = "unknown"
)

// Zone is the state of one of the zones in the daemon's settings.
type Zone struct {
	Name    string       `json:"name"`
	State   ZoneState    `json:"state"`
	Since   time.Time    `json:"since"`
	Problem string       `json:"problem"` // why the state is unknown
	Measure string       `json:"measure"`
	Value   Number       `json:"value"` // NaN if nothing was measured
	Unit    string       `json:"unit"`
	Polygon [][2]float64 `json:"polygon"` // shares of the width and height; nil for the whole picture
}
