package capture

import (
	"context"
	"io"
	"os"
	"sync"

	"github.com/saddle-vision/saddle/internal/system/child"
)

// pipes holds the *pipe of each path for the life of the process. Raw frames have no marks to find
// their start by, so a half-read frame must survive a stall and a change of settings.
var pipes sync.Map

// pipe reads whole frames from a named pipe, or from standard input if its path is "-".
type pipe struct {
	path string
	turn chan struct{} // held by the one reader
	done chan error

	reading bool
	file    *os.File
	raw     []byte
}

func (o Options) pipeSource(path string) (Source, error) {
	l, err := o.rawLayout(path)
	if err != nil {
		return Source{}, err
	}
	shared, _ := pipes.LoadOrStore(path, &pipe{path: path, turn: make(chan struct{}, 1), done: make(chan error, 1)})
	p := shared.(*pipe)
	source := Source{Live: true, once: path == "-", open: func(ctx context.Context, newest bool) (grabber, error) {
		ctx, stop := context.WithCancel(ctx)
		select {
		case p.turn <- struct{}{}:
			frames := rawPackets{l, func(dst []byte) ([]byte, error) { return p.read(ctx, dst, l.size()) }, func() { <-p.turn }}
			return &packetGrabber{packets: newMailbox(ctx, stop, frames, newest), summed: true}, nil
		case <-ctx.Done():
			stop()
			return nil, ctx.Err()
		}
	}}
	if info, err := os.Stdin.Stat(); source.once && err == nil && info.Mode().IsRegular() {
		source.Live = false
	}
	return source, nil
}

// read waits for a frame. It takes the buffer spare in exchange. When ctx ends the read goes on, and a
// later call collects it.
func (p *pipe) read(ctx context.Context, spare []byte, size int) ([]byte, error) {
	for {
		if !p.reading {
			p.reading = true
			go p.fill(size)
		}
		select {
		case err := <-p.done:
			p.reading = false
			if frame := p.raw; err != nil || len(frame) == size {
				p.raw = spare
				return frame, err
			}
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (p *pipe) fill(size int) {
	var err error
	defer func() { p.done <- err }()
	if p.file == nil {
		if p.path == "-" {
			p.file = os.Stdin
		} else if p.file, err = os.Open(p.path); err != nil {
			return
		}
		child.Widen(p.file)
	}
	if len(p.raw) != size {
		p.raw = make([]byte, size)
	}
	if _, err = io.ReadFull(p.file, p.raw); err != nil {
		if p.path != "-" {
			p.file.Close()
		}
		p.file = nil
	}
}
