package capture

import (
	"slices"
	"time"
)

// demand foresees which pictures of a live source will be taken, so that the others need not be
// decoded. One that will be taken is decoded as it comes, while the taker is still busy.
type demand struct {
	from  time.Time // earlier pictures are not wanted
	taken time.Time // when the last frame was taken; zero while Next waits
	// How long the taker stayed away after its last frames. It is expected back after the shortest, so
	// that a wrong guess costs a decoding and not a frame.
	absences [4]time.Duration
	oldest   int
}

// asked notes a call of Next, and whether it got a frame.
func (d *demand) asked(served bool) {
	now := time.Now()
	if !d.taken.IsZero() {
		d.absences[d.oldest], d.oldest = now.Sub(d.taken), (d.oldest+1)%len(d.absences)
	}
	if d.taken = (time.Time{}); served {
		d.taken = now
	}
}

// wants reports whether a picture will be taken, given the time until the one after it could be ready.
func (d *demand) wants(picture time.Time, successor time.Duration) bool {
	return !picture.Before(d.from) && (d.taken.IsZero() || time.Since(d.taken)+successor >= slices.Min(d.absences[:]))
}

// SkipUntil says that pictures taken before t are not wanted, which spares a live source their decoding.
// Next may still give one that was ready, or the first after an opening. Any goroutine may call it.
func (s *Stream) SkipUntil(t time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.demand.from = t
}

// WantColor asks for Frame.Color and Frame.RightColor, or stops asking, from the next picture that is
// decoded. A grey source gives neither, unless Options.Color is set. Any goroutine may call it.
func (s *Stream) WantColor(wanted bool) { s.color.Store(wanted) }
