package httpguard

import (
	"net"
	"net/http"
	"slices"
	"sync"
)

// connections bounds the open connections. At the limit a new one takes the place of the one that
// has been silent for longest, so idle clients cannot keep a health check out.
type connections struct {
	limit int

	mu     sync.Mutex
	open   int
	silent []net.Conn // oldest first
}

func (c *connections) track(conn net.Conn, state http.ConnState) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.silent = slices.DeleteFunc(c.silent, func(other net.Conn) bool { return other == conn })
	switch state {
	case http.StateNew:
		if tcp, ok := conn.(*net.TCPConn); ok {
			_ = tcp.SetWriteBuffer(sendBufferBytes)
		}
		c.silent = append(c.silent, conn)
		if c.open++; c.open > c.limit {
			_ = c.silent[0].Close()
			c.silent = slices.Delete(c.silent, 0, 1)
		}
	case http.StateIdle:
		c.silent = append(c.silent, conn)
	case http.StateClosed, http.StateHijacked:
		c.open--
	case http.StateActive:
	}
}
