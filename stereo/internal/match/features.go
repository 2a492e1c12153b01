package match

import (
	"image"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// Each pixel has two features, its gradients across and down. A row of cells has this many rows of them.
const featureRows = 2 * cell

// rowOrder is that in which a cell's rows of pixels are kept, so that interlacing takes the first half.
var rowOrder = [cell]int{0, 2, 1, 3}

// features describe one row of cells of one image.
type features struct {
	cells  int
	rows   int               // of pixels that are described
	lines  [cell + 2][]uint8 // the pixels, with one more on every side
	raster []uint8           // [feature row][pixel], as the bits of int8
	// phases is [feature row][pixel of the cell][cell], so that summing over a cell adds whole vectors.
	phases []int8
}

func newFeatures(cells, rows int) features {
	f := features{cells: cells, rows: rows, raster: make([]uint8, featureRows*cell*cells), phases: make([]int8, featureRows*cell*cells)}
	for i := range f.lines {
		f.lines[i] = make([]uint8, cell*cells+2)
	}
	return f
}

// describeRow computes the features of a row of cells of both images.
func (m *Matcher) describeRow(s *scratch, y int) {
	s.left.describe(m.run, m.left, 0, cell*y, m.filters[0])
	s.right.describe(m.run, m.right, m.rightOrigin(), cell*y, m.filters[1])
}

// rightOrigin is the pixel at which the right image's cells start: far enough left that every cell
// of the left image has one for each label.
func (m *Matcher) rightOrigin() int { return -m.options.MinDisparity - cell*m.labels }

// describe computes the features of the cells whose first pixel is at left, top.
func (f *features) describe(run kernels, img *image.Gray, left, top int, filter rowFilter) {
	for i, line := range f.lines {
		filter.read(run, line, img, left-1, top-1+i)
	}
	n := cell * f.cells
	for i, y := range rowOrder[:f.rows] {
		run.gradients(0, n, f.raster[2*i*n:], f.raster[(2*i+1)*n:], f.lines[y], f.lines[y+1], f.lines[y+2])
		run.splitPhases(0, f.cells, f.phases[2*i*n:], f.raster[2*i*n:], f.cells)
		run.splitPhases(0, f.cells, f.phases[(2*i+1)*n:], f.raster[(2*i+1)*n:], f.cells)
	}
}

// gradients applies the Sobel filters and compresses their results.
//
//saddle:kernel uint8
func gradients(from, to int, across, down, above, here, below []uint8) {
	for x := from; x < to; x++ {
		falling, rising := int16(below[x+2])-int16(above[x]), int16(above[x+2])-int16(below[x])
		across[x] = compress(falling + rising + (int16(here[x+2])-int16(here[x]))<<1)
		down[x] = compress(falling - rising + (int16(below[x+1])-int16(above[x+1]))<<1)
	}
}

// compress rises steeply near zero and then ever less, like a logarithm. As in a census transform,
// faint texture then counts nearly as much as strong, and unequal exposure matters little.
func compress(gradient int16) uint8 {
	return uint8(lane.MulQ15(clamp(gradient, 3), whole*5/8) + lane.MulQ15(clamp(gradient, 16), whole*25/64) + lane.MulQ15(clamp(gradient, 90), whole*17/128))
}

//saddle:kernel int8
func splitPhases(from, to int, dst []int8, src []uint8, cells int) {
	for x := from; x < to; x++ {
		for phase := range cell {
			dst[phase*cells+x] = int8(src[cell*x+phase])
		}
	}
}

// sumGradients adds up how strong each of the two features is in a cell, as inputs.
//
//saddle:kernel int8
func sumGradients(from, to int, across, down []int16, phases []int8, cells, rows int) {
	for x := from; x < to; x++ {
		var sums [2]int16
		for row := range rows {
			for feature := range sums {
				var sum uint8
				for phase := range cell {
					sum += uint8(lane.Abs(phases[(cell*(2*row+feature)+phase)*cells+x]))
				}
				sums[feature] += int16(sum)
			}
		}
		across[x], down[x] = sums[0]<<3, sums[1]<<3
	}
}

// blocks keep the gradients across of a whole image, as [pair of rows][pixel][row of the pair]. One
// load then fetches a half cell at any disparity.
type blocks struct {
	values []uint8
	stride int
}

func newBlocks(cells, rows int) blocks {
	return blocks{make([]uint8, 2*cell*cells*rows+2), 2 * cell * cells}
}

func (b blocks) row(y int) []uint8 { return b.values[y*b.stride:] }

// keep takes the features of a row of cells.
func (b blocks) keep(run kernels, f *features, cellRow int) {
	n := cell * f.cells
	for i := range 2 {
		run.interleave(0, n, b.row(2*cellRow+i), f.raster[2*i*n:], f.raster[(2*i+4)*n:])
	}
}

//saddle:kernel uint8
func interleave(from, to int, dst, even, odd []uint8) {
	for x := from; x < to; x++ {
		dst[2*x], dst[2*x+1] = even[x], odd[x]
	}
}
