package match

import (
	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/plane"
	"github.com/saddle-vision/saddle/internal/network"
)

// The inputs of the networks are scaled to span a few times network.One. Fitting does the rest, so
// the exact scales and knees in this file matter little.

const (
	one      = 1 << 10 // network.One, which kernels cannot import
	costBits = 4       // a cost becomes an input by this shift
)

// squash turns a difference of disparities into an input that rises like a logarithm, up to 16 px.
func squash(gap int16) int16 {
	return clamp(gap, unit)*24 + clamp(gap, 4*unit)*6 + clamp(gap, 16*unit)*2
}

// unlikeness does the same for the size of a difference of greys.
func unlikeness(a, b int16) int16 {
	gap := lane.AbsDiff(a, b)
	return min(gap, 2*shade)*96 + min(gap, 10*shade)*24 + min(gap, 64*shade)*4
}

// describer appends inputs for row y to a workspace.
type describer struct {
	*network.Workspace
	run      kernels
	width, y int
}

func (d describer) planes(planes ...*plane.Plane) {
	for _, p := range planes {
		copy(d.Next(1), p.Row(d.y)[:d.width])
	}
}

func (d describer) scaled(row []int16, most, factor int16) {
	d.run.scale(0, d.width, d.Next(1), row, most, factor)
}

//saddle:kernel int16
func scale(from, to int, dst, src []int16, most, factor int16) {
	for x := from; x < to; x++ {
		dst[x] = clamp(src[x], most) * factor
	}
}

// gap describes how much nearer a is than b.
func (d describer) gap(a, b []int16) { d.run.gap(0, d.width, d.Next(1), a, b) }

//saddle:kernel int16
func gap(from, to int, dst, a, b []int16) {
	for x := from; x < to; x++ {
		dst[x] = squash(a[x] - b[x])
	}
}

// steps describes how much nearer the four samples at a distance are.
func (d describer) steps(p *plane.Plane, distance int) {
	line := p.Line(d.y)
	for _, neighbour := range [...][]int16{line[pad-distance:], line[pad+distance:], p.Row(d.y - distance), p.Row(d.y + distance)} {
		d.gap(neighbour, line[pad:])
	}
}

// bends describes how far a sample lies off the lines between those at a distance, across and down.
func (d describer) bends(p *plane.Plane, distance int) {
	line := p.Line(d.y)
	d.run.bend(0, d.width, d.Next(1), line[pad-distance:], line[pad:], line[pad+distance:])
	d.run.bend(0, d.width, d.Next(1), p.Row(d.y-distance), line[pad:], p.Row(d.y+distance))
}

//saddle:kernel int16
func bend(from, to int, dst, before, here, after []int16) {
	for x := from; x < to; x++ {
		dst[x] = squash(lane.Abs((before[x]+after[x])>>1 - here[x]))
	}
}

// edges describes how unlike the four neighbours look.
func (d describer) edges(grey *plane.Plane) {
	d.run.edges(0, d.width, d.Next(4), grey.Row(d.y-1), grey.Line(d.y), grey.Row(d.y+1), d.Stride)
}

//saddle:kernel int16
func edges(from, to int, dst, above, line, below []int16, stride int) {
	for x := from; x < to; x++ {
		for i, neighbour := range [4]int16{line[pad+x-1], line[pad+x+1], above[x], below[x]} {
			dst[i*stride+x] = unlikeness(line[pad+x], neighbour)
		}
	}
}

// sameSurface is how far the disparities of one surface differ between cells so many rows apart.
// Floors slant, so it grows with the rows.
func sameSurface(rows int) int16 { return int16(2*unit + unit*4/3*max(rows, -rows)) }

// support describes 5×5 cells around each, so far apart, as far as they lie on its surface: how many
// they are, and the sums of two of their inputs. The slant may be nil if it is unknown.
func (d describer) support(disparity, slant, a, b *plane.Plane, spacing int) {
	sums := d.Next(3)
	clear(sums)
	for rows := -2 * spacing; rows <= 2*spacing; rows += spacing {
		row, same, slope, run := d.y+rows, sameSurface(rows), disparity, 0
		if slant != nil {
			same, slope, run = sameSurface(rows/spacing/2), slant, rows
		}
		if 0 <= row && row < a.Height {
			d.run.support(0, a.Span, sums, disparity.Row(d.y), slope.Row(d.y), disparity.Line(row), a.Line(row), b.Line(row), d.Stride, spacing, int16(run), same)
		}
	}
}

//saddle:kernel int16
func support(from, to int, sums, own, slant, disparity, a, b []int16, stride, spacing int, rows, same int16) {
	for x := from; x < to; x++ {
		var count, first, second int16
		expected := own[x] + rows*slant[x]
		for i := range 5 {
			var member int16
			at := pad + x + (i-2)*spacing
			if lane.AbsDiff(disparity[at], expected) < same {
				member = -1
			}
			count, first, second = count-member, first+a[at]&member, second+b[at]&member
		}
		sums[x] += count << 7
		sums[stride+x] += first >> 4
		sums[2*stride+x] += second >> 4
	}
}

// inView describes how far inside the right image a cell lands. Near the border the true match may be
// out of view, and a false one then has no rival.
func (d describer) inView(seen span, disparity []int16) {
	d.run.inView(0, d.width, d.Next(1), disparity, seen.first, seen.last)
}

//saddle:kernel int16
func inView(from, to int, dst, disparity []int16, first, last int16) {
	for x := from; x < to; x++ {
		column := cell*int16(lane.Round(float32(x))) - disparity[x]>>unitBits
		inside := column - first
		if column > last {
			inside = last - column
		}
		dst[x] = clamp(inside, 8)*96 + clamp(inside, 96)*16 - 2*one
	}
}

// sample reads each cell's cost at its disparity. Inlined, it would run out of registers.
//
//go:noinline
func sample(dst []int16, costs []uint8, disparity []int16) {
	for x, d := range disparity[:len(dst)] {
		dst[x] = int16(costs[int((d+unit/2)>>unitBits)*len(dst)+x]) << costBits
	}
}

// ratings describes the mean logits of the four samples at a distance.
func (d describer) ratings(p *plane.Plane, distance int) {
	line := p.Line(d.y)
	d.run.meanLogits(0, d.width, d.Next(2), line[pad-distance:], line[pad+distance:], p.Row(d.y-distance), p.Row(d.y+distance), d.Stride)
}

//saddle:kernel int16
func meanLogits(from, to int, dst, left, right, above, below []int16, stride int) {
	for x := from; x < to; x++ {
		var rights, dangers int16
		for _, rating := range [4]int16{left[x], right[x], above[x], below[x]} {
			isRight, danger := logits(rating)
			rights, dangers = rights+isRight>>3, dangers+danger>>3
		}
		dst[x], dst[stride+x] = rights, dangers
	}
}

// prominence describes how much nearer a cell is than the nearest and the mean of eight at a distance.
func (d describer) prominence(p *plane.Plane, distance int) {
	d.run.prominence(0, d.width, d.Next(2), p.Line(d.y-distance), p.Line(d.y), p.Line(d.y+distance), distance, d.Stride)
}

// shadow describes how deep a sample, so many pixels wide, lies in the shadow that nearer ones on its
// right cast for the right camera.
func (d describer) shadow(p *plane.Plane, pixels int16) {
	d.run.shadow(0, d.width, d.Next(1), p.Row(d.y), pixels*unit)
}
