package capture

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

// Options say what to read and how to prepare it. Only Source is required.
type Options struct {
	// Source is a camera number or device path, a stream address, a GStreamer pipeline, a video,
	// an image folder or pattern, or raw frames from "-", a named pipe, a file or "exec:COMMAND".
	Source string
	// Right is a second source, for the right eye.
	Right string
	// Custom, if set, is read in place of Source and Right: one source, or the left and the right.
	Custom []Source

	// Width and Height are asked of a camera, and describe raw frames. They are the size of the
	// whole picture, before it is split or scaled.
	Width, Height int
	// FPS is asked of a camera. Files are played at this rate; zero is as fast as they are taken.
	FPS float64
	// Format is a camera's four-letter code (default MJPG), or the layout of raw frames: grey,
	// y10, y12, y14, y16, yuv420, nv12, yuyv, uyvy, rgb, bgr or rgba.
	Format string
	// Range says whether the luma of YUV frames runs from 16 to 235 ("limited") or from 0 to 255
	// ("full"). By default a camera's driver says, rpicam-vid is full and other raw frames are limited.
	Range string
	// Stride is the number of bytes in a row of a raw frame, if its rows are padded.
	Stride int

	// Exposure fixes a camera's exposure time. Zero leaves it to the camera.
	Exposure time.Duration
	// Gain sets a camera's gain, as a percentage of its range. Zero leaves it to the camera.
	Gain float64

	// Split is "side-by-side" or "top-bottom" for a picture that holds both eyes, left one first, or
	// "interleaved" if its bytes belong to the left and the right eye in turn.
	Split string
	// Swap exchanges the eyes.
	Swap bool
	// Flip mirrors each eye: "horizontal", "vertical", or "both" for half a turn.
	Flip string
	// Scale shrinks each eye by this factor, at most 1. Zero means 1.
	Scale float64
	// Color asks for Frame.Color as well.
	Color bool

	// Keep overrides what the kind of source implies: "newest" drops frames that are not taken in
	// time, "all" makes the source wait.
	Keep string
	// Loop plays a file again when it ends.
	Loop bool
	// Timeout is how long a live source may send nothing before it is reopened. Zero means 1.5 s,
	// or three frame times if that is longer.
	Timeout time.Duration
	// Freeze is how long a live source may repeat the very same picture before it is reopened.
	// Zero means 1.5 s, or 10 s for RTSP and other video with key frames. A negative value turns the
	// check off.
	Freeze time.Duration
	// MaxSkew is how far apart in time the eyes of two live sources may be. Zero means 20 ms.
	MaxSkew time.Duration
	// TwoSizes lets the pictures of two sources differ in size.
	TwoSizes bool

	// Worker is the path of saddle-opencv. By default it is $SADDLE_OPENCV, or is found beside
	// this program or on the PATH.
	Worker string
	// Notify is called when the state or its cause changes. It must not block or call Close.
	Notify func(Status)
}

const (
	sideBySide  = "side-by-side"
	topBottom   = "top-bottom"
	interleaved = "interleaved"
	maxFPS      = 1000
)

// Stereo reports whether the options ask for two eyes.
func (o Options) Stereo() bool { return o.splits() || o.paired() }

func (o Options) splits() bool {
	return o.Split == sideBySide || o.Split == topBottom || o.Split == interleaved
}

func (o Options) paired() bool { return len(o.Custom) == 2 || len(o.Custom) == 0 && o.Right != "" }

// Check reports a mistake in the options without touching any source.
func (o Options) Check() error {
	switch {
	case o.Source == "" && len(o.Custom) == 0:
		return errors.New("no source is given; name a camera, stream, video or image folder")
	case slices.ContainsFunc(o.Custom, func(s Source) bool { return s.Open == nil }):
		return errors.New("a custom source has no Open function")
	case len(o.Custom) > 2:
		return fmt.Errorf("%d sources are given; the most is two", len(o.Custom))
	case o.splits() && o.paired():
		return errors.New("split and a right source are both given; choose one")
	case len(o.Custom) == 0 && o.Source == o.Right:
		return errors.New("both eyes have the same source; if its picture holds both, use split")
	case min(o.Width, o.Height) < 0 || max(o.Width, o.Height) > worker.MaxSide || o.Width*o.Height > worker.MaxPixels:
		return fmt.Errorf("size %dx%d is out of range; %s", o.Width, o.Height, worker.SizeLimit)
	case (o.Width == 0) != (o.Height == 0):
		return errors.New("give both width and height, or neither")
	case o.Stride < 0 || o.Stride > 4*worker.MaxSide:
		return fmt.Errorf("stride %d is out of range; give 0 to %d bytes", o.Stride, 4*worker.MaxSide)
	case o.FPS != 0 && !(o.FPS >= 0.001 && o.FPS <= maxFPS):
		return fmt.Errorf("fps %g is out of range; give 0.001 to %d, or 0 for the source's own", o.FPS, maxFPS)
	case !(o.Scale >= 0 && o.Scale <= 1):
		return fmt.Errorf("scale %g is out of range; give a factor above 0 and at most 1", o.Scale)
	case o.Timeout < 0 || o.MaxSkew < 0:
		return errors.New("the timeout and the largest skew cannot be negative")
	}
	return cmp.Or(
		oneOf("split", o.Split, "none", sideBySide, topBottom, interleaved),
		oneOf("range", o.Range, "auto", "limited", "full"),
		exposure{o.Exposure, o.Gain}.check(),
		oneOf("flip", o.Flip, "none", "horizontal", "vertical", "both"),
		oneOf("keep", o.Keep, "auto", "newest", "all"),
	)
}

func oneOf(name, value string, choices ...string) error {
	if value == "" || slices.Contains(choices, value) {
		return nil
	}
	return fmt.Errorf("unknown %s %q; choose one of %q", name, value, choices)
}
