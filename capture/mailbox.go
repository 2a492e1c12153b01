package capture

import (
	"context"
	"errors"
	"sync"
	"time"
)

const (
	// closeTime bounds the wait for a reader that is stuck in a driver.
	closeTime = 2 * time.Second
	// A silence of this long, and of four frame times, may have dammed pictures up.
	shortestSilence = 200 * time.Millisecond
	longestSettling = 50 * time.Millisecond
)

// mailbox reads a live source in a goroutine of its own. So nothing queues up in a socket, a pipe or a
// driver while a picture is decoded, and a reader that hangs holds up nobody.
type mailbox struct {
	ctx     context.Context //nolint:containedctx // it lasts as long as the connection
	stop    context.CancelFunc
	newest  bool // a packet that waits is replaced; otherwise the source waits
	arrived chan struct{}
	room    chan struct{}
	closed  chan struct{}

	mu      sync.Mutex
	waiting packet
	full    bool
	damaged bool      // the last picture was
	settled time.Time // the waiting packet is held until then
	missed  uint64
	end     error
}

// newMailbox starts reading. Stop must end ctx, and with it a read of the source.
func newMailbox(ctx context.Context, stop context.CancelFunc, source packetReader, newest bool) *mailbox {
	m := &mailbox{ctx: ctx, stop: stop, newest: newest, arrived: make(chan struct{}, 1), room: make(chan struct{}, 1), closed: make(chan struct{})}
	go func() {
		defer close(m.closed)
		defer source.close()
		var p packet
		var flood floodWatch
		for m.put(&p, source.read(&p), &flood) {
			continue
		}
	}()
	return m
}

// put exchanges a packet for an empty one, and reports whether to read another.
func (m *mailbox) put(p *packet, err error, flood *floodWatch) bool {
	now := time.Now()
	m.mu.Lock()
	if m.damaged { // and nobody has heard of it
		m.missed++
	}
	switch m.damaged = errors.Is(err, errDamaged); {
	case m.damaged:
	case err != nil:
		m.end = err
	default:
		if m.full {
			m.missed++
		}
		if p.time.IsZero() {
			p.time = now
		}
		if m.settled = now; m.newest && !p.exact {
			m.settled = now.Add(flood.settling(now))
		}
		m.waiting, *p, m.full = *p, packet{data: m.waiting.data}, true
	}
	more := m.end == nil
	m.mu.Unlock()
	wake(m.arrived)
	if err == nil && !m.newest {
		select {
		case <-m.room:
		case <-m.ctx.Done():
		}
	}
	return more && m.ctx.Err() == nil
}

func (m *mailbox) read(dst *packet) error {
	for {
		done, hold, err := m.take(dst)
		if done {
			return err
		}
		var settled <-chan time.Time
		if hold > 0 {
			settled = time.After(hold)
		}
		select {
		case <-m.arrived:
		case <-settled:
		case <-m.ctx.Done():
			return m.ctx.Err()
		}
	}
}

func (m *mailbox) take(dst *packet) (done bool, hold time.Duration, err error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	switch hold = time.Until(m.settled); {
	case m.full && hold > 0:
		return false, hold, nil
	case m.full:
		*dst, m.waiting = m.waiting, *dst
		dst.missed, m.missed, m.full = m.missed, 0, false
		wake(m.room)
		return true, 0, nil
	case m.damaged:
		m.damaged = false
		return true, 0, errDamaged
	}
	return m.end != nil, 0, m.end
}

func (m *mailbox) close() {
	m.stop()
	select {
	case <-m.closed:
	case <-time.After(closeTime):
	}
}

// floodWatch knows when a picture that has just come may be old. After a silence, what the sender or
// the network held back comes all at once, and only the last of it is new.
type floodWatch struct {
	last     time.Time
	interval time.Duration
	until    time.Time // the flood may last as long as the silence did
}

// settling returns how long to wait for a newer picture before trusting one that came now.
func (w *floodWatch) settling(now time.Time) time.Duration {
	gap, first := now.Sub(w.last), w.last.IsZero()
	w.last = now
	switch {
	case first:
	case w.interval > 0 && gap > max(4*w.interval, shortestSilence):
		w.until, w.interval = now.Add(gap), smooth(w.interval, 4*w.interval)
	case now.After(w.until):
		w.interval = smooth(w.interval, gap)
	}
	if now.After(w.until) {
		return 0
	}
	return min(w.interval/2, longestSettling)
}
