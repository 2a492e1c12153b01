package main

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/saddle-vision/saddle/internal/problem/trace"
	"github.com/saddle-vision/saddle/solver"
)

const progressEvery = 2 * time.Second

// solveWatch records the progress of a solve, and shows that of a long one. It goes by the clock, as
// a large problem can take minutes to reach its first bounds.
type solveWatch struct {
	history trace.Trace
	start   time.Time
	latest  atomic.Pointer[solver.Progress]
	stop    func() // returns once nothing more will be printed
}

func watchSolve(con *console) *solveWatch {
	begin, ticker, done := time.Now(), time.NewTicker(progressEvery), make(chan struct{})
	w := &solveWatch{stop: sync.OnceFunc(func() { done <- struct{}{} })}
	go func() {
		defer ticker.Stop()
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
				fmt.Fprintf(con.log, "%5.0f s  %s\n", time.Since(begin).Seconds(), w.state())
			}
		}
	}()
	return w
}

func (w *solveWatch) state() string {
	p := w.latest.Load()
	if p == nil {
		return "no bounds yet"
	}
	return fmt.Sprintf("iteration %d: relaxed energy %.7g, lower bound %.7g, relative gap %.2g", p.Iterations, p.RelaxedEnergy, p.LowerBound, p.Gap())
}

func (w *solveWatch) restart() { w.history, w.start = trace.Trace{}, time.Now() }

func (w *solveWatch) note(p solver.Progress) {
	w.history.Add(p, time.Since(w.start))
	w.latest.Store(&p)
}
