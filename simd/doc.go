// Package simd chooses the instruction set that Saddle's kernels run on, and holds the kernels of
// general use: projections onto the simplex and the ball, and the two-dimensional DCT.
//
// The projections work on many vectors at once. Component i of vector x is element i*stride+x, so
// one row of a [row][label][x] volume is one call. They are fastest when the number of vectors is a
// multiple of 16. Values must be finite. Nothing allocates but NewDCT.
//
// No kernel panics. One leaves a slice as it is if that is too short for the shape it is given, which
// [CheckShape] reports as an error. It runs portable Go if the CPU lacks the level, which [Level.Resolve]
// reports.
package simd

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen
