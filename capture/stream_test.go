package capture

import (
	"context"
	"errors"
	"image"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

const period = 32 * time.Millisecond

// scripted is a live source. Its picture is the number of the period it was taken in.
type scripted struct {
	start time.Time     // of period 0
	delay time.Duration // from taking a picture to delivering it

	mu    sync.Mutex
	fault State
}

func (c *scripted) set(fault State) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.fault = fault
}

func (c *scripted) get() State {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.fault
}

type readerFunc func() (Picture, error)

func (r readerFunc) Read() (Picture, error) { return r() }
func (readerFunc) Close() error             { return nil }

func numbered(n, width int) *image.Gray {
	img := image.NewGray(image.Rect(0, 0, width, 1))
	img.Pix[0], img.Pix[1] = uint8(n), uint8(n>>8)
	return img
}

func numberOf(img *image.Gray) int { return int(img.Pix[0]) | int(img.Pix[1])<<8 }

func (c *scripted) source() Source {
	return Source{Name: "camera", Live: true, Open: func(ctx context.Context) (Reader, error) {
		if c.get() == Absent {
			return nil, fault{Absent, errors.New("unplugged")}
		}
		n, opened := int(time.Since(c.start)/period), c.get()
		return readerFunc(func() (Picture, error) {
			n++
			taken := c.start.Add(time.Duration(n) * period)
			if !sleep(ctx, time.Until(taken.Add(c.delay))) {
				return Picture{}, ctx.Err()
			}
			switch c.get() {
			case Absent:
				return Picture{}, errors.New("read failed")
			case Failed:
				return Picture{}, io.EOF
			case Stalled:
				if opened != Stalled { // reopening cures it
					<-ctx.Done()
					return Picture{}, ctx.Err()
				}
			case Frozen:
				return Picture{Image: numbered(0, 4), Time: taken}, nil
			case Resized:
				return Picture{Image: numbered(n, 6), Time: taken}, nil
			}
			return Picture{Image: numbered(n, 4), Time: taken}, nil
		}), nil
	}}
}

func file(frames int) Source {
	return Source{Name: "file", Open: func(context.Context) (Reader, error) {
		n := 0
		return readerFunc(func() (Picture, error) {
			if n++; n > frames {
				return Picture{}, io.EOF
			}
			return Picture{Image: numbered(n, 4)}, nil
		}), nil
	}}
}

// watched is a stream that remembers what it announced.
type watched struct {
	*Stream
	t     *testing.T
	frame Frame
	mu    sync.Mutex
	told  []Status
}

func start(t *testing.T, o Options) *watched {
	t.Helper()
	w := &watched{t: t}
	o.Notify = func(s Status) {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.told = append(w.told, s)
	}
	var err error
	if w.Stream, err = Start(o); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.Close)
	return w
}

func (w *watched) within(limit time.Duration) error {
	ctx, cancel := context.WithTimeout(w.t.Context(), limit)
	defer cancel()
	return w.Next(ctx, &w.frame)
}

// patience is generous, because tests on real processes share their machine.
const patience = time.Minute

func (w *watched) next() *Frame {
	w.t.Helper()
	if err := w.within(patience); err != nil {
		w.t.Fatalf("%v; status %v", err, w.Status())
	}
	return &w.frame
}

// all returns the number of frames before an error, and that error.
func (w *watched) all(each func(*Frame)) (int, error) {
	for n := 0; ; n++ {
		if err := w.within(patience); err != nil {
			return n, err
		}
		each(&w.frame)
	}
}

func (w *watched) announced(state State) []Status {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(w.told), func(s Status) bool { return s.State != state })
}

// await returns the first announcement of a state that has the text in its detail.
func (w *watched) await(state State, text string) Status {
	w.t.Helper()
	for end := time.Now().Add(patience); time.Now().Before(end); time.Sleep(10 * time.Millisecond) {
		for _, s := range w.announced(state) {
			if strings.Contains(s.Detail, text) {
				return s
			}
		}
	}
	w.t.Fatalf("never %s with %q; status %v", state, text, w.Status())
	return Status{}
}

func TestNewestFrameWins(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := start(t, Options{Custom: []Source{(&scripted{start: time.Now()}).source()}})
		s.next()
		time.Sleep(10*period + period/2)
		if f := s.next(); numberOf(f.Left) != 11 || f.Sequence != 11 || time.Since(f.Time) != period/2 {
			t.Errorf("picture %d, sequence %d, age %v; want 11, 11, %v", numberOf(f.Left), f.Sequence, time.Since(f.Time), period/2)
		}
		if status := s.Status(); status.Dropped != 9 || status.Frames != 2 || status.Mode != "4x1" {
			t.Errorf("%+v; want 9 dropped and 2 taken", status)
		}
	})
}

func TestFilesDropNothing(t *testing.T) {
	for _, sources := range [][]Source{{file(20)}, {file(20), file(20)}} {
		synctest.Test(t, func(t *testing.T) {
			s, want := start(t, Options{Custom: sources}), 0
			n, err := s.all(func(f *Frame) {
				if want++; numberOf(f.Left) != want || len(sources) == 2 && numberOf(f.Right) != want {
					t.Errorf("frame %d is picture %d", want, numberOf(f.Left))
				}
				time.Sleep(time.Hour)
			})
			if status := s.Status(); n != 20 || !errors.Is(err, io.EOF) || status.State != Ended || status.Dropped != 0 {
				t.Errorf("%d frames, then %v; %+v", n, err, status)
			}
		})
	}
}

func TestFilesOfUnequalLengthOrNone(t *testing.T) {
	for want, sources := range map[string][]Source{
		"ends after 3 frames": {file(5), file(3)},
		"holds no frames":     {file(0)},
	} {
		if _, err := start(t, Options{Custom: sources, Loop: len(sources) == 1}).all(func(*Frame) {}); !strings.Contains(err.Error(), want) {
			t.Errorf("%v; want %q", err, want)
		}
	}
}

func TestFileLoopsAtItsRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, began := start(t, Options{Custom: []Source{file(4)}, Loop: true, FPS: 10}), time.Now()
		for i := range 11 {
			if f := s.next(); numberOf(f.Left) != i%4+1 || f.Epoch != uint64(i/4) || time.Since(f.Time) != 0 {
				t.Errorf("frame %d is picture %d of epoch %d, aged %v", i, numberOf(f.Left), f.Epoch, time.Since(f.Time))
			}
		}
		if took := time.Since(began); took != time.Second {
			t.Errorf("took %v", took)
		}
	})
}

func TestFaultsAreReportedOnceAndRecoveredFrom(t *testing.T) {
	for _, state := range []State{Absent, Failed, Frozen, Stalled, Resized} {
		t.Run(string(state), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				c := &scripted{start: time.Now()}
				s := start(t, Options{Custom: []Source{c.source()}})
				time.Sleep(time.Second + period/2)
				c.set(state)
				time.Sleep(2 * time.Second)
				s.await(state, "camera: ")
				time.Sleep(time.Minute)
				if told := s.announced(state); len(told) != 1 {
					t.Errorf("announced %v", told)
				}
				if cured := state == Stalled || state == Resized; cured != (s.within(5*time.Second) == nil) {
					t.Errorf("frames during the fault: %v, want %v", !cured, cured)
				}
				c.set(Running)
				returned := time.Now()
				for !s.next().Time.After(returned) {
					continue
				}
				if took := time.Since(returned); took > time.Second || s.frame.Epoch == 0 || s.Status().State != Running || s.Status().Reopens == 0 {
					t.Errorf("after %v: epoch %d, %+v", took, s.frame.Epoch, s.Status())
				}
			})
		})
	}
}

func TestStillPictureCanBeAllowed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := start(t, Options{Custom: []Source{(&scripted{start: time.Now(), fault: Frozen}).source()}, Freeze: -1})
		time.Sleep(time.Minute)
		if s.next(); s.Status().Reopens != 0 {
			t.Error(s.Status())
		}
	})
}

func TestRepeatedPictureIsNotFresh(t *testing.T) {
	for _, interframe := range []bool{false, true} {
		synctest.Test(t, func(t *testing.T) {
			source := (&scripted{start: time.Now(), fault: Frozen}).source()
			source.interframe = interframe
			s := start(t, Options{Custom: []Source{source}})
			s.next()
			time.Sleep(4 * time.Second)
			if fresh := s.within(time.Second) == nil; fresh != interframe || fresh != (s.Status().State == Running) {
				t.Errorf("interframe %v: a repeat was delivered: %v; %v", interframe, fresh, s.Status())
			}
			s.await(Frozen, "has not changed")
		})
	}
}

