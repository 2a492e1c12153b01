package doctor

import (
	"context"
	"errors"
	"image"
	"image/draw"
	"io"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

const (
	// probeTime outlasts the checks for a stalled or frozen camera, and lets exposure settle.
	probeTime  = 3 * time.Second
	probeLimit = 30 * time.Second
	darkLevel  = 12
)

// Source reads a source for a few seconds and reports what came. If picture is not empty, the last
// frame is saved there, its eyes side by side.
func (d *Doctor) Source(ctx context.Context, options capture.Options, picture string) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	options.Notify = func(s capture.Status) {
		if s.Detail != "" {
			stop(errors.New(s.String()))
		}
	}
	stream, err := capture.Start(options)
	if err != nil {
		d.say(problem, "source", "%v", err)
		return
	}
	defer stream.Close()

	limit := time.AfterFunc(probeLimit, func() { stop(errors.New("no frame came")) })
	defer limit.Stop()
	var frame capture.Frame
	var began time.Time
	for err == nil && (began.IsZero() || stream.Live() && time.Since(began) < probeTime) {
		if err = stream.Next(ctx, &frame); began.IsZero() {
			began = time.Now()
		}
	}
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		d.say(problem, "source", "%v", err)
	} else {
		d.describe(stream, &frame, time.Since(began), options)
	}
	if picture != "" && frame.Left != nil {
		if err := imagefile.Write(picture, sideBySide(&frame)); err != nil {
			d.say(problem, "picture", "%v", err)
		} else {
			d.say(ok, "picture", "%s", picture)
		}
	}
}

func (d *Doctor) describe(stream *capture.Stream, frame *capture.Frame, took time.Duration, options capture.Options) {
	status, size := stream.Status(), frame.Left.Rect.Size()
	d.say(ok, "source", "%s: %s, giving %dx%d an eye", status.Source, status.Mode, size.X, size.Y)
	if stream.Live() && took >= probeTime {
		if rate := float64(status.Frames-1) / took.Seconds(); rate < 0.8*options.FPS {
			d.say(note, "rate", "%.1f frames a second, not %g; the cause may be dim light, USB bandwidth or a busy CPU", rate, options.FPS)
		} else {
			d.say(ok, "rate", "%.1f frames a second", rate)
		}
		if options.Right != "" {
			d.say(ok, "skew", "%v between the eyes", status.Skew.Abs().Round(100*time.Microsecond))
		}
	}
	for _, eye := range []*image.Gray{frame.Left, frame.Right} {
		if eye != nil && mean(eye.Pix) < darkLevel {
			d.say(note, "light", "an eye is nearly black; is a lens cap on?")
			break
		}
	}
}

func mean(pixels []uint8) (sum float64) {
	for _, v := range pixels {
		sum += float64(v)
	}
	return sum / float64(len(pixels))
}

func sideBySide(frame *capture.Frame) image.Image {
	switch {
	case frame.Right != nil:
		eye := frame.Left.Rect
		both := image.NewGray(image.Rect(0, 0, 2*eye.Dx(), eye.Dy()))
		draw.Draw(both, eye, frame.Left, image.Point{}, draw.Src)
		draw.Draw(both, eye.Add(image.Pt(eye.Dx(), 0)), frame.Right, image.Point{}, draw.Src)
		return both
	case frame.Color != nil:
		return frame.Color
	}
	return frame.Left
}
