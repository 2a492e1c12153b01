package capture

import "time"

// State says whether frames are coming, and if not, why.
type State string

// The states of a stream. From every fault of a live source it recovers by itself.
const (
	Opening  State = "opening"  // no frame has come yet
	Running  State = "running"  // frames are coming
	Absent   State = "absent"   // the device does not exist: not plugged in
	Stalled  State = "stalled"  // no frame came in time
	Frozen   State = "frozen"   // the picture does not change
	Resized  State = "resized"  // the picture changed size
	Unpaired State = "unpaired" // the two cameras' frames do not go together
	Failed   State = "failed"   // anything else; see Detail
	Ended    State = "ended"    // the last frame has been taken, or the stream is closed
)

// Status describes a stream. It holds no password.
type Status struct {
	State   State
	Detail  string        // the cause of a fault, and what to do about it
	Source  string        // the name of each source
	Mode    string        // what each source delivers, as in "1280x480 MJPG 30 fps"
	Frames  uint64        // frames taken
	Dropped uint64        // pictures read and never taken
	Reopens uint64        // attempts to open a source again after a fault
	Skew    time.Duration // the right eye's time less the left's, in the latest pair

	Adjustable bool // the source is a camera, whose exposure and gain Stream.Adjust can set
}

// String returns a line for a log.
func (s Status) String() string {
	switch {
	case s.Detail != "":
		return string(s.State) + ": " + s.Detail
	case s.State == Running:
		return string(s.State) + ": " + s.Source + ", " + s.Mode
	}
	return string(s.State) + ": " + s.Source
}

// fault is an error that has a state of its own.
type fault struct {
	state State
	error
}

func (f fault) Unwrap() error { return f.error }
