package web

import (
	"sync"
	"time"

	"github.com/saddle-vision/saddle/sink"
)

// colorDelay is how long a camera may take to switch. One that is still grey then has no colour.
const colorDelay = 500 * time.Millisecond

// colorWait tells a camera that has yet to switch to colour from one that has none.
type colorWait struct {
	mu          sync.Mutex
	since, last time.Time // the first and the latest of a run of requests
}

// pending asks for colour, and reports whether m came too early to have it.
func (c *colorWait) pending(m *sink.Map) bool {
	const pause = 5 * time.Second // after which the camera may have gone back to grey
	m.WantColor()
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.last) > pause {
		c.since = time.Now()
	}
	c.last = time.Now()
	return m.Task == sink.Stereo && len(m.Color.Pix) == 0 && m.Captured.Before(c.since.Add(colorDelay))
}
