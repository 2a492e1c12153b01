package capture

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"io"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/internal/system/child"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// workerSource reads through OpenCV, in a new worker process for each opening.
func (o Options) workerSource(kind, name string, live bool) (Source, error) {
	program, err := worker.Find(o.Worker)
	if err != nil {
		return Source{}, err
	}
	request := worker.Request{Version: worker.Version, Kind: kind, Source: name, Color: o.Color}
	switch kind {
	case worker.Device:
		request.Width, request.Height, request.FPS = o.Width, o.Height, o.FPS
		if request.Format = strings.ToUpper(cmp.Or(o.Format, "MJPG")); request.Format == "MJPEG" {
			request.Format = "MJPG"
		}
		if len(request.Format) < 3 || len(request.Format) > 4 {
			return Source{}, fmt.Errorf("a camera's format is a four-letter code such as MJPG, YUYV or GREY, not %q", o.Format)
		}
	case worker.Video:
		// FFmpeg would take the start of "a:b.mp4" for a protocol.
		if request.Source, err = filepath.Abs(name); err != nil {
			return Source{}, err
		}
	case worker.Pipeline:
		request.Source = withSink(name, live, o.Color)
	}
	return Source{Live: live, Open: func(ctx context.Context) (Reader, error) {
		request := request
		if kind == worker.Device {
			var err error
			if request.Source, err = resolveDevice(name); err != nil {
				return nil, err
			}
		}
		input, err := json.Marshal(request)
		if err != nil {
			return nil, err
		}
		process, err := child.Start(ctx, []string{program, "capture"}, input, worker.Output)
		if err != nil {
			return nil, fmt.Errorf("cannot start the worker: %w", err)
		}
		return &workerReader{process: process, source: name, live: live}, nil
	}}, nil
}

// withSink completes a pipeline that does not end in the element OpenCV reads from.
func withSink(pipeline string, live, color bool) string {
	if strings.Contains(pipeline, "appsink") {
		return pipeline
	}
	format := "GRAY8"
	if color {
		format = "BGR"
	}
	return fmt.Sprintf("%s ! videoconvert ! video/x-raw,format=%s ! appsink max-buffers=1 drop=%t sync=%[3]t",
		strings.TrimRight(pipeline, "! "), format, live)
}

type workerReader struct {
	process *child.Process
	source  string
	live    bool
	decoder worker.Decoder
	mode    string
	grey    image.Gray
	rgba    image.RGBA
}

func (r *workerReader) Read() (Picture, error) {
	for {
		header, body, err := r.decoder.Read(r.process.Output)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			exit := cmp.Or(r.process.Exit(), errors.New("ended without a word"))
			return Picture{}, explain("the worker "+exit.Error(), r.process, r.source)
		} else if err != nil {
			return Picture{}, err
		}
		picture := Picture{Mode: r.mode}
		if now := time.Now(); r.live {
			// The worker's wall clock, carried over to this process's monotonic clock.
			picture.Time = now.Add(-max(now.Sub(header.Time), 0))
		}
		bounds := image.Rect(0, 0, header.Width, header.Height)
		switch header.Type {
		case worker.Grey:
			r.grey = image.Gray{Pix: body, Stride: header.Width, Rect: bounds}
			picture.Image = &r.grey
			return picture, nil
		case worker.RGBA:
			r.rgba = image.RGBA{Pix: body, Stride: 4 * header.Width, Rect: bounds}
			picture.Image = &r.rgba
			return picture, nil
		case worker.Mode:
			r.mode = string(body)
		case worker.Failure:
			_ = r.process.Exit() // so that its last words are in
			return Picture{}, explain(string(body), r.process, r.source)
		case worker.Resize:
			return Picture{}, fault{Resized, errors.New(string(body))}
		case worker.End:
			// The count in a header may be a guess, so it takes a complaint from the decoder as well.
			if len(body) > 0 && r.process.Exit() == nil && len(r.process.LastWords()) > 0 {
				return Picture{}, explain(string(body), r.process, r.source)
			}
			return Picture{}, io.EOF
		}
	}
}

func (r *workerReader) Close() error {
	r.process.Stop()
	return nil
}

// chatter is the part of a library's log line that differs from one run to the next, which would
// make one lasting fault look like many.
var chatter = regexp.MustCompile(`^\s*(\[[^\]]*\]\s*)*(global \S+( \(\d+\))? \w+ )?|\(\S+:\d+\): |\d\d:\d\d:\d\d\.\d+:? |0x[0-9a-f]+|[\x00-\x1f]`)

// explain adds what a child printed to the cause of its end.
func explain(cause string, process *child.Process, source string) error {
	var said []string
	for _, line := range process.LastWords() {
		if line = strings.TrimSpace(chatter.ReplaceAllString(line, "")); line != "" {
			said = append(said, conceal(line, source))
		}
	}
	if len(said) == 0 {
		return errors.New(cause)
	}
	return fmt.Errorf("%s (it said: %s)", cause, strings.Join(said, "; "))
}
