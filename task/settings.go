package task

import (
	"fmt"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/kernel/cores"
	"github.com/saddle-vision/saddle/simd"
)

// Limits that every task enforces before it allocates.
const (
	MaxSide       = 16384   // pixels along one side of an image
	MaxPixels     = 1 << 26 // pixels of an image
	MaxIterations = 100_000
	MaxThreads    = 256
)

// Preset trades time for accuracy.
type Preset string

// The presets. The empty string means Balanced.
const (
	Fast     Preset = "fast"
	Balanced Preset = "balanced"
	Accurate Preset = "accurate"
)

// Solver names the method that solves a task's labeling problem.
type Solver string

// The methods that run in an iteration count fixed in advance. The empty string means Realtime.
const (
	// Realtime is Nesterov's method on the smoothed dual, tuned for speed at the price of the
	// a priori bound.
	Realtime Solver = "realtime"
	// NesterovDual is the same method as its theory has it, with an a priori bound.
	NesterovDual Solver = "nesterov-dual"
	// Nesterov is Algorithm 2 of Lellmann and Schnörr, with an a priori bound.
	Nesterov Solver = "nesterov"
)

// Settings say how a task computes. The zero value is a good default.
type Settings struct {
	Preset     Preset
	Solver     Solver
	Iterations int // 0 takes the preset's count
	Threads    int // 0 takes one for each big core; the map is the same for every count
	SIMD       simd.Level
	// WarmStart lets segmentation begin each frame from the previous one's result. Set it for video only.
	// Stereo and flow ignore it.
	WarmStart bool
}

// Resolve checks the settings and fills in every default but Iterations, which each task chooses.
func (s Settings) Resolve() (resolved Settings, err error) {
	if s.Preset, err = choose("preset", s.Preset, Balanced, Fast, Accurate); err != nil {
		return s, err
	}
	if s.Solver, err = choose("solver", s.Solver, Realtime, NesterovDual, Nesterov); err != nil {
		return s, err
	}
	if s.Iterations < 0 || s.Iterations > MaxIterations {
		return s, fmt.Errorf("cannot run %d iterations; choose 1 to %d", s.Iterations, MaxIterations)
	}
	if s.Threads < 0 || s.Threads > MaxThreads {
		return s, fmt.Errorf("cannot run %d threads; choose 1 to %d", s.Threads, MaxThreads)
	}
	if s.Threads == 0 {
		s.Threads = min(cores.Threads(), MaxThreads)
	}
	s.SIMD, err = s.SIMD.Resolve()
	return s, err
}

// choose returns the choice that name spells; the first is the default.
func choose[T ~string](what string, name T, choices ...T) (T, error) {
	clean := T(strings.ToLower(strings.TrimSpace(string(name))))
	if clean == "" {
		return choices[0], nil
	}
	if !slices.Contains(choices, clean) {
		return name, fmt.Errorf("unknown %s %q; choose one of %v", what, name, choices)
	}
	return clean, nil
}

// CheckSize refuses an image that is empty or beyond the limits.
func CheckSize(width, height int) error {
	if width < 1 || height < 1 {
		return fmt.Errorf("an image of %dx%d pixels is empty", width, height)
	}
	if width > MaxSide || height > MaxSide || width*height > MaxPixels {
		return fmt.Errorf("an image of %dx%d pixels is beyond the limit of %d a side and %d in all; scale it down",
			width, height, MaxSide, MaxPixels)
	}
	return nil
}
