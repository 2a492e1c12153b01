// Package solver finds near-optimal labelings of a pixel grid by convex relaxation, and proves how
// near they are.
//
// A [Problem] gives each pixel a cost for each label, and a [Regularizer] that prices boundaries.
// The relaxed problem lets a pixel hold a point u(x) of the unit simplex and minimises
//
//	E(u) = ⟨costs, u⟩ + J(u).
//
// A [Method] solves that, and the [Result] holds the rounded labeling, its energy and a lower bound
// on the energy of every labeling. [Solve] does it once; a [Solver] keeps its memory for a stream of
// problems of one shape. [New] refuses a method that cannot solve a problem, and names those that can.
//
// Volumes are float32 in the order [row][label][x]. On one instruction set, the same problem gives
// the same bytes on every run and for every thread count.
package solver

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen
