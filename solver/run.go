package solver

import (
	"context"
	"math"
)

const (
	// The bounds cost about two iterations, so they are checked only this often: the first at the start
	// of a solve, and the second once that is a small part of it.
	checkEvery, checkLateEvery = 10, 50
	// firstRun is the length of a scheduled method's first run when it stops on a gap.
	firstRun = 40
	// A solve has stalled when the latter three quarters of it, and at least this many iterations,
	// took less than a tenth off the gap.
	stallIterations = 2000
)

// run iterates until there is a reason to stop, and fills in the result's progress.
//
// A scheduled method must know the length of its run. To stop on a gap it makes ever longer runs,
// each from the end of the last.
func (s *Solver) run(ctx context.Context, limit int) {
	r, warm := &s.result, s.options.WarmStart && s.solved
	if s.state != nil {
		s.restore()
		warm = true
	}
	r.Progress, r.Stop, r.APrioriBound = Progress{LowerBound: math.Inf(-1), Floor: s.space.offset}, "", math.Inf(1)
	plan, planned := s.method.(scheduled)
	length, stall := limit, stallWatch{gap: math.Inf(1)}
	if planned && s.options.Gap > 0 {
		length = firstRun
	}
	for ; r.Stop == ""; length, warm = 2*length, true {
		if left := limit - r.Iterations; left/2 < length {
			length = left // a shorter last run would undo the work
		}
		s.method.start(length, warm)
		for k := 0; k < length && r.Stop == ""; k++ {
			s.method.iterate(k)
			r.Iterations++
			r.Stop = s.check(ctx, r.Iterations == limit, &stall)
		}
		if planned && !warm && r.Iterations == length {
			r.APrioriBound = plan.aPriori(length)
		} else {
			r.APrioriBound = math.Inf(1)
		}
	}
}

// check measures the bounds if they are due, and returns the reason to stop if there is one.
func (s *Solver) check(ctx context.Context, last bool, stall *stallWatch) Stop {
	r, wanted := &s.result, s.options.Gap
	every := checkEvery
	if r.Iterations > checkEvery*checkLateEvery {
		every = checkLateEvery
	}
	cancelled, due := ctx.Err() != nil, r.Iterations%every == 0 && (wanted > 0 || s.options.Progress != nil)
	if !last && !cancelled && !due {
		return ""
	}
	relaxed, lower := s.method.bounds()
	if relaxed < 1e-12*s.space.terms[0].meanRadius*float64(len(r.Labels)) {
		relaxed = 0 // or an optimum of 0 would have a relative gap of 1 for ever
	}
	r.RelaxedEnergy, lower = relaxed+s.space.offset, max(lower, 0)+s.space.offset // 0 is the bound of p = 0
	// Without a gap to stop on, the checks are only for show and must not change the result.
	if wanted > 0 {
		lower = max(lower, r.LowerBound)
	}
	if r.LowerBound = lower; s.options.Progress != nil {
		s.options.Progress(r.Progress)
	}
	switch {
	case wanted > 0 && r.Gap() <= wanted:
		return GapReached
	case last:
		return IterationsDone
	case cancelled:
		return Cancelled
	case wanted > 0 && stall.stalled(r.Progress):
		return Stalled
	}
	return ""
}

// stallWatch remembers when the gap last fell markedly.
type stallWatch struct {
	gap float64
	at  int
}

func (w *stallWatch) stalled(p Progress) bool {
	if gap := p.RelaxedEnergy - p.LowerBound; gap < 0.9*w.gap {
		w.gap, w.at = gap, p.Iterations
	}
	return p.Iterations-w.at > stallIterations && p.Iterations/4 > w.at
}
