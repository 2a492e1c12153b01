package stereo

import (
	"image"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// Each pixel has two features, its gradients across and down. A row of cells has this many rows of them.
const featureRows = 2 * cell

// features describe one row of cells of one image.
type features struct {
	cells  int
	lines  [cell + 2][]uint8 // the pixels, with one more on every side
	raster []uint8           // [feature row][pixel], as the bits of int8, and room for a gather to read on
	// phases is [feature row][pixel of the cell][cell], so that summing over a cell adds whole vectors.
	phases []int8
}

func newFeatures(cells int) features {
	f := features{cells: cells, raster: make([]uint8, featureRows*cell*cells+2), phases: make([]int8, featureRows*cell*cells)}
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
	for i := range cell {
		run.gradients(0, n, f.raster[2*i*n:], f.raster[(2*i+1)*n:], f.lines[i], f.lines[i+1], f.lines[i+2])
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
