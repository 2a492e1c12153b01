package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"slices"
	"strings"
	"time"
)

// The time between attempts to reopen doubles between these, so that a camera that returns is
// noticed within a second and one that stays away costs little.
const (
	shortestPause = 50 * time.Millisecond
	longestPause  = 800 * time.Millisecond
)

// feed reads one source into a queue of frames, and reopens it when it fails.
type feed struct {
	stream *Stream
	source Source
	room   chan struct{} // wakes the feed when a frame leaves its queue

	// Used by the feed's goroutine alone.
	shaper   shaper
	freeze   freezeDetector
	deadline deadline
	next     *Frame
	size     image.Point   // of this connection's pictures; zero before the first
	work     time.Duration // that the last frame took to decode and shape
	told     string        // the mode, as the source gave it
	sequence uint64
	frames   uint64 // queued so far
	epoch    uint64
	due      time.Time     // of the next frame of a paced file
	played   time.Duration // its position, for a file that has no clock

	// Guarded by stream.mu.
	queue, spare     []*Frame
	state            State
	detail, mode     string
	interval         time.Duration // smoothed time between pictures
	latest           time.Time
	dropped, reopens uint64
	end              error // why no more frames will come
}

func newFeed(s *Stream, source Source) *feed {
	o := s.options
	return &feed{
		stream: s, source: source, room: make(chan struct{}, 1), state: Opening, next: new(Frame),
		shaper: newShaper(o), freeze: newFreezeDetector(o, source), deadline: newDeadline(o, source),
	}
}

func (f *feed) run(ctx context.Context) {
	if f.source.release != nil {
		defer f.source.release()
	}
	for pause := shortestPause; ; f.epoch++ {
		before, began := f.frames, time.Now()
		err := f.connect(ctx)
		ended, delivered := errors.Is(err, io.EOF), f.frames > before
		switch {
		case ctx.Err() != nil:
			return
		case f.source.Live && (!ended || !f.source.once):
			if ended {
				err = errors.New("the stream ended")
			}
			f.fail(err, false)
		case ended && f.frames == 0:
			f.fail(errors.New("it holds no frames"), true)
			return
		case ended && delivered && f.stream.options.Loop && !f.source.once:
			continue
		default:
			f.fail(err, true)
			return
		}
		if delivered {
			pause = shortestPause
		}
		if !sleep(ctx, max(pause-time.Since(began), shortestPause)) {
			return
		}
		pause = min(2*pause, longestPause)
	}
}

// connect opens the source and reads it until it fails or ends.
func (f *feed) connect(ctx context.Context) (err error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	f.deadline.open(cancel)
	defer func() {
		f.deadline.close()
		if ctx.Err() != nil && !errors.Is(err, errDamaged) {
			err = context.Cause(ctx)
		}
	}()

	source, err := f.source.connect(ctx, f.stream.newest)
	if err != nil {
		return err
	}
	defer source.close()
	f.size, f.played = image.Point{}, 0
	for damaged := false; ctx.Err() == nil; {
		switch err := f.read(ctx, source); {
		case err == nil:
			damaged = false
			f.deadline.arm()
		case errors.Is(err, errDamaged) && ctx.Err() == nil:
			damaged = true // the deadline runs on
			f.pass(1)
		case damaged && errors.Is(context.Cause(ctx), errStalled):
			return errDamaged
		default:
			return err
		}
	}
	return nil
}

// read takes one picture from the source, and makes a frame of it if one is wanted.
func (f *feed) read(ctx context.Context, source grabber) error {
	a, err := source.grab()
	if err != nil {
		return err
	}
	if a.time.IsZero() && f.source.Live {
		a.time = time.Now()
	}
	f.pass(a.missed)
	first := f.size == image.Point{}
	if f.source.Live {
		fresh, err := f.freeze.check(a.sum, first)
		if err != nil {
			return err
		}
		if !fresh || !first && !f.wanted(a) {
			f.deadline.met()
			return nil
		}
	}

	began, color := time.Now(), f.stream.options.Color || f.stream.color.Load()
	picture, err := source.retrieve(color)
	if err != nil {
		return err
	}
	f.deadline.met()
	if !first && picture.size != f.size {
		return fault{Resized, fmt.Errorf("the picture changed from %dx%d to %dx%d", f.size.X, f.size.Y, picture.size.X, picture.size.Y)}
	}
	f.size = picture.size
	if err := f.shaper.shape(f.next, picture, color); err != nil {
		return err
	}
	f.work = time.Since(began)
	if !f.source.Live {
		a.position = cmp.Or(a.position, f.played)
		f.pace(ctx)
	}
	if a.time.IsZero() {
		a.time = time.Now()
	}
	f.deliver(ctx, a)
	return nil
}

