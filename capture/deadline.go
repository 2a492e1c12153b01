package capture

import (
	"cmp"
	"context"
	"errors"
	"time"
)

const (
	defaultTimeout = 1500 * time.Millisecond
	// openTimeout covers loading OpenCV on a small board and waiting for a key frame.
	openTimeout = 15 * time.Second
	// fileTimeout ends the wait for a decoder or a network disk that hangs.
	fileTimeout = 2 * time.Minute
)

var errStalled = fault{Stalled, errors.New("no picture came in time; check the cable, power and network, or raise the timeout if the source is just slow")}

// deadline cancels a read from outside, because a read of an unplugged camera may never return.
type deadline struct {
	timeout    time.Duration // between pictures
	adaptive   bool          // a source that proves slower gets longer
	interframe bool
	opening    time.Duration // for the first picture
	learning   time.Duration // for the second, whose wait tells how slow the source is

	// Of the present connection.
	timer    *time.Timer
	limit    time.Duration
	armed    time.Time
	pictures int
}

func newDeadline(o Options, source Source) deadline {
	d := deadline{timeout: cmp.Or(o.Timeout, defaultTimeout), interframe: source.interframe, opening: openTimeout, learning: openTimeout}
	if source.restarts {
		d.learning = defaultTimeout
	}
	if !source.Live {
		d.timeout = fileTimeout
	} else if d.adaptive = o.Timeout == 0; d.adaptive && o.FPS > 0 {
		d.timeout = max(d.timeout, time.Duration(3/o.FPS*float64(time.Second)))
	}
	return d
}

// open starts the wait for a connection's first picture.
func (d *deadline) open(cancel context.CancelCauseFunc) {
	d.limit, d.pictures, d.armed = d.timeout, 0, time.Now()
	d.timer = time.AfterFunc(max(d.limit, d.opening), func() { cancel(errStalled) })
}

// arm starts the wait for a further picture.
func (d *deadline) arm() {
	limit := d.limit
	if d.pictures == 1 && d.adaptive {
		limit = max(limit, d.learning)
	}
	d.armed = time.Now()
	d.timer.Reset(limit)
}

// met ends the wait, because the picture has come.
func (d *deadline) met() {
	d.timer.Stop()
	d.pictures = min(d.pictures+1, 3)
	switch took := time.Since(d.armed); {
	case d.pictures == 1 && !d.interframe:
		// An attempt made during a fault may hang for good, and must not hide the source's return.
		d.opening = max(2*took, defaultTimeout)
	case d.pictures == 2 && d.adaptive:
		d.limit = max(d.limit, 3*took)
		d.learning = d.limit
	}
}

// close ends the connection. A wait for the first or second picture that ran out gets longer, in case
// the source is just slow.
func (d *deadline) close() {
	switch {
	case d.timer.Stop():
	case d.pictures == 0 && d.opening < openTimeout:
		d.opening += d.opening / 4
	case d.pictures == 1 && d.learning < openTimeout:
		d.learning = min(2*d.learning, openTimeout)
	}
}
