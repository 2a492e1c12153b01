package flow

import "github.com/saddle-vision/saddle/internal/kernel/plane"

// All images and fields are 16-bit fixed point.
const (
	greyBits = 6 // fraction bits of a grey value
	white    = 255 << greyBits
	// flowBits are the fraction bits of a vector, which counts pixels of the frame on every level.
	flowBits = 7
	full     = 1<<15 - 1 // 1 as a factor of lane.MulQ15
)

const (
	// pad is the number of elements before and after the pixels of a line. Pixel 0 is line[pad].
	pad = plane.Pad
	// The margins are how far stencils, and the jumps of vectors, reach beyond the border.
	stencilMargin = 2
	flowMargin    = 8
)

func roundUp(n, step int) int { return (n + step - 1) / step * step }

// staggered rounds a length up to an odd number of cache lines, which keeps arrays that lie so far
// apart out of each other's way in the cache.
func staggered(length int) int {
	const cacheLine = 32 // values
	return roundUp(length, cacheLine) | cacheLine
}

// A grid is the size of a level.
type grid struct{ width, height int }

// end is where kernels stop along a line: after whole vectors, so they also compute on some padding.
func (g grid) end() int { return pad + roundUp(g.width, pad) }

func (g grid) halved() grid { return grid{(g.width + 1) / 2, (g.height + 1) / 2} }

// seal repeats the first and last pixel of a line into its padding.
func (g grid) seal(line []int16, margin int) { plane.Seal(line, g.width, margin) }

func (g grid) newPlane() *plane.Plane { return plane.New(g.width, g.height) }

// ringRows is a power of two that covers the tallest stencil.
const ringRows = 8

// A ring holds the latest lines of an image that is consumed as it is made.
type ring [ringRows][]int16

func (r *ring) row(y int) []int16 { return r[y&(ringRows-1)] }

// A field is a vector for each pixel.
type field struct{ u, v *plane.Plane }

func newField(g grid) field { return field{g.newPlane(), g.newPlane()} }

func (f *field) planes() [2]*plane.Plane { return [2]*plane.Plane{f.u, f.v} }

// A ratedField also has each vector's trust: the odds that it is right, as a logarithm to base 2 in
// the unit network.One.
type ratedField struct {
	grid
	field
	trust *plane.Plane
}

func newRatedField(g grid) ratedField { return ratedField{g, newField(g), g.newPlane()} }

// lines returns row y of u, v and the trust.
func (f *ratedField) lines(y int) [3][]int16 {
	return [3][]int16{f.u.Line(y), f.v.Line(y), f.trust.Line(y)}
}

func (f *ratedField) seal(y int) {
	for _, line := range f.lines(y) {
		f.grid.seal(line, flowMargin)
	}
}