func TestOpeningThatHangsIsGivenUpSoonAndASlowOneIsWaitedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, delays := &scripted{start: time.Now()}, make(chan time.Duration, 99)
		source := c.source()
		source.Open = func(ctx context.Context) (Reader, error) {
			if len(delays) > 0 && !sleep(ctx, <-delays) {
				return nil, ctx.Err()
			}
			return c.source().Open(ctx)
		}
		s := start(t, Options{Custom: []Source{source}})
		outage := func() time.Duration {
			c.set(Failed)
			time.Sleep(2 * period)
			c.set(Running)
			returned := time.Now()
			s.next()
			return time.Since(returned)
		}
		s.next()
		delays <- time.Hour
		if took := outage(); took > 2*time.Second {
			t.Errorf("frames came %v after the camera's return", took)
		}
		for range cap(delays) {
			delays <- 5 * time.Second
		}
		if outage(); len(delays) < 90 {
			t.Errorf("%d attempts to open a slow camera", cap(delays)-len(delays))
		}
	})
}

func TestSlowCameraIsNotStalled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow := Source{Live: true, Open: func(ctx context.Context) (Reader, error) {
			n := 0
			return readerFunc(func() (Picture, error) {
				n++
				sleep(ctx, 5*time.Second)
				return Picture{Image: numbered(n, 4)}, ctx.Err()
			}), nil
		}}
		s := start(t, Options{Custom: []Source{slow}})
		if time.Sleep(time.Minute); s.Status().Reopens != 0 {
			t.Error(s.Status())
		}
	})
}

func TestCamerasArePairedByTime(t *testing.T) {
	for _, c := range []struct{ skew, delay, maxSkew time.Duration }{
		{0, 0, 0},
		{3 * time.Millisecond, 0, 0},
		{-15 * time.Millisecond, 0, 0},
		{time.Millisecond, 2*period + 5*time.Millisecond, 0},
		{time.Millisecond, 5 * time.Millisecond, time.Second}, // the previous picture is allowed, but is not the nearest
	} {
		synctest.Test(t, func(t *testing.T) {
			left, right := &scripted{start: time.Now()}, &scripted{start: time.Now().Add(c.skew), delay: c.delay}
			s := start(t, Options{Custom: []Source{left.source(), right.source()}, MaxSkew: c.maxSkew})
			last := numberOf(s.next().Left)
			for i := range 50 {
				f := s.next()
				if l, r := numberOf(f.Left), numberOf(f.Right); l != r || l <= last || i > 0 && l != last+1 || s.Status().Skew != c.skew {
					t.Fatalf("%+v: after %d, pictures %d and %d with skew %v", c, last, l, r, s.Status().Skew)
				}
				last = numberOf(f.Left)
			}
		})
	}
}

func TestCamerasThatDoNotPairSayWhy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		left, right := &scripted{start: time.Now()}, &scripted{start: time.Now().Add(9 * time.Millisecond)}
		s := start(t, Options{Custom: []Source{left.source(), right.source()}, MaxSkew: 2 * time.Millisecond})
		s.await(Unpaired, "9ms apart")
		if s.within(time.Second) == nil {
			t.Error("a pair beyond the limit was delivered")
		}

		right = &scripted{start: time.Now(), fault: Resized}
		s = start(t, Options{Custom: []Source{left.source(), right.source()}})
		s.await(Unpaired, "4x1 and the right 6x1")
		right.set(Absent)
		s.await(Absent, "unplugged")
		right.set(Running)
		if s.next(); s.Status().State != Running {
			t.Error(s.Status())
		}
	})
}

func TestCloseEndsAWaitingNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := start(t, Options{Custom: []Source{(&scripted{fault: Absent}).source()}})
		time.AfterFunc(time.Second, s.Close)
		if err := s.within(time.Hour); !errors.Is(err, io.EOF) {
			t.Error(err)
		}
	})
}

func TestNoAllocationPerFrame(t *testing.T) {
	picture := Picture{Image: image.NewRGBA(image.Rect(0, 0, 64, 24))}
	endless := Source{Open: func(context.Context) (Reader, error) {
		return readerFunc(func() (Picture, error) { return picture, nil }), nil
	}}
	for _, o := range []Options{
		{Custom: []Source{endless}, Split: "side-by-side", Flip: "both", Scale: 0.7, Color: true},
		{Custom: []Source{endless, endless}, Swap: true, Color: true},
	} {
		s := start(t, o)
		next := func() {
			if err := s.Next(context.Background(), &s.frame); err != nil || s.frame.Color == nil || s.frame.Right == nil {
				t.Fatal(err, s.frame)
			}
		}
		for range 10 {
			next()
		}
		if n := testing.AllocsPerRun(200, next); n != 0 {
			t.Errorf("%g allocations a frame", n)
		}
	}
}
