// Package team is a thread pool. It splits a frame's stages over a fixed set of goroutines without allocating.
package team

import (
	"runtime"
	"sync/atomic"

	"github.com/saddle-vision/saddle/internal/kernel/cores"
)

// Job does items from..to-1. Worker, counted from 0, picks the scratch space. Bind a method to a Job
// once and keep it: making a closure for each frame allocates.
type Job func(worker, from, to int)

// Team runs one Job at a time. The goroutine that calls Split is worker 0.
type Team struct {
	size      int
	big       []int // the cores to keep to, or nil for any
	cache     int   // bytes of the last level
	job       Job   // nil stops the workers
	items     int
	balancing bool
	taken     []counter // of each worker's share, by Balance
	jobs      []counter // that worker 0 has begun, and that each other has finished
	waiter
}

// counter has a cache line to itself.
type counter struct {
	_ [60]byte
	atomic.Int32
	_ [64]byte
}

// New starts a team of the given size, on the big cores if they are enough. Close stops it.
func New(size int) *Team { return newOn(max(size, 1), cores.Among(cores.Allowed())) }

func newOn(size int, set cores.Set) *Team {
	t := &Team{size: size, cache: set.Cache, taken: make([]counter, size), jobs: make([]counter, size)}
	t.raised.L = &t.mu
	if size <= runtime.GOMAXPROCS(0) {
		t.spin = spinTime
		if len(set.Little) > 0 && size <= len(set.Big) {
			t.big, t.spin = set.Big, pollTime // yielding is slow for a goroutine that is tied to its thread
		}
	}
	for worker := 1; worker < size; worker++ {
		go t.onBigCores(func() { t.work(worker) })
	}
	return t
}

func (t *Team) onBigCores(work func()) {
	if t.big == nil {
		work()
	} else {
		cores.Confine(t.big, work)
	}
}

// Size returns the number of workers.
func (t *Team) Size() int { return t.size }

// Split gives each worker an even share of the items, the same on every call, and waits for all.
func (t *Team) Split(items int, job Job) { t.run(items, job, false) }

// Balance is Split for a job that may get any items, one at a time. A worker that has done its share
// helps with the others', so a slow or busy core holds up nobody.
func (t *Team) Balance(items int, job Job) {
	clear(t.taken)
	t.run(items, job, t.size > 1)
}

func (t *Team) run(items int, job Job, balancing bool) {
	t.job, t.items, t.balancing = job, items, balancing
	number := t.begin()
	t.onBigCores(func() {
		t.share(0)
		for worker := 1; worker < t.size; worker++ {
			t.await(&t.jobs[worker].Int32, number)
		}
	})
}

// begin tells the workers of the next job, and returns its number.
func (t *Team) begin() int32 {
	number := t.jobs[0].Load() + 1
	t.advance(&t.jobs[0].Int32, number)
	return number
}

// Close stops the workers. Later jobs run on the caller alone.
func (t *Team) Close() {
	t.job = nil
	number := t.begin()
	for ; t.size > 1; t.size-- {
		t.await(&t.jobs[t.size-1].Int32, number)
	}
}

func (t *Team) work(worker int) {
	for number, open := int32(1), true; open; number++ {
		t.await(&t.jobs[0].Int32, number)
		if open = t.job != nil; open {
			t.share(worker)
		}
		t.advance(&t.jobs[worker].Int32, number)
	}
}

func (t *Team) share(worker int) {
	start := func(owner int) int { return t.items * owner / t.size }
	if !t.balancing {
		if from, to := start(worker), start(worker+1); from < to {
			t.job(worker, from, to)
		}
		return
	}
	for i := range t.size {
		owner := (worker + i) % t.size
		for from, to := start(owner), start(owner+1); ; {
			item := from + int(t.taken[owner].Add(1)) - 1
			if item >= to {
				break
			}
			t.job(worker, item, item+1)
		}
	}
}
