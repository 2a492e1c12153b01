package match

import (
	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/labeling"
)

// averageGreys shrinks the lines that describeRow has read.
func (m *Matcher) averageGreys(s *scratch, y int) {
	half, cells := m.half.grey, m.cells.grey
	for i := range 2 {
		m.run.sumBlocks(0, half.Width, half.Row(2*y+i), s.left.lines[2*i+1][1:], s.left.lines[2*i+2][1:])
		half.Seal(2*y+i, reach)
	}
	m.run.averageBlocks(0, m.width, cells.Row(y), half.Row(2*y), half.Row(2*y+1))
	cells.Seal(y, reach)
}

//saddle:kernel int16
func sumBlocks(from, to int, dst []int16, upper, lower []uint8) {
	for x := from; x < to; x++ {
		dst[x] = int16(upper[2*x]) + int16(upper[2*x+1]) + int16(lower[2*x]) + int16(lower[2*x+1])
	}
}

//saddle:kernel int16
func averageBlocks(from, to int, dst, upper, lower []int16) {
	for x := from; x < to; x++ {
		dst[x] = (upper[2*x] + upper[2*x+1] + lower[2*x] + lower[2*x+1] + 2) >> 2
	}
}

// weighEdges makes boundaries cheaper where the left image has an edge. That matters most for level
// edges, along which every disparity matches.
func (m *Matcher) weighEdges(_ *scratch, y int) {
	grey, start := m.cells.grey, y*m.Solver.Stride
	m.run.radii(0, m.width, m.Solver.Right[start:], grey.Row(y), grey.Row(y)[1:], labeling.MaxRadius*2/3, labeling.MaxRadius)
	m.run.radii(0, m.width, m.Solver.Down[start:], grey.Row(y), grey.Row(y+1), labeling.MaxRadius/3, labeling.MaxRadius)
}

//saddle:kernel int16
func radii(from, to int, dst, grey, neighbour []int16, least, most int16) {
	const edge = 32*shade - 1
	for x := from; x < to; x++ {
		likeness := max(edge-lane.AbsDiff(grey[x], neighbour[x]), 0) * (whole / edge)
		dst[x] = least + lane.MulQ15(lane.MulQ15(likeness, likeness), most-least)
	}
}
