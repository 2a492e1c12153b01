package team

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A stage lasts about as long as waking a thread does, so workers poll before they sleep. At first
// they spin, as a goroutine that yields may come back on another core, without its cache. The times are
// about one wake-up on Linux, and a few.
const spinTime, pollTime = 50 * time.Microsecond, 300 * time.Microsecond

// waiter lets workers wait for counts that others raise.
type waiter struct {
	spin     time.Duration
	sleepers counter
	mu       sync.Mutex
	raised   sync.Cond
}

// await returns once a count has reached goal. Counts may wrap around.
func (w *waiter) await(count *atomic.Int32, goal int32) {
	reached := func() bool { return count.Load()-goal >= 0 }
	if reached() {
		return
	}
	for begin, waited := time.Now(), time.Duration(0); waited < pollTime; waited = time.Since(begin) {
		if waited >= w.spin {
			runtime.Gosched()
		}
		if reached() {
			return
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.sleepers.Add(1)
	defer w.sleepers.Add(-1)
	for !reached() {
		w.raised.Wait()
	}
}

// advance raises a count.
func (w *waiter) advance(count *atomic.Int32, to int32) {
	count.Store(to)
	if w.sleepers.Load() > 0 {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.raised.Broadcast()
	}
}
