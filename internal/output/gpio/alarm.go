package gpio

import (
	"sync"
	"time"

	"periph.io/x/conn/v3/gpio"
)

// Alarm is an output that is active unless it was recently told that all is clear. Its own timer
// raises it, so it tells the truth when the frame loop is stuck.
type Alarm struct {
	line      gpio.PinIO // nil if unused
	activeLow bool

	mu         sync.Mutex
	clearUntil time.Time
	expiry     *time.Timer
}

// OpenAlarm claims a line and makes it active. With an empty name the alarm drives no line.
func OpenAlarm(name string, activeLow bool) (*Alarm, error) {
	line, err := claimOutput(name, !activeLow)
	if err != nil {
		return nil, err
	}
	return &Alarm{line: line, activeLow: activeLow}, nil
}

// ClearUntil makes the line inactive until a time. The zero time raises the alarm at once.
func (a *Alarm) ClearUntil(until time.Time) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.expiry != nil {
		a.expiry.Stop()
	}
	a.clearUntil = until
	left := time.Until(until)
	if left > 0 {
		a.expiry = time.AfterFunc(left, a.expire)
	}
	return set(a.line, (left <= 0) != a.activeLow)
}

func (a *Alarm) expire() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !time.Now().Before(a.clearUntil) {
		_ = set(a.line, !a.activeLow) // ClearUntil reports a failing line
	}
}

// Active reports whether the alarm is raised.
func (a *Alarm) Active() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return !time.Now().Before(a.clearUntil)
}

// Close leaves the line active, since nothing watches any more.
func (a *Alarm) Close() error { return a.ClearUntil(time.Time{}) }
