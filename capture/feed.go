package capture

import (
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
	sequence uint64
	epoch    uint64
	due      time.Time // of the next frame of a paced file

	// Guarded by stream.mu.
	queue, spare     []*Frame
	state            State
	detail, mode     string
	interval         time.Duration // smoothed time between pictures
	latest           time.Time
	dropped, reopens uint64
	end              error // why no more frames will come
}

func newFeed(s *Stream, source Source, eye int) *feed {
	return &feed{
		stream: s, source: source, room: make(chan struct{}, 1), state: Opening, next: new(Frame),
		shaper: newShaper(s.options, eye), freeze: newFreezeDetector(s.options, source), deadline: newDeadline(s.options, source),
	}
}

func (f *feed) run(ctx context.Context) {
	for pause := shortestPause; ; f.epoch++ {
		before, began := f.sequence, time.Now()
		err := f.connect(ctx)
		ended, delivered := errors.Is(err, io.EOF), f.sequence > before
		switch {
		case ctx.Err() != nil:
			return
		case f.source.Live && (!ended || !f.source.once):
			if ended {
				err = errors.New("the stream ended")
			}
			f.fail(err, false)
		case ended && f.sequence == 0:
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
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
	}()

	reader, err := f.source.Open(ctx)
	if err != nil {
		return err
	}
	defer reader.Close()
	var size image.Point
	for ; ctx.Err() == nil; f.deadline.arm() {
		picture, err := reader.Read()
		if err != nil {
			return err
		}
		f.deadline.met()
		if !f.source.Live {
			f.pace(ctx)
		}
		if picture.Time.IsZero() {
			picture.Time = time.Now()
		}
		first, now := size == image.Point{}, picture.Image.Bounds().Size()
		if !first && now != size {
			return fault{Resized, fmt.Errorf("the picture changed from %dx%d to %dx%d", size.X, size.Y, now.X, now.Y)}
		}
		size = now
		if err := f.shaper.shape(f.next, picture); err != nil {
			return err
		}
		if f.source.Live {
			if fresh, err := f.freeze.check(f.next, first); err != nil {
				return err
			} else if !fresh {
				continue
			}
		}
		f.deliver(ctx, picture)
	}
	return nil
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
	f.due = f.due.Add(time.Duration(float64(time.Second) / fps))
}

// deliver queues the frame that has just been shaped.
func (f *feed) deliver(ctx context.Context, picture Picture) {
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
	f.next.Sequence, f.next.Epoch, f.next.Time = f.sequence, f.epoch, picture.Time
	f.queue = append(f.queue, f.next)
	if last := len(f.spare) - 1; last >= 0 {
		f.next, f.spare = f.spare[last], f.spare[:last]
	} else {
		f.next = new(Frame)
	}

	changed := f.state != Running
	if gap := picture.Time.Sub(f.latest); changed {
		size := picture.Image.Bounds().Size()
		f.state, f.detail = Running, ""
		f.mode = strings.TrimSpace(fmt.Sprintf("%dx%d %s", size.X, size.Y, picture.Mode))
	} else if f.interval == 0 {
		f.interval = gap
	} else {
		f.interval += (gap - f.interval) / 8
	}
	f.latest = picture.Time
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
