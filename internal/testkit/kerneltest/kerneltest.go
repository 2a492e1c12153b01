// Package kerneltest compares a kernel's assembly with its Go reference.
//
//	kerneltest.Check(t, func(c *kerneltest.Case) {
//		dst, src := kerneltest.Any[float32](c, c.N), kerneltest.Any[uint8](c, c.N)
//		kernels(c.Level).blend(0, c.N, dst, src, 0.5)
//	})
package kerneltest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/simd"
)

// Element is a lane type.
type Element interface {
	~uint8 | ~int8 | ~uint16 | ~int16 | ~uint32 | ~int32 | ~float32
}

// Case is one run of a kernel. Every level gets the same random numbers.
type Case struct {
	Level simd.Level
	N     int // lanes to run
	Rand  *rand.Rand
	// Tolerance is the error allowed in a float, relative to the larger of its size and 1.
	Tolerance float64
	// Slack is the difference allowed in an integer, for those rounded from floats.
	Slack float64

	extreme   float64 // share of values at the ends of their range
	source    *rand.PCG
	reference *Case // nil on the portable level
	buffers   []buffer
}

// A buffer's slices include the guards. Floats are slow under qemu, so the reference's random values are
// kept for the other levels, and equal results are never converted.
type buffer struct {
	isFloat       bool
	initial, live any      // slices of one Element
	next          rand.PCG // the source after the initial values
	equals        func(other any) bool
	values        func() []float64
}

const guard = 80

// Sizes lie on, under and over every lane count.
var sizes = []int{0, 1, 3, 4, 7, 8, 15, 16, 17, 31, 32, 33, 63, 64, 65, 131, 192}

// Check calls run for each level of this CPU, size and mix of values. All buffers from Any and Within
// must end up as they do on the portable level, and so must the guard values around them.
func Check(t *testing.T, run func(c *Case)) {
	t.Helper()
	for _, n := range sizes {
		for seed, extreme := range []float64{0, 0.3, 1} {
			var reference *Case
			for _, level := range simd.Available() {
				source := rand.NewPCG(uint64(n), uint64(seed))
				c := &Case{Level: level, N: n, Rand: rand.New(source), Tolerance: 1e-5, extreme: extreme, source: source, reference: reference}
				run(c)
				if reference == nil {
					reference = c
				} else if err := c.compare(reference); err != nil {
					t.Fatalf("%v, %d lanes, %.0f%% extreme values: %v", level, n, 100*extreme, err)
				}
			}
		}
	}
}

func (c *Case) compare(reference *Case) error {
	for b, buffer := range c.buffers {
		if buffer.equals(reference.buffers[b].live) {
			continue
		}
		want := reference.buffers[b].values()
		for i, got := range buffer.values() {
			allowed := c.Slack
			if buffer.isFloat {
				allowed = c.Tolerance * max(1, math.Abs(want[i]))
			}
			if i < guard || i >= len(want)-guard {
				allowed = 0
			}
			if got != want[i] && (math.IsInf(want[i], 0) || !(math.Abs(got-want[i]) <= allowed)) {
				return fmt.Errorf("buffer %d has %v at %d, want %v", b, got, i-guard, want[i])
			}
		}
	}
	return nil
}

// Any returns n values from the whole range of an integer type, or floats from -1 to 1.
func Any[T Element](c *Case, n int) []T {
	t := reflect.TypeFor[T]()
	switch count := math.Exp2(float64(t.Bits())); {
	case t.Kind() == reflect.Float32:
		return Within[T](c, n, -1, 1)
	case reflect.Zero(t).CanInt():
		return Within[T](c, n, -count/2, count/2-1)
	default:
		return Within[T](c, n, 0, count-1)
	}
}

// Within returns n values from low to high, both included.
func Within[T Element](c *Case, n int, low, high float64) []T {
	b := buffer{isFloat: reflect.TypeFor[T]().Kind() == reflect.Float32}
	if c.reference == nil {
		b.initial = draw[T](c, guard+n+guard, low, high, b.isFloat)
		b.next = *c.source
	} else {
		b = c.reference.buffers[len(c.buffers)]
		*c.source = b.next
	}
	all := slices.Clone(b.initial.([]T))
	b.live = all
	// A NaN equals nothing, and so goes on to be reported.
	b.equals = func(other any) bool { return slices.Equal(all, other.([]T)) }
	b.values = func() []float64 {
		values := make([]float64, len(all))
		for i, v := range all {
			values[i] = float64(v)
		}
		return values
	}
	c.buffers = append(c.buffers, b)
	return all[guard : guard+n : guard+n]
}

func draw[T Element](c *Case, n int, low, high float64, isFloat bool) []T {
	all := make([]T, n)
	for i := range all {
		v := low + c.Rand.Float64()*(high-low)
		if c.Rand.Float64() < c.extreme {
			v = []float64{low, high, min(max(0, low), high)}[c.Rand.IntN(3)]
		}
		if !isFloat {
			v = math.Round(v)
		}
		all[i] = T(v)
	}
	return all
}
