// Package footage reads what a command is given to work on: pictures, folders of them, videos or
// cameras, with one eye or two. Each frame comes with a name, for messages and for its results.
//
// Pictures are read here rather than through package capture, which has no names for them, and
// prepares only eyes of one size, each on its own scale of brightness.
package footage

import (
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

// Options say what to read.
type Options struct {
	Inputs   []string
	Stereo   bool
	TwoSizes bool            // the eyes may differ in size
	Capture  capture.Options // all but the sources
}

// Take is one frame. It is valid until the next.
type Take struct {
	capture.Frame
	Name     string        // unique, and fit to begin a file's name
	Source   string        // for messages
	Pictures []image.Image // the eyes as their files hold them; none from a video
}

// Footage is an open input.
type Footage struct {
	Notes []string // pictures that are passed over, and why

	options Options
	files   [][]string // of each frame; nil for a stream
	names   []string
	stream  *capture.Stream
	count   int
	take    Take
}

// ErrInterrupted is the error of Next once its context has ended.
var ErrInterrupted = errors.New("interrupted")

// Open finds the frames of the inputs.
func Open(o Options) (_ *Footage, err error) {
	f, c := &Footage{options: o}, o.Capture
	c.Source = o.Inputs[0]
	if err := c.Check(); err != nil {
		return nil, err
	}
	if lists, ok := pictureLists(o.Inputs); ok && (!c.Stereo() || c.Split == sideBySide || c.Split == topBottom) {
		if f.files, f.Notes, err = group(o, lists); err != nil {
			return nil, err
		}
		f.names = namesOf(f.files)
		return f, nil
	}
	if o.Stereo && len(o.Inputs) == 2 {
		c.Right = o.Inputs[1]
	} else if len(o.Inputs) > 1 {
		return nil, errors.New("the inputs are not all pictures; give one video or camera at a time, or one for each eye")
	}
	if err := c.Find(); err != nil {
		return nil, err
	}
	if o.Stereo && !c.Stereo() {
		return nil, errOneEye(capture.Redact(c.Source))
	}
	if f.stream, err = capture.Start(c); err != nil {
		return nil, err
	}
	return f, nil
}

func errOneEye(source string) error {
	return fmt.Errorf("%s is one source; give a second for the right eye, or --split side-by-side if it holds both", source)
}

// Close ends a video or a camera.
func (f *Footage) Close() {
	if f.stream != nil {
		f.stream.Close()
	}
}

// Live reports whether frames come as they are taken, and without end.
func (f *Footage) Live() bool { return f.stream != nil && f.stream.Live() }

// Names lists the names of all frames, unless they are a video's.
func (f *Footage) Names() []string { return f.names }

// Files lists the pictures of each frame, unless it is a video's.
func (f *Footage) Files() [][]string { return f.files }

// Next returns the next frame, and after the last one io.EOF.
func (f *Footage) Next(ctx context.Context) (*Take, error) {
	next := f.nextFiles
	if f.stream != nil {
		next = f.nextOfStream
	}
	err := next(ctx)
	if ctx.Err() != nil {
		return nil, ErrInterrupted
	}
	f.count++
	return &f.take, err
}

func (f *Footage) nextOfStream(ctx context.Context) error {
	err := f.stream.Next(ctx, &f.take.Frame)
	stem := "frame"
	if info, err := os.Stat(f.options.Inputs[0]); err == nil && info.Mode().IsRegular() {
		stem = stemOf(info.Name())
	}
	f.take.Name, f.take.Source = fmt.Sprintf("%s-%06d", stem, f.take.Sequence), fmt.Sprint("frame ", f.take.Sequence)
	return err
}

func (f *Footage) nextFiles(context.Context) (err error) {
	if f.count >= len(f.files) {
		return io.EOF
	}
	paths := f.files[f.count]
	f.take = Take{Name: f.names[f.count], Source: paths[0], Frame: capture.Frame{Sequence: uint64(f.count + 1), Time: time.Now()}}
	if f.take.Pictures, err = f.options.read(paths); err != nil {
		return err
	}
	if f.options.Capture.Color {
		f.take.Color = imagefile.ToRGBA(f.take.Pictures[0])
	}
	eyes := imagefile.ToGray(f.take.Pictures...)
	if f.take.Left = eyes[0]; len(eyes) == 2 {
		f.take.Right = eyes[1]
	}
	return nil
}

func stemOf(path string) string {
	return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
}
