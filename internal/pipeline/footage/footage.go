// Package footage reads what a command is given to work on: pictures, folders of them, videos or
// cameras, with one eye or two. Each frame comes with a name, for messages and for its results.
//
// Pictures are read here rather than through package capture, which has no names for them, and
// prepares only eyes of one size, each on its own scale of brightness.
package footage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

const (
	defaultRate      = 30        // frames a second, of footage that states none
	minRate, maxRate = 1e-4, 1e4 // from a time lapse to a high-speed camera
)

// Options say what to read.
type Options struct {
	Inputs   []string
	Stereo   bool
	TwoSizes bool            // the eyes may differ in size
	Rate     float64         // frames a second as they were taken; 0 takes a video's own
	Capture  capture.Options // all but the sources
}

// Check reports a mistake in the options without touching any input.
func (o Options) Check() error {
	if o.Rate != 0 && !(o.Rate >= minRate && o.Rate <= maxRate) {
		return fmt.Errorf("--fps is %g; choose %g to %g", o.Rate, minRate, float64(maxRate))
	}
	if o.Capture.Stereo() && len(o.Inputs) == 2 && len(pairByMarks(o.Inputs)) > 0 {
		return fmt.Errorf("%s and %s are one eye each; leave out --split", o.Inputs[0], o.Inputs[1])
	}
	o.Capture.Source = o.Inputs[0]
	return o.Capture.Check()
}

// Take is one frame. It is valid until the next. Unless it is a camera's, its time is the
// footage's own, and its epoch grows with each folder or video.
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
	files   [][]string // of each frame; nil for videos
	names   []string
	videos  *videos
	count   int
	opened  time.Time
	take    Take
}

// The errors that callers tell apart.
var (
	ErrInterrupted = errors.New("interrupted") // the context of Next has ended
	ErrOneEye      = errors.New("give a second for the right eye, or --split side-by-side if it holds both")
)

func errOneEye(source string) error { return fmt.Errorf("%s is one source; %w", source, ErrOneEye) }

// Open finds the frames of the inputs. Where stereo finds only one eye, it looks whether the pictures hold both.
func Open(ctx context.Context, o Options) (*Footage, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	f, err := open(o)
	if !o.Stereo || o.Capture.Split != "" || !errors.Is(err, ErrOneEye) && !errors.Is(err, errNoPairs) && (err != nil || !f.lacksAnEye()) {
		return f, err
	}
	if o.Capture.Split = recogniseSplit(ctx, o); o.Capture.Split == "" {
		return f, err
	}
	if f, err = open(o); err == nil {
		f.Notes = append(f.Notes, fmt.Sprintf("the pictures seem to hold both eyes, and are split %s; to say so, give --split %[1]s", o.Capture.Split))
	}
	return f, err
}

func open(o Options) (_ *Footage, err error) {
	f, c := &Footage{options: o, opened: time.Now()}, o.Capture
	if lists, ok := pictureLists(o.Inputs); ok && (!c.Stereo() || c.Split == sideBySide || c.Split == topBottom) {
		f.files, f.Notes, err = group(o, lists)
		f.names = namesOf(f.files)
	} else {
		f.videos, err = openVideos(o)
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Close ends a video or a camera.
func (f *Footage) Close() {
	if f.videos != nil {
		f.videos.stream.Close()
	}
}

// Live reports whether frames come as they are taken, and without end.
func (f *Footage) Live() bool { return f.videos != nil && f.videos.stream.Live() }

// Names lists the names of all frames, unless they are a video's.
func (f *Footage) Names() []string { return f.names }

// Files lists the pictures of each frame, unless it is a video's.
func (f *Footage) Files() [][]string { return f.files }

// Length returns the number of frames, or 0 if it is not known. A video's is known after its first.
func (f *Footage) Length() int {
	if f.videos != nil {
		return f.videos.length()
	}
	return len(f.files)
}

// Rate returns the frames a second. A video's is known after its first frame.
func (f *Footage) Rate() float64 {
	if f.videos != nil {
		return cmp.Or(f.options.Rate, f.videos.rate, defaultRate)
	}
	return cmp.Or(f.options.Rate, defaultRate)
}

// Next returns the next frame, and after the last one io.EOF. With the error of a picture that cannot
// be read comes its name, and the next call goes on.
func (f *Footage) Next(ctx context.Context) (_ *Take, err error) {
	if f.videos != nil {
		err = f.videos.next(ctx, &f.take)
	} else {
		err = f.nextFiles()
	}
	if ctx.Err() != nil {
		return nil, ErrInterrupted
	}
	if f.count++; !f.Live() {
		f.take.Position = time.Duration(float64(f.count-1) / f.Rate() * float64(time.Second))
		f.take.Time = f.opened.Add(f.take.Position)
	}
	return &f.take, err
}

func (f *Footage) nextFiles() (err error) {
	if f.count >= len(f.files) {
		return io.EOF
	}
	paths, epoch := f.files[f.count], f.take.Epoch
	if f.count > 0 && filepath.Dir(paths[0]) != filepath.Dir(f.take.Source) && !slices.Contains(f.options.Inputs, paths[0]) {
		epoch++
	}
	f.take = Take{Name: f.names[f.count], Source: paths[0], Frame: capture.Frame{Sequence: uint64(f.count + 1), Epoch: epoch}}
	if f.take.Pictures, err = f.options.read(paths); err != nil {
		return err
	}
	if f.options.Capture.Color {
		f.take.Color = imagefile.ToRGBA(f.take.Pictures[0])
		if len(f.take.Pictures) == 2 {
			f.take.RightColor = imagefile.ToRGBA(f.take.Pictures[1])
		}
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
