package flow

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
	pad = 16
	// The margins are how far stencils, and the leaps of vectors, reach beyond the border.
	stencilMargin = 2
	flowMargin    = 8
)

func roundUp(n, step int) int { return (n + step - 1) / step * step }

// A grid is the size of a level.
type grid struct{ width, height int }

// end is where kernels stop along a line: after whole vectors, so they also compute on some padding.
func (g grid) end() int { return pad + roundUp(g.width, pad) }

func (g grid) halved() grid { return grid{(g.width + 1) / 2, (g.height + 1) / 2} }

// seal repeats the first and last pixel of a line into its padding.
func (g grid) seal(line []int16, margin int) {
	first, last := line[pad], line[pad+g.width-1]
	before, after := line[pad-margin:][:margin], line[pad+g.width:][:margin]
	for i := range before {
		before[i], after[i] = first, last
	}
}

// A plane is an image of padded lines.
type plane struct {
	data         []int16
	stride, rows int
}

func newPlane(g grid) plane {
	stride := g.end() + pad
	return plane{make([]int16, stride*g.height), stride, g.height}
}

// row returns line y, or the nearest one that exists.
func (p *plane) row(y int) []int16 {
	start := min(max(y, 0), p.rows-1) * p.stride
	return p.data[start : start+p.stride]
}

// ringRows is a power of two that covers the tallest stencil.
const ringRows = 8

// A ring holds the latest lines of an image that is consumed as it is made.
type ring [ringRows][]int16

func (r *ring) row(y int) []int16 { return r[y&(ringRows-1)] }

// A field is a vector for each pixel.
type field struct{ u, v plane }

func newField(g grid) field { return field{newPlane(g), newPlane(g)} }

func (f *field) planes() [2]*plane { return [2]*plane{&f.u, &f.v} }
