package capture

import (
	"errors"
	"time"
)

const (
	// driftShare is how much slower a sender's clock may run than ours: 1/500 covers any crystal, and
	// a camera that stamps 29.97 frames a second as 30.
	driftShare = 500
	// longestLag is the backlog at which a stream is reopened, as that is the one way to drop it.
	longestLag = 2 * time.Second
)

var errBehind = fault{Stalled, errors.New("its pictures come more than 2s late, so the network or the decoder cannot keep up; ask the camera for a smaller size or a lower rate")}

// senderClock turns a sender's stamps into our time. The picture that came soonest after its stamp
// counts as on time, and the others are older by as much as they came later.
type senderClock struct {
	stamp time.Duration
	taken time.Time
}

// place returns when a picture was taken, given a time that it was not taken after.
func (c *senderClock) place(stamp time.Duration, latest time.Time) (time.Time, error) {
	step := stamp - c.stamp
	taken := c.taken.Add(step + step/driftShare)
	if c.taken.IsZero() || step <= 0 || taken.After(latest) {
		taken = latest
	}
	c.stamp, c.taken = stamp, taken
	if latest.Sub(taken) > longestLag {
		return taken, errBehind
	}
	return taken, nil
}
