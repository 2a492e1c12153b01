package labeling

import (
	"errors"

	"github.com/saddle-vision/saddle/simd"
)

// Flow labels a product of two axes with a method of its own, which is built from these parts too.

// ErrNoBound is a realtime method's answer to a wanted accuracy.
var ErrNoBound = errors.New("the realtime solver has no a priori bound; choose the solver nesterov-dual or nesterov, or give a budget")

// Climb runs the kernel climb on a row of a field, which has length values in channels of stride.
func Climb(level simd.Level, p, ahead, near, far, radii []int16, length, stride int, momentum int16) {
	kernels(level).climb(0, stride, p, ahead, near, far, radii, length, stride, momentum)
}

// ToFloat converts the first n values of src.
func ToFloat(level simd.Level, dst []float32, src []int16, n int) {
	kernels(level).toFloat(0, n, dst, src)
}
