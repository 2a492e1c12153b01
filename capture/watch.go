package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"time"
)

const (
	defaultTimeout = 1500 * time.Millisecond
	defaultFreeze  = 1500 * time.Millisecond
	// openTimeout covers loading OpenCV on a small board and waiting for a key frame.
	openTimeout = 15 * time.Second
	// fileTimeout ends the wait for a decoder or a network disk that hangs.
	fileTimeout = 2 * time.Minute
)

var errStalled = fault{Stalled, errors.New("no picture came in time; check the cable, power and network, or raise the timeout if the source is just slow")}

// deadline cancels a read from outside, because a read of an unplugged camera may never return.
type deadline struct {
	timer    *time.Timer
	limit    time.Duration
	adaptive bool
	armed    time.Time
	pictures int
}

func newDeadline(o Options, live bool, cancel context.CancelCauseFunc) *deadline {
	d := &deadline{limit: o.Timeout, timer: time.AfterFunc(fileTimeout, func() { cancel(errStalled) })}
	if !live {
		d.limit = fileTimeout
	} else if d.limit == 0 {
		d.limit, d.adaptive = defaultTimeout, true
		if o.FPS > 0 {
			d.limit = max(d.limit, time.Duration(3/o.FPS*float64(time.Second)))
		}
	}
	return d
}

// arm starts the wait for a picture. The gap between the first two tells how slow the source is.
func (d *deadline) arm() {
	limit := d.limit
	if d.pictures == 0 || d.pictures == 1 && d.adaptive {
		limit = max(limit, openTimeout)
	}
	d.armed = time.Now()
	d.timer.Reset(limit)
}

// met ends the wait, because the picture has come.
func (d *deadline) met() {
	d.disarm()
	if d.pictures = min(d.pictures+1, 3); d.pictures == 2 && d.adaptive {
		d.limit = max(d.limit, 3*time.Since(d.armed))
	}
}

func (d *deadline) disarm() { d.timer.Stop() }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// freezeDetector notices a driver that hands out one picture again and again. The noise of a
// working sensor changes every frame.
type freezeDetector struct {
	limit  time.Duration
	sum    uint32
	since  time.Time
	frozen bool
}

func newFreezeDetector(limit time.Duration) freezeDetector {
	return freezeDetector{limit: cmp.Or(limit, defaultFreeze)}
}

// check reports whether a frame may be delivered, and fails when it is time to reopen. A picture
// once found frozen stays so across a reopening.
func (d *freezeDetector) check(frame *Frame, reopened bool) (bool, error) {
	if d.limit < 0 {
		return true, nil
	}
	sum := crc32.Checksum(frame.Left.Pix, castagnoli)
	if frame.Right != nil {
		sum = crc32.Update(sum, castagnoli, frame.Right.Pix)
	}
	switch {
	case sum != d.sum:
		d.sum, d.since, d.frozen = sum, time.Now(), false
	case reopened:
		d.since = time.Now()
	case time.Since(d.since) > d.limit:
		d.frozen = true
		return false, fault{Frozen, fmt.Errorf("the picture has not changed at all for %v; if that is normal for this source, turn the freeze check off", d.limit)}
	}
	return !d.frozen, nil
}
