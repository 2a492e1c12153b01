package capture

import (
	"cmp"
	"fmt"
	"time"
)

const (
	defaultFreeze = 1500 * time.Millisecond
	// interframeFreeze outlasts the time between key frames.
	interframeFreeze = 10 * time.Second
)

// freezeDetector notices a driver that hands out one picture again and again. The noise of a
// working sensor changes every frame.
type freezeDetector struct {
	limit   time.Duration
	lenient bool // repeats are delivered until the limit
	sum     uint32
	since   time.Time
	frozen  bool
}

func newFreezeDetector(o Options, source Source) freezeDetector {
	if source.interframe {
		return freezeDetector{limit: cmp.Or(o.Freeze, interframeFreeze), lenient: true}
	}
	return freezeDetector{limit: cmp.Or(o.Freeze, defaultFreeze), lenient: o.Keep == "all"}
}

// check reports whether a picture may be delivered: a repeat would pass for a fresh picture. It fails
// when it is time to reopen. A picture once found frozen stays so across a reopening.
func (d *freezeDetector) check(sum uint32, reopened bool) (bool, error) {
	if d.limit < 0 {
		return true, nil
	}
	switch {
	case sum != d.sum || d.since.IsZero():
		d.sum, d.since, d.frozen = sum, time.Now(), false
		return true, nil
	case reopened:
		d.since = time.Now()
	case time.Since(d.since) > d.limit:
		d.frozen = true
		return false, fault{Frozen, fmt.Errorf("the picture has not changed at all for %v; the camera is stuck or in full darkness, "+
			"or this is a still source, for which the freeze check must be off", d.limit)}
	}
	return d.lenient && !d.frozen, nil
}
