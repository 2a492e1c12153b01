package stereo

import (
	"image"

	"github.com/saddle-vision/saddle/internal/lane"
)

// Each pixel has two features, its gradients across and down. A row of cells has this many rows of them.
const featureRows = 2 * cell

// features describe one row of cells of one image.
type features struct {
	cells  int
	lines  [cell + 2][]uint8 // the pixels, with one more on every side
	raster []uint8 // [feature row][pixel], as the bits of int8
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

// describe computes the features of the cells whose first pixel is at left, top.
func (f *features) describe(run kernels, img *image.Gray, left, top int) {
	for i, line := range f.lines {
		readLine(line, img, left-1, top-1+i)
	}
	n := cell * f.cells
	for i := range cell {
		run.gradients(0, n, f.raster[2*i*n:], f.raster[(2*i+1)*n:], f.lines[i], f.lines[i+1], f.lines[i+2], tu("k1", 3), tu("k2", 16), tu("k3", 64), tu("g1", 160)*128, tu("g2", 100)*128, tu("g3", 31)*128)
		run.splitPhases(0, f.cells, f.phases[2*i*n:], f.raster[2*i*n:], f.cells)
		run.splitPhases(0, f.cells, f.phases[(2*i+1)*n:], f.raster[(2*i+1)*n:], f.cells)
	}
}

// readLine copies pixels from x, y on, repeating the image's border beyond it.
func readLine(dst []uint8, img *image.Gray, x, y int) {
	size := img.Rect.Size()
	src := img.Pix[min(max(y, 0), size.Y-1)*img.Stride:][:size.X]
	start := min(max(-x, 0), len(dst))
	end := start + copy(dst[start:], src[min(max(x, 0), len(src)):])
	fill(dst[:start], src[0])
	fill(dst[end:], src[len(src)-1])
}

func fill[T any](dst []T, value T) {
	for i := range dst {
		dst[i] = value
	}
}

// gradients applies the Sobel filters and compresses their results.
//
//saddle:kernel uint8
func gradients(from, to int, across, down, above, here, below []uint8, k1, k2, k3, g1, g2, g3 int16) {
	for x := from; x < to; x++ {
		falling, rising := int16(below[x+2])-int16(above[x]), int16(above[x+2])-int16(below[x])
		across[x] = compress(falling+rising+(int16(here[x+2])-int16(here[x]))<<1, k1, k2, k3, g1, g2, g3)
		down[x] = compress(falling-rising+(int16(below[x+1])-int16(above[x+1]))<<1, k1, k2, k3, g1, g2, g3)
	}
}

// compress rises steeply near zero and then ever less, like a logarithm. As in a census transform,
// faint texture then counts nearly as much as strong, and unequal exposure matters little.
func compress(gradient, k1, k2, k3, g1, g2, g3 int16) uint8 {
	return uint8(lane.MulQ15(clamp(gradient, k1), g1) + lane.MulQ15(clamp(gradient, k2), g2) + lane.MulQ15(clamp(gradient, k3), g3))
}

func clamp(v, limit int16) int16 { return min(max(v, -limit), limit) }

//saddle:kernel int8
func splitPhases(from, to int, dst []int8, src []uint8, cells int) {
	for x := from; x < to; x++ {
		for phase := range cell {
			dst[phase*cells+x] = int8(src[cell*x+phase])
		}
	}
}
