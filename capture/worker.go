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
	missing error  // why there is no program
	source  string // for hiding its secrets

	process  *child.Process
	memory   *worker.Memory
	requests *json.Encoder
	replies  *json.Decoder
	failures int
	unpacker unpacker
}

func (o Options) newWorkerLink(source string) *workerLink {
	program, err := worker.Find(o.Worker)
	return &workerLink{program: program, missing: err, source: source}
}

// ready starts the worker if it is not running.
func (w *workerLink) ready(ctx context.Context) (err error) {
	if w.failures >= mostFailures {
		w.stop()
	}
	if w.process != nil || w.missing != nil {
		return w.missing
	}
	if w.memory, err = worker.NewMemory(); err != nil {
		return err
	}
	if w.process, err = child.Start(context.WithoutCancel(ctx), []string{w.program, "capture"}, nil, worker.Output, w.memory.File); err != nil {
		return errors.Join(fmt.Errorf("cannot start the worker: %w", err), w.memory.Close())
	}
	w.requests, w.replies, w.failures = json.NewEncoder(w.process.Input), json.NewDecoder(w.process.Output), 0
	return nil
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

// retrieve has the worker put the grabbed picture in the shared memory.
func (w *workerLink) retrieve(ctx context.Context, color bool, split string) (shot, error) {
	reply, err := w.ask(ctx, worker.Request{Do: worker.Retrieve, Color: color})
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
	raw, err := w.memory.Bytes(l.size())
	if err != nil {
		return shot{}, err
	}
	return w.unpacker.unpack(raw, l, color), nil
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
