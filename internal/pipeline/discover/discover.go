// Package discover finds out what a user need not type: a camera's mode, and whether a picture holds
// both eyes.
package discover

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/capture"
)

const (
	// A camera's first pictures are often black, so a live source is watched for this long.
	watchTime  = 2 * time.Second
	watchFiles = 5 // frames of a file
	openTime   = 20 * time.Second
	// largestEye, in pixels, is twice VGA. A small board cannot keep up with a live source that has more.
	largestEye = 2 * goodEye
)

// Complete fills in what the options leave open, and returns a line for the user about each choice: a
// camera's format, size and rate, for stereo how the picture is split, and for a live source whose
// pictures are huge a scale. It fails only where the options would be of no use as they are.
func Complete(ctx context.Context, o capture.Options, stereo bool) (_ capture.Options, notes []string, _ error) {
	unsplit := stereo && !o.Stereo()
	// A camera that cannot be listed now may yet be plugged in.
	modes, _ := capture.Modes(o.Source)
	size, live := image.Point{}, len(modes) > 0
	if mode, ok := Pick(within(modes, o), stereo && o.Right == "" && o.Split != "interleaved"); ok && o.Width == 0 {
		o.Format, o.Width, o.Height, o.FPS = mode.Format, mode.Width, mode.Height, cmp.Or(o.FPS, mode.FPS)
		size = image.Pt(mode.Width, mode.Height)
		notes = append(notes, fmt.Sprintf("of the camera's %d modes, %dx%d %s suits best; capture.width, height, format and fps choose another",
			len(modes), mode.Width, mode.Height, mode.Format))
	}
	if unsplit {
		seen, err := look(ctx, o)
		if err != nil {
			return o, notes, err
		}
		size, live, o.Split = seen.size, seen.live, seen.split
		switch {
		case seen.split != "":
			notes = append(notes, "the picture holds both eyes, "+o.Split)
		case live && splitByShape(size) != "": // it may be dark, or face a wall
			o.Split = sideBySide
			notes = append(notes, "the picture is so wide that it is taken to hold both eyes, "+o.Split)
		default:
			return o, notes, fmt.Errorf("%s: its picture of %dx%d seems to have one eye, and stereo needs two. Name the second camera with --right, "+
				"say how the picture holds both with --split, or choose --task flow or --task segment", capture.Redact(o.Source), size.X, size.Y)
		}
	}
	pixels := size.X * size.Y
	if o.Split == sideBySide || o.Split == topBottom {
		pixels /= 2
	}
	if live && pixels > largestEye && (o.Scale == 0 || o.Scale == 1) {
		for o.Scale = 1; pixels > largestEye; pixels /= 4 {
			o.Scale /= 2
		}
		notes = append(notes, fmt.Sprintf("the pictures are large, so capture.scale is %g", o.Scale))
	}
	return o, notes, nil
}

type sight struct {
	size  image.Point
	split string
	live  bool
}

// look reads pictures until one shows two eyes, or it is time to give up.
func look(ctx context.Context, o capture.Options) (seen sight, _ error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	o.Scale, o.Flip, o.Color, o.Loop = 0, "", false, false
	o.Notify = func(s capture.Status) {
		if s.Detail != "" {
			stop(errors.New(s.Detail))
		}
	}
	if o.Source == "-" || o.Source == "/dev/stdin" { // looking would use its frames up
		return seen, errors.New("stereo needs two eyes; say with --split how the piped pictures hold both")
	}
	stream, err := capture.Start(o)
	if err != nil {
		return seen, err
	}
	defer stream.Close()
	timer := time.AfterFunc(openTime, func() { stop(fmt.Errorf("%s gives no picture", capture.Redact(o.Source))) })
	defer timer.Stop()
	var frame capture.Frame
	for count := 0; seen.split == "" && (stream.Live() || count < watchFiles); count++ {
		if err := stream.Next(ctx, &frame); err != nil && count > 0 {
			break
		} else if err != nil {
			return seen, cmp.Or(context.Cause(ctx), err)
		}
		if count == 0 {
			timer.Reset(watchTime)
		}
		seen = sight{frame.Left.Rect.Size(), Split(frame.Left), stream.Live()}
	}
	return seen, nil
}

// within keeps the modes that agree with what the options name.
func within(modes []capture.Mode, o capture.Options) []capture.Mode {
	return slices.DeleteFunc(slices.Clone(modes), func(m capture.Mode) bool {
		compressed := m.Format == "MJPG" || m.Format == "JPEG"
		return o.Format != "" && !strings.EqualFold(strings.TrimSpace(o.Format), m.Format) ||
			m.FPS > 0 && m.FPS < 0.99*o.FPS || o.Split == "interleaved" && compressed
	})
}
