package solver

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/internal/kernel/cores"
	"github.com/saddle-vision/saddle/internal/system/memory"
	"github.com/saddle-vision/saddle/simd"
)

const (
	defaultGap        = 1e-4          // relative; about a hundred times what float32 resolves
	defaultIterations = 100_000       // the limit of a solve that stops on its gap
	maxIterations     = 1_000_000_000 // fits an int of 32 bits
	maxThreads        = 256           // as for the tasks
)

// Options say how to solve. The zero value solves to a relative gap of 1e-4 by a method that suits
// the problem.
type Options struct {
	Method Method
	// Iterations is the exact number to run or, with Gap, the most.
	Iterations int
	// Gap stops the solve once [Progress.Gap] is no larger.
	Gap float64
	// Accuracy fixes the number of iterations beforehand, so that the a priori bound is no larger.
	// It is in units of energy, and excludes Iterations and Gap.
	Accuracy float64
	Rounding Rounding
	// WarmStart lets each solve of a [Solver] go on from where the last one ended.
	WarmStart bool
	// Progress, if not nil, is told the bounds every few iterations. It does not change the result.
	Progress func(Progress)
	Threads  int // 0 takes one for each big core
	SIMD     simd.Level
	// MemoryLimit is the most bytes to allocate. 0 takes what the machine has available.
	MemoryLimit int64
}

func (o *Options) resolve() (err error) {
	if o.Iterations != 0 {
		if err := checkIterations(o.Iterations); err != nil {
			return err
		}
	}
	switch {
	case !(o.Gap >= 0 && o.Gap < 1):
		return fmt.Errorf("cannot stop at a relative gap of %g; choose one between 0 and 1, such as 1e-4", o.Gap)
	case !(o.Accuracy >= 0) || math.IsInf(o.Accuracy, 0):
		return fmt.Errorf("cannot plan for an accuracy of %g; choose a positive number", o.Accuracy)
	case o.Accuracy > 0 && (o.Iterations > 0 || o.Gap > 0):
		return errors.New("an accuracy fixes the number of iterations; give no iteration count or gap with it")
	case o.Threads < 0 || o.Threads > maxThreads:
		return fmt.Errorf("cannot run %d threads; choose 1 to %d", o.Threads, maxThreads)
	case o.MemoryLimit < 0:
		return fmt.Errorf("a memory limit of %d bytes is negative", o.MemoryLimit)
	case o.Rounding != "" && !slices.Contains(roundings, o.Rounding):
		return fmt.Errorf("unknown rounding %q; choose one of %v", o.Rounding, roundings)
	}
	if o.Iterations == 0 && o.Accuracy == 0 {
		if o.Iterations = defaultIterations; o.Gap == 0 {
			o.Gap = defaultGap
		}
	}
	if o.Threads == 0 {
		o.Threads = min(cores.Threads(), maxThreads)
	}
	if o.MemoryLimit == 0 {
		o.MemoryLimit = memory.Available()
	}
	o.MemoryLimit = min(o.MemoryLimit, math.MaxInt)
	o.SIMD, err = o.SIMD.Resolve()
	return err
}

func checkIterations(n int) error {
	if n < 1 || n > maxIterations {
		return fmt.Errorf("cannot run %d iterations; choose 1 to %d", n, maxIterations)
	}
	return nil
}
