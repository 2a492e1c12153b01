package capture

import (
	"image"
	"time"
)

// Frame is one prepared picture or stereo pair. Its images start at (0, 0) and have no padding.
// The zero value is ready for [Stream.Next].
type Frame struct {
	Left  *image.Gray // the only eye, if there is one
	Right *image.Gray // nil if there is one eye
	Color *image.RGBA // the left eye, if Options.Color or Stream.WantColor asks for it
	// RightColor is the right eye, if Color is asked for and the source has colour.
	RightColor *image.RGBA

	// Time is when the (older) picture was taken, or failing that, when it was read.
	Time time.Time
	// Position is the frame's time within a video, or within another file that is played at Options.FPS.
	// It is zero for the first frame, and for other sources.
	Position time.Duration
	// Sequence counts the pictures read, from 1. A gap means that frames were dropped.
	Sequence uint64
	// Epoch grows when a source is reopened or loops: a frame of a new epoch does not follow on
	// from the last, and may have another size.
	Epoch uint64
}
