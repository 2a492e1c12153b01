// Package simd chooses the instruction set that Saddle's kernels run on.
package simd
