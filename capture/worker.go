package capture

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/saddle-vision/saddle/internal/system/child"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// mostFailures is how often a worker may fail to read its source before it is replaced, in case the
// libraries leak when they fail.
const mostFailures = 1000

// workerLink is one source's worker. The process outlasts an opening that ends in good order, since
// starting it costs more than hundreds of attempts to connect.
type workerLink struct {
	program string
	source  string // for hiding its secrets

	process  *child.Process
	memory   *worker.Memory
	requests *json.Encoder
	replies  *json.Decoder
	failures int
	unpacker unpacker
}

func (o Options) newWorkerLink(source string) (*workerLink, error) {
	program, err := worker.Find(o.Worker)
	return &workerLink{program: program, source: source}, err
}

// ready starts the worker if it is not running, and waits until it answers.
func (w *workerLink) ready(ctx context.Context) (err error) {
	if w.failures >= mostFailures {
		w.stop()
	}
	if w.process != nil {
		return nil
	}
	if w.memory, err = worker.NewMemory(); err != nil {
		return err
	}
	if w.process, err = child.Start(context.WithoutCancel(ctx), []string{w.program, "capture"}, nil, worker.Output, w.memory.File); err != nil {
		return errors.Join(fmt.Errorf("cannot start the worker: %w", err), w.memory.Close())
	}
	w.requests, w.replies, w.failures = json.NewEncoder(w.process.Input), json.NewDecoder(w.process.Output), 0
	_, err = w.ask(ctx, worker.Request{Do: worker.Hello})
	return err
}

func (w *workerLink) stop() {
	if w.process != nil {
		w.process.Stop()
		_ = w.memory.Close()
		w.process = nil
	}
}

// ask makes a request. A worker that has not answered when ctx ends is stopped.
func (w *workerLink) ask(ctx context.Context, request worker.Request) (reply worker.Reply, err error) {
	request.Version = worker.Version
	spare := context.AfterFunc(ctx, w.process.Stop)
	_ = w.requests.Encode(request) // a worker that has died shows in its replies
	err = w.replies.Decode(&reply)
	switch {
	case !spare():
		err = ctx.Err()
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		exit := cmp.Or(w.process.Exit(), errors.New("ended without a word"))
		err = explain("the worker "+exit.Error(), w.process.LastWords(), w.source)
	case err != nil:
		err = worker.ErrGarbled
	default:
		return reply, w.outcome(reply)
	}
	w.stop()
	return reply, err
}

func (w *workerLink) outcome(reply worker.Reply) error {
	if reply.Outcome == "" {
		return nil
	}
	switch said := w.process.Remarks(); {
	case reply.Outcome == worker.Damaged:
		return errDamaged
	case reply.Outcome == worker.Resized:
		return fault{Resized, errors.New(reply.Text)}
	// The count in a video's header may be a guess, so it takes a complaint from the decoder as well.
	case reply.Outcome == worker.Ended && (reply.Text == "" || len(said) == 0):
		return io.EOF
	default:
		w.failures++
		return explain(reply.Text, said, w.source)
	}
}

// picture makes a request whose answer is a picture in the shared memory.
func (w *workerLink) picture(ctx context.Context, request worker.Request, split string) (shot, error) {
	reply, err := w.ask(ctx, request)
	if err != nil {
		return shot{}, err
	}
	p := reply.Picture
	l, err := newLayout(p.Format, p.Width, p.Height, 0)
	if err != nil || worker.CheckSize(p.Width, p.Height) != nil {
		return shot{}, worker.ErrGarbled
	}
	l.limited, l.stretched = p.Limited, p.Limited
	if l, err = l.splitBy(split); err != nil {
		return shot{}, err
	}
	raw, err := w.memory.Bytes(p.Offset, l.size())
	if err != nil {
		return shot{}, err
	}
	s := w.unpacker.unpack(raw, l, request.Color)
	s.size = s.size.Mul(max(p.Reduced, 1))
	return s, nil
}

// jpegDecoder has the worker decode JPEGs, no larger than they are used.
type jpegDecoder struct {
	ctx    context.Context //nolint:containedctx // it lasts as long as the connection
	worker *workerLink
	reduce int
}

func (o Options) newJPEGDecoder(ctx context.Context, link *workerLink) (*jpegDecoder, error) {
	const most = 8 // a block of the cosine transform becomes one pixel
	d := &jpegDecoder{ctx: ctx, worker: link, reduce: 1}
	for d.reduce < most && o.Scale > 0 && o.Scale*float64(2*d.reduce) <= 1 && o.Split != interleaved {
		d.reduce *= 2
	}
	return d, link.ready(ctx)
}

func (d *jpegDecoder) decode(jpeg []byte, color bool) (shot, error) {
	shared, err := d.worker.memory.Bytes(0, len(jpeg))
	if err != nil {
		return shot{}, err
	}
	copy(shared, jpeg)
	return d.worker.picture(d.ctx, worker.Request{Do: worker.Decode, Bytes: len(jpeg), Color: color, Reduce: d.reduce}, "")
}

// chatter is the part of a library's log line that differs from one run to the next, which would
// make one lasting fault look like many.
var chatter = regexp.MustCompile(`^\s*(\[[^\]]*\]\s*)*(global \S+( \(\d+\))? \w+ )?|\(\S+:\d+\): |\d\d:\d\d:\d\d\.\d+:? |0x[0-9a-f]+|[\x00-\x1f]`)

// explain adds what a child printed to the cause of its end.
func explain(cause string, lines []string, source string) error {
	var said []string
	for _, line := range lines {
		if line = strings.TrimSpace(chatter.ReplaceAllString(line, "")); line != "" {
			said = append(said, conceal(line, source))
		}
	}
	if len(said) == 0 {
		return errors.New(cause)
	}
	return fmt.Errorf("%s (it said: %s)", cause, strings.Join(said, "; "))
}
