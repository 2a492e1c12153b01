package capture

import (
	"context"
	"image"
	"sync/atomic"
	"time"
)

// Source is something that can be opened, again and again, to read pictures.
type Source struct {
	// Name stands in messages and in the status.
	Name string
	// Live sources run at their own pace, are watched for faults and are reopened after any error.
	// Others are files: they wait to be read, and an error or io.EOF ends the stream.
	Live bool
	// Open starts reading. When ctx ends, Open and the Reader's Read must return promptly.
	Open func(ctx context.Context) (Reader, error)

	// open stands in for Open in the sources that can pass over a picture without decoding it.
	open func(ctx context.Context, newest bool) (grabber, error)
	// release frees what the source keeps from one opening to the next.
	release func()
	// exposure is nil unless the source is a camera.
	exposure *atomic.Pointer[exposure]
	// restarts says that reopening starts a process or a connection anew, which may cure a hang.
	restarts bool
	// interframe video is read from a key frame on, and may repeat a still scene exactly till the next.
	interframe bool
	once       bool // its end is final: it cannot be opened again
	length     int  // the number of pictures, if known
}

// Reader reads the pictures of an open source. One goroutine uses it.
type Reader interface {
	// Read waits for the next picture, whose pixels must stay unchanged until the next call.
	Read() (Picture, error)
	Close() error
}

// Picture is what a source delivers. Images of type *image.Gray and *image.RGBA are the fastest.
type Picture struct {
	Image image.Image
	Right image.Image // optional: the right eye, from a source that has both
	Time  time.Time   // optional: when it was taken
	Mode  string      // optional: the format and rate, for the status
}
