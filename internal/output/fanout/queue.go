// Package fanout hands each map to many readers, none of which can delay another.
package fanout

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/saddle-vision/saddle/sink"
)

// Hub hands each map to any number of readers, each through a Queue of its own. The zero value is
// ready.
type Hub struct {
	mu      sync.Mutex
	queues  []*Queue
	dropped atomic.Uint64
}

// Subscribe adds a reader that may fall behind by up to capacity maps.
func (h *Hub) Subscribe(capacity int) *Queue {
	q := &Queue{hub: h, maps: make(chan *sink.Map, capacity)}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.queues = append(h.queues, q)
	return q
}

// Publish never waits: a full queue drops its oldest map. The caller keeps its own hold on m.
func (h *Hub) Publish(m *sink.Map) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, q := range h.queues {
		q.put(m.Retain())
	}
}

// Dropped counts the maps that all readers, past and present, have missed.
func (h *Hub) Dropped() uint64 { return h.dropped.Load() }

// Queue holds the maps that one reader has yet to see.
type Queue struct {
	hub     *Hub
	maps    chan *sink.Map
	pending atomic.Int64
	dropped atomic.Uint64
}

func (q *Queue) put(m *sink.Map) {
	q.pending.Add(1)
	for {
		select {
		case q.maps <- m:
			return
		default:
		}
		select {
		case oldest := <-q.maps:
			oldest.Release()
			q.pending.Add(-1)
			q.dropped.Add(1)
			q.hub.dropped.Add(1)
		default:
		}
	}
}

// Each calls handle on every map in turn, until ctx ends, handle fails, or the queue is closed and
// empty. It then closes the queue and releases what is left.
func (q *Queue) Each(ctx context.Context, handle func(*sink.Map) error) error {
	defer func() {
		q.Close()
		for m := range q.maps {
			m.Release()
		}
	}()
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case m, open := <-q.maps:
			if !open {
				return nil
			}
			err := handle(m)
			m.Release()
			q.pending.Add(-1)
			if err != nil {
				return err
			}
		}
	}
}

// Pending counts the maps that wait or are being handled.
func (q *Queue) Pending() int { return int(q.pending.Load()) }

// Dropped counts the maps that this reader has missed.
func (q *Queue) Dropped() uint64 { return q.dropped.Load() }

// Close takes the queue off its hub. The reader still gets the maps that are waiting.
func (q *Queue) Close() {
	q.hub.mu.Lock()
	defer q.hub.mu.Unlock()
	if i := slices.Index(q.hub.queues, q); i >= 0 {
		q.hub.queues = slices.Delete(q.hub.queues, i, i+1)
		close(q.maps)
	}
}