// wanted reports whether a live picture is worth decoding, and counts it as dropped if not.
func (f *feed) wanted(a arrival) bool {
	s := f.stream
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.newest || s.demand.wants(a.time, f.interval+f.work) {
		return true
	}
	f.sequence++
	f.dropped++
	f.time(a)
	return false
}

// pass counts pictures that were lost before they could become frames.
func (f *feed) pass(pictures uint64) {
	if pictures == 0 {
		return
	}
	f.stream.mu.Lock()
	defer f.stream.mu.Unlock()
	f.sequence += pictures
	f.dropped += pictures
}

// time follows the source's rate.
func (f *feed) time(a arrival) {
	if f.state == Running {
		f.interval = smooth(f.interval, a.time.Sub(f.latest)/time.Duration(1+a.missed))
	}
	f.latest = a.time
}

// pace holds a file to the wanted frame rate, without hurrying to make up for a slow reader.
func (f *feed) pace(ctx context.Context) {
	fps := f.stream.options.FPS
	if fps == 0 {
		return
	}
	if wait := time.Until(f.due); wait > 0 {
		sleep(ctx, wait)
	} else {
		f.due = time.Now()
	}
	interval := time.Duration(float64(time.Second) / fps)
	f.due, f.played = f.due.Add(interval), f.played+interval
}

// deliver queues the frame that has just been shaped.
func (f *feed) deliver(ctx context.Context, a arrival) {
	s, depth := f.stream, 1
	if s.newest && len(s.feeds) == 2 {
		depth = pairDepth
	}
	s.mu.Lock()
	for !s.newest && len(f.queue) == depth && ctx.Err() == nil {
		s.mu.Unlock()
		select {
		case <-f.room:
		case <-ctx.Done():
		}
		s.mu.Lock()
	}
	if len(f.queue) == depth {
		f.drop(1)
	}
	f.sequence++
	f.frames++
	f.next.Sequence, f.next.Epoch, f.next.Time, f.next.Position = f.sequence, f.epoch, a.time, a.position
	f.queue = append(f.queue, f.next)
	if last := len(f.spare) - 1; last >= 0 {
		f.next, f.spare = f.spare[last], f.spare[:last]
	} else {
		f.next = new(Frame)
	}

	f.time(a)
	changed := f.state != Running
	if changed || a.mode != f.told {
		f.state, f.detail, f.told = Running, "", a.mode
		f.mode = strings.TrimSpace(fmt.Sprintf("%dx%d %s", f.size.X, f.size.Y, a.mode))
	}
	if depth > 1 && s.pairs.review(s) {
		changed = true
	}
	s.mu.Unlock()
	if changed {
		s.announce()
	}
	wake(s.arrived)
}

// fail records why reading stopped, for good if final.
func (f *feed) fail(err error, final bool) {
	s := f.stream
	s.mu.Lock()
	if !errors.Is(err, io.EOF) {
		err = fmt.Errorf("%s: %w", f.source.Name, err)
		f.state, f.detail = Failed, err.Error()
		if known, ok := errors.AsType[fault](err); ok {
			f.state = known.state
		}
	}
	if final {
		f.end = err
	} else {
		f.reopens++
		if s.newest {
			f.drop(len(f.queue)) // they would be stale when the camera returns
			s.pairs = pairer{}
		}
	}
	s.mu.Unlock()
	if !errors.Is(err, io.EOF) {
		s.announce()
	}
	wake(s.arrived)
}

// release takes the oldest n frames off the queue and keeps their buffers.
func (f *feed) release(n int) {
	f.spare = append(f.spare, f.queue[:n]...)
	f.queue = slices.Delete(f.queue, 0, n)
	wake(f.room)
}

func (f *feed) drop(n int) {
	f.dropped += uint64(n)
	f.release(n)
}
