package flow

import (
	"bytes"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// A feature is a component of the normalised gradient, from 0 to twice noFeature, so that the
// differences of a cell's column add up within a byte.
const noFeature = 15

const (
	// Gradients weaker than featureSlope are not stretched to full length.
	featureSlope = 1.5 * (1 << greyBits)
	// restBias is added for each label away from rest, which wins where the frames show nothing.
	restBias = 4
)

// features has for each frame two lines a row, with room for every displacement around them.
type features struct {
	frames [2][]uint8
	margin offset
	stride int
	span   int // the pixels of a row of cells, rounded up to whole vectors
}

func newFeatures(size, cells grid, reach offset) features {
	f := features{margin: offset{2*reach.x + 1, 2*reach.y + cellSide}, span: cellSide * roundUp(cells.width, pad)}
	f.stride = f.span + 2*f.margin.x + cellSide
	for i := range f.frames {
		f.frames[i] = bytes.Repeat([]uint8{noFeature}, 2*f.stride*(size.height+2*f.margin.y))
	}
	return f
}

func (f *features) at(m *motion, x, y int) []uint8 {
	return f.frames[m.direction][2*f.stride*(y+f.margin.y)+x+f.margin.x:]
}

// match fills the costs.
func (l *labeler) match(c *pool) {
	c.each(l.level.views, l.level.height, (*motion).describe)
	c.each(l.level.views, l.cellRows, (*motion).match)
}

func (m *motion) describe(w *worker, from, to int) {
	f := &m.labeler.features
	for y := from; y < to; y++ {
		line := f.at(m, 0, y)
		w.run.normalize(0, m.width, line, line[f.stride:], m.slope.u.Row(y), m.slope.v.Row(y))
	}
}

func (m *motion) match(w *worker, from, to int) {
	l, f := m.labeler, &m.labeler.features
	shifts := 2 * l.columns()
	upper, lower := w.columnSums[:shifts*f.span], w.columnSums[shifts*f.span:]
	for y := from; y < to; y++ {
		here := f.at(m, 0, y*cellSide)
		for row := range l.rows() {
			there := f.at(m.other, -2*l.reach.x, y*cellSide+2*(row-l.reach.y))
			w.run.compareColumns(0, roundUp(cellSide*l.Width, 32), upper, here, there, shifts, f.stride, f.span)
			w.run.compareColumns(0, roundUp(cellSide*l.Width, 32), lower, here, there[2*f.stride:], shifts, f.stride, f.span)
			w.run.poolCells(0, l.Stride, l.costsAt(l.cellRow(m, y), row*l.columns()), upper, lower, l.reach.x, f.span, l.Stride,
				int16(restBias*max(row-l.reach.y, l.reach.y-row)))
		}
	}
}

// scratchBytes is the size of a worker's columnSums.
func (l *labeler) scratchBytes() int { return 4 * l.columns() * l.features.span }

//saddle:kernel float32
func normalize(from, to int, across, down []uint8, slopeX, slopeY []int16) {
	for x := from; x < to; x++ {
		u, v := float32(slopeX[x]), float32(slopeY[x])
		scale := noFeature / lane.Sqrt(dot(u, u, v, v)+featureSlope*featureSlope)
		across[x], down[x] = uint8(lane.Round(scale*u)+noFeature), uint8(lane.Round(scale*v)+noFeature)
	}
}

// compareColumns sums the differences of features down a row of cells, with one line of sums for each
// shift of there along x.
//
//saddle:kernel uint8
func compareColumns(from, to int, sums, here, there []uint8, shifts, stride, span int) {
	for x := from; x < to; x++ {
		var column [2 * cellSide]uint8
		for i := range 2 * cellSide {
			column[i] = here[i*stride+x]
		}
		for shift := range shifts {
			sum := uint8(0)
			for i := range 2 * cellSide {
				sum += lane.AbsDiff(column[i], there[i*stride+shift+x])
			}
			sums[shift*span+x] = sum
		}
	}
}

func cellSum(sums []uint8, at int) int16 {
	return (int16(sums[at]) + int16(sums[at+1]) + int16(sums[at+2]) + int16(sums[at+3])) << 2
}

// poolCells makes the costs of a row of labels from the column sums of its two vertical shifts.
//
//saddle:kernel int16
func poolCells(from, to int, costs []int16, upper, lower []uint8, reach, span, stride int, bias int16) {
	for x := from; x < to; x++ {
		for i := range 2*reach + 1 {
			left, right := 2*i*span+cellSide*x, (2*i+1)*span+cellSide*x
			best := min(cellSum(upper, left), cellSum(upper, right)+1, cellSum(lower, left)+2, cellSum(lower, right)+3)
			costs[i*stride+x] = best + bias + int16(restBias*max(i-reach, reach-i))
		}
	}
}
