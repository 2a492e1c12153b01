package web

import (
	"sync"
	"time"

	"github.com/saddle-vision/saddle/internal/output/cloud"
	"github.com/saddle-vision/saddle/sink"
)

const (
	// colorTerm is how long colour stays on after the last request for it.
	colorTerm = 10 * time.Second
	// colorDelay is how long a camera may take to switch. One that is still grey then has no colour.
	colorDelay = 500 * time.Millisecond
)

// colorLease has a stereo camera decoded in colour only while a client wants that, since grey is
// twice as fast.
type colorLease struct {
	want func(bool) // may be nil

	mu           sync.Mutex
	since, until time.Time // zero while colour is off
}

// pending asks for colour, and reports whether m came too early to have it.
func (c *colorLease) pending(m *sink.Map) bool {
	if c.want == nil || m.Task != sink.Stereo {
		return false
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.since.IsZero() {
		c.since = time.Now()
		c.want(true)
	}
	c.until = time.Now().Add(colorTerm)
	return cloud.Colors(m).Channels == 1 && m.Captured.Before(c.since.Add(colorDelay))
}

// review turns colour off if nobody has asked for it lately.
func (c *colorLease) review() { c.endBy(time.Now()) }

func (c *colorLease) end() { c.endBy(time.Now().Add(colorTerm)) }

func (c *colorLease) endBy(moment time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.since.IsZero() && !moment.Before(c.until) {
		c.since = time.Time{}
		c.want(false)
	}
}
