package worker

import (
	"errors"
	"fmt"
	"time"
)

// Version numbers the capture protocol. The worker answers each Request on standard input with a
// Reply on descriptor Output, both in JSON. So no password shows in its arguments, and what OpenCV's
// libraries print does no harm. Pictures pass through the Memory at descriptor Shared.
const Version = 2

// The worker's descriptors.
const (
	Output = 3
	Shared = 4
)

// Limits on a picture.
const (
	MaxSide   = 16384
	MaxPixels = 1 << 26
	SizeLimit = "the limit is 16384 pixels a side and 64 megapixels"
)

// CheckSize refuses a picture that is empty or too large.
func CheckSize(width, height int) error {
	if min(width, height) < 1 || max(width, height) > MaxSide || width*height > MaxPixels {
		return fmt.Errorf("a picture of %dx%d is out of range; %s", width, height, SizeLimit)
	}
	return nil
}

// Kinds of source.
const (
	Device   = "device"
	Stream   = "stream"
	Pipeline = "pipeline"
	Video    = "video"
)

// Source says what to open.
type Source struct {
	Kind, Name string
	Live       bool
	// What is asked of a Device.
	Width, Height int
	FPS           float64
	Format        string
}

// Verb says what a request asks for.
type Verb string

// The requests.
const (
	Open     Verb = "open"     // open Source
	Grab     Verb = "grab"     // wait for its next picture, and describe it
	Retrieve Verb = "retrieve" // put that picture in the memory
)

// Request is one step of capture.
type Request struct {
	Version int
	Do      Verb
	Source  Source `json:",omitzero"`
	Color   bool   `json:",omitzero"` // Retrieve: grey is not enough
}

// Outcome says why a request gave no result.
type Outcome string

// The outcomes. After each the source is closed, and another may be opened.
const (
	Failed  Outcome = "failed"
	Resized Outcome = "resized"
	Ended   Outcome = "ended" // with Text if a video ends before its header says
)

// Reply answers a request. Before one with an Outcome the worker prints a zero byte, so that the parent
// knows when it has all that the libraries said.
type Reply struct {
	Outcome Outcome `json:",omitzero"`
	Text    string  `json:",omitzero"` // the cause of the Outcome, or else the format and rate obtained

	Timing  Timing  `json:",omitzero"` // Grab
	Sum     uint32  `json:",omitzero"` // Grab: a checksum of the picture
	Picture Picture `json:",omitzero"` // Retrieve
}

// Timing is what is known of when a picture was taken.
type Timing struct {
	Latest  int64         // it was taken no later than this, in nanoseconds of Unix time
	Stamp   time.Duration `json:",omitzero"` // by the source's own clock
	Stamped bool          `json:",omitzero"`
}

// Picture describes pixels in the shared memory, whose rows have no padding.
type Picture struct {
	Width, Height int
	Format        string // a raw format of package capture
	Limited       bool   `json:",omitzero"` // luma runs from 16 to 235
}

// ErrGarbled is the error for bytes that are not a reply.
var ErrGarbled = errors.New("the worker's output makes no sense; install the same release of saddle and " + Name)
