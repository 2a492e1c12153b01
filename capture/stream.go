package capture

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

// Stream delivers the frames of one or two sources.
type Stream struct {
	options Options
	feeds   []*feed
	newest  bool // drop frames that are not taken in time
	stop    context.CancelFunc
	running sync.WaitGroup
	arrived chan struct{} // wakes Next
	color   atomic.Bool   // wanted for now, whatever the options say

	notifying sync.Mutex // keeps notifications in order; taken before mu
	notified  Status

	mu     sync.Mutex // guards the rest, and the shared part of each feed
	pairs  pairer
	demand demand
	closed bool
	taken  uint64
}

// Start begins reading. It fails for bad options, a missing file or a missing worker, but not for
// a camera that is absent: the stream waits for that.
func Start(options Options) (*Stream, error) {
	sources, err := options.sources()
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	s := &Stream{options: options, stop: stop, arrived: make(chan struct{}, 1)}
	s.newest = options.Keep == "newest" || options.Keep != "all" && sources[0].Live
	for _, source := range sources {
		s.feeds = append(s.feeds, newFeed(s, source))
	}
	for _, f := range s.feeds {
		s.running.Go(func() { f.run(ctx) })
	}
	return s, nil
}

// Live reports whether the newest frame wins, as opposed to every frame being delivered.
func (s *Stream) Live() bool { return s.newest }

// Next waits for a frame and puts it in dst, whose old buffers it takes for reuse: keep no pointer
// into a Frame that you pass again. It waits through the faults of a live source until ctx ends.
// After the last frame, or Close, it returns io.EOF. Only one goroutine may call it at a time.
func (s *Stream) Next(ctx context.Context, dst *Frame) error {
	for ctx.Err() == nil {
		s.mu.Lock()
		ok, err := s.take(dst)
		s.demand.asked(ok)
		s.mu.Unlock()
		if ok {
			return nil
		}
		if err != nil {
			return err
		}
		select {
		case <-s.arrived:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}

// take moves a waiting frame to dst, or says why none will ever come.
func (s *Stream) take(dst *Frame) (bool, error) {
	if s.closed {
		return false, io.EOF
	}
	left := s.feeds[0]
	if len(s.feeds) == 1 {
		if len(left.queue) == 0 {
			return false, left.end
		}
		*dst, *left.queue[0] = *left.queue[0], *dst
		left.release(1)
		s.taken++
		return true, nil
	}

	right := s.feeds[1]
	i, j, ok := s.pairs.choose(s)
	if !ok {
		return false, s.endOfPairs()
	}
	left.drop(i)
	right.drop(j)
	if err := s.pairs.join(s, dst, left.queue[0], right.queue[0]); err != nil {
		return false, err
	}
	left.release(1)
	right.release(1)
	s.taken++
	return true, nil
}

// endOfPairs returns nil while another pair may come.
func (s *Stream) endOfPairs() error {
	for i, f := range s.feeds {
		other := s.feeds[1-i]
		switch {
		case f.end == nil:
		case !errors.Is(f.end, io.EOF):
			return f.end
		case s.newest:
			return io.EOF
		case len(f.queue) > 0:
		case len(other.queue) > 0:
			return fmt.Errorf("%s ends after %d frames but %s has more; the eyes must have as many",
				f.source.Name, s.taken, other.source.Name)
		case other.end != nil:
			return other.end
		}
	}
	return nil
}

// Status returns the present state. Any goroutine may call it.
func (s *Stream) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status()
}

func (s *Stream) status() Status {
	left := s.feeds[0]
	status := Status{State: Running, Source: left.source.Name, Mode: left.mode, Frames: s.taken, Skew: s.pairs.skew, Adjustable: left.source.exposure != nil}
	if len(s.feeds) == 2 {
		status.Source += " and " + s.feeds[1].source.Name
		if mode := s.feeds[1].mode; mode != left.mode {
			status.Mode += " and " + mode
		}
		if s.pairs.problem != "" {
			status.State, status.Detail = Unpaired, s.pairs.problem
		}
	}
	for _, f := range s.feeds {
		status.Dropped += f.dropped
		status.Reopens += f.reopens
		switch {
		case f.state != Running && (f.detail != "" || status.Detail == ""):
			status.State, status.Detail = f.state, f.detail
		case errors.Is(f.end, io.EOF) && len(f.queue) == 0:
			status.State = Ended
		}
	}
	if s.closed {
		status.State, status.Detail = Ended, ""
	}
	return status
}

// announce tells the owner of a changed state. A fault that repeats is told once.
func (s *Stream) announce() {
	if s.options.Notify == nil {
		return
	}
	s.notifying.Lock()
	defer s.notifying.Unlock()
	if now := s.Status(); now.State != s.notified.State || now.Detail != s.notified.Detail {
		s.notified = now
		s.options.Notify(now)
	}
}

// Close stops reading and returns when the sources are closed and their processes are gone.
func (s *Stream) Close() {
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	wake(s.arrived)
	s.stop()
	s.running.Wait()
}

func wake(waiter chan struct{}) {
	select {
	case waiter <- struct{}{}:
	default:
	}
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
