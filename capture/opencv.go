package capture

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

// workerSource is a video, a stream or a pipeline, which the worker reads.
func (o Options) workerSource(kind, name string, live bool) (_ Source, err error) {
	link := o.newWorkerLink(name)
	if link.missing != nil {
		return Source{}, link.missing
	}
	source := worker.Source{Kind: kind, Name: name, Live: live}
	switch kind {
	case worker.Video:
		// FFmpeg would take the start of "a:b.mp4" for a protocol.
		if source.Name, err = filepath.Abs(name); err != nil {
			return Source{}, err
		}
	case worker.Pipeline:
		source.Name = withSink(name, live, o.Color)
	}
	open := func(ctx context.Context, _ bool) (grabber, error) { return o.openInWorker(ctx, link, source) }
	return Source{Live: live, restarts: true, open: open, release: link.stop}, nil
}

// withSink completes a pipeline that does not end in the element that the worker reads from. Unless
// colour is always wanted, the usual formats pass through it unconverted.
func withSink(pipeline string, live, color bool) string {
	if strings.Contains(pipeline, "appsink") {
		return pipeline
	}
	pipeline = strings.TrimRight(pipeline, "! ") + " ! videoconvert"
	if color {
		pipeline += " ! video/x-raw,format=RGBA"
	}
	if live {
		return pipeline + " ! appsink sync=true"
	}
	return pipeline + " ! appsink sync=false"
}

func (o Options) openInWorker(ctx context.Context, link *workerLink, source worker.Source) (grabber, error) {
	if err := link.ready(ctx); err != nil {
		return nil, err
	}
	_, err := link.ask(ctx, worker.Request{Do: worker.Open, Source: source})
	if err != nil {
		return nil, err
	}
	return &workerGrabber{ctx: ctx, worker: link, split: o.Split, live: source.Live}, nil
}

type workerGrabber struct {
	ctx      context.Context //nolint:containedctx // it lasts as long as the connection
	worker   *workerLink
	split    string
	live     bool
	mode     string
	clock    senderClock
	pictures int
	orderly  bool // the worker has closed the source, and can open it again
}

func (g *workerGrabber) grab() (arrival, error) {
	reply, err := g.worker.ask(g.ctx, worker.Request{Do: worker.Grab})
	if err != nil {
		// What a fault in mid-stream leaves behind in the libraries is not to be trusted.
		g.orderly = g.pictures == 0 || errors.Is(err, io.EOF)
		return arrival{}, err
	}
	if g.pictures++; reply.Text != "" {
		g.mode = reply.Text
	}
	a, timing := arrival{sum: reply.Sum, mode: g.mode}, reply.Timing
	if !g.live {
		a.position = timing.Stamp
		return a, nil
	}
	// The worker's wall clock, carried over to this process's monotonic clock.
	now := time.Now()
	if a.time = now.Add(-max(now.Sub(time.Unix(0, timing.Latest)), 0)); timing.Stamped {
		a.time, err = g.clock.place(timing.Stamp, a.time)
	}
	return a, err
}

func (g *workerGrabber) retrieve(color bool) (shot, error) {
	return g.worker.retrieve(g.ctx, color, g.split)
}

func (g *workerGrabber) close() {
	if !g.orderly {
		g.worker.stop()
	}
}
