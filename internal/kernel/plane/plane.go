// Package plane holds 16-bit images with room around each row, so that kernels need no special
// case for borders and tails.
package plane

// Pad is the number of elements before a row's first pixel. At least as many follow its Span.
const Pad = 16

// Plane is an image of padded rows.
type Plane struct {
	Width, Height int
	// Span is where kernels stop along a row: the width in whole vectors.
	Span   int
	values []int16
	slots  []int // see KeepInSlots
}

// New returns a plane of zeros.
func New(width, height int) *Plane {
	span := (width + Pad - 1) / Pad * Pad
	return &Plane{Width: width, Height: height, Span: span, values: make([]int16, (Pad+span+Pad)*height)}
}

// KeepInSlots stores each pair of rows in the place of the pair that slots names; see team.Sweep.
func (p *Plane) KeepInSlots(slots []int) { p.slots = slots }

// Line returns row y, or the nearest that exists, with its padding: pixel x is at Pad+x.
func (p *Plane) Line(y int) []int16 {
	stride := Pad + p.Span + Pad
	if y = min(max(y, 0), p.Height-1); p.slots != nil {
		y = 2*p.slots[y>>1] + y&1
	}
	return p.values[y*stride:][:stride]
}

// Row returns Line from the first pixel on.
func (p *Plane) Row(y int) []int16 { return p.Line(y)[Pad:] }

// Seal repeats the first and last pixel of row y margin times into the padding.
func (p *Plane) Seal(y, margin int) { Seal(p.Line(y), p.Width, margin) }

// Seal does the same to a padded line of width pixels that belongs to no plane.
func Seal(line []int16, width, margin int) {
	first, last := line[Pad], line[Pad+width-1]
	before, after := line[Pad-margin:][:margin], line[Pad+width:][:margin]
	for i := range before {
		before[i], after[i] = first, last
	}
}
