// Package team is a thread pool. It splits a frame's stages over a fixed set of goroutines without allocating.
package team

import (
	"runtime"
	"sync/atomic"
	"time"
)

// A stage lasts about as long as waking a thread does, so workers poll before they sleep. At first
// they spin, as a goroutine that yields may come back on another core, without its cache. The times are
// about one wake-up on Linux, and a few.
const spinTime, pollTime = 50 * time.Microsecond, 300 * time.Microsecond

// Job does items from..to-1. Worker, counted from 0, picks the scratch space. Bind a method to a Job
// once and keep it: making a closure for each frame allocates.
type Job func(worker, from, to int)

// Team runs one Job at a time. The goroutine that calls Split is worker 0.
type Team struct {
	starts    []signal
	done      signal
	busy      atomic.Int32
	job       Job
	items     int
	taken     []counter // of each worker's share, by Balance
	balancing bool
	spin      time.Duration
}

// counter has a cache line to itself.
type counter struct {
	atomic.Int32
	_ [60]byte
}

// New starts a team of the given size. Close stops it.
func New(size int) *Team {
	t := &Team{starts: make([]signal, max(size, 1)-1), done: make(signal, 1), taken: make([]counter, max(size, 1))}
	if size <= runtime.GOMAXPROCS(0) {
		t.spin = spinTime
	}
	for i := range t.starts {
		t.starts[i] = make(signal, 1)
		go t.work(i+1, t.starts[i])
	}
	return t
}

// Size returns the number of workers.
func (t *Team) Size() int { return len(t.starts) + 1 }

// Split gives each worker an even share of the items, the same on every call, and waits for all.
func (t *Team) Split(items int, job Job) { t.run(items, job, false) }

// Balance is Split for a job that may get any items, one at a time. A worker that has done its share
// helps with the others', so a slow or busy core holds up nobody.
func (t *Team) Balance(items int, job Job) {
	clear(t.taken)
	t.run(items, job, len(t.starts) > 0)
}

func (t *Team) run(items int, job Job, balancing bool) {
	t.job, t.items, t.balancing = job, items, balancing
	t.busy.Store(int32(len(t.starts)))
	for _, start := range t.starts {
		start <- struct{}{}
	}
	t.share(0)
	if len(t.starts) > 0 {
		t.done.wait(t.spin)
	}
}

// Close stops the workers. Later jobs run on the caller alone.
func (t *Team) Close() {
	for _, start := range t.starts {
		close(start)
	}
	t.starts = nil
}

func (t *Team) work(worker int, start signal) {
	for start.wait(t.spin) {
		t.share(worker)
		if t.busy.Add(-1) == 0 {
			t.done <- struct{}{}
		}
	}
}

func (t *Team) share(worker int) {
	start := func(owner int) int { return t.items * owner / t.Size() }
	if !t.balancing {
		if from, to := start(worker), start(worker+1); from < to {
			t.job(worker, from, to)
		}
		return
	}
	for i := range t.Size() {
		owner := (worker + i) % t.Size()
		for from, to := start(owner), start(owner+1); ; {
			item := from + int(t.taken[owner].Add(1)) - 1
			if item >= to {
				break
			}
			t.job(worker, item, item+1)
		}
	}
}

type signal chan struct{}

// wait reports false once the signal is closed.
func (s signal) wait(spin time.Duration) bool {
	for begin, waited := time.Now(), time.Duration(0); len(s) == 0 && waited < pollTime; waited = time.Since(begin) {
		if waited >= spin {
			runtime.Gosched()
		}
	}
	_, open := <-s
	return open
}
