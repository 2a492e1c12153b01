package segment

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// A cell is described by these channels of one byte each. A model file stores them in this order.
const (
	colorChannel   = 0 // red, green and blue
	textureChannel = 3 // the mean step in green between pixels, across and down, in quarter levels
	coarseChannel  = 5 // the same between cells, in both directions together
	ownChannels    = 6 // the channels that follow are these again, blurred over 7×7 cells
	channelCount   = 2 * ownChannels

	// The floors keep sensor noise out of the logarithms, in levels.
	colorFloor, textureFloor = 8, 2
)

// features describes each cell by its colour and its texture, and by those of its surroundings.
type features struct {
	*grid
	own            []uint8 // [row][ownChannels][x]
	smeared        []uint8 // own, blurred along each row, with blurReach rows more at each end
	sums           [][]uint16
	padded, before [][]uint8
	job            team.Job
}

func newFeatures(g *grid) *features {
	line := ownChannels * g.width
	f := &features{
		grid: g, own: make([]uint8, line*g.height), smeared: make([]uint8, line*(g.height+2*blurReach)),
		sums: perWorker[uint16](g.workspace, 2*g.width<<g.level), padded: perWorker[uint8](g.workspace, g.width+2*blurReach),
		before: perWorker[uint8](g.workspace, 2*g.width),
	}
	f.job = f.measureRows
	return f
}

func (f *features) line(plane []uint8, y int) []uint8 {
	return plane[y*ownChannels*f.width:][:ownChannels*f.width]
}

func (f *features) measure() {
	f.team.Split(f.height, f.job)
	for i := range blurReach {
		copy(f.line(f.smeared, i), f.line(f.smeared, blurReach))
		copy(f.line(f.smeared, blurReach+f.height+i), f.line(f.smeared, blurReach+f.height-1))
	}
	f.watch.Lap("features")
}

func (f *features) measureRows(worker, from, to int) {
	padded := f.padded[worker]
	for y := from; y < to; y++ {
		own := f.line(f.own, y)
		for c := range 3 {
			copy(rowOf(f.grid, own, colorChannel+c), f.row(y)[c*f.stride:])
		}
		textures, before := own[textureChannel*f.width:coarseChannel*f.width], f.before[worker]
		copy(before, textures)
		f.measureTexture(own, f.sums[worker], y)
		for at := 0; f.stillness != nil && at < len(textures); at += f.width { // a still cell holds its texture like its colour
			f.kernels.restore(0, f.width, textures[at:], before[at:], rowOf(f.grid, f.stillness.still, y))
		}
		f.kernels.cellSteps(0, f.width, rowOf(f.grid, own, coarseChannel), f.paddedRow(y)[f.stride:], f.row(y - 1)[f.stride:], f.row(y + 1)[f.stride:])
		for c := range ownChannels {
			row := rowOf(f.grid, own, c)
			fill(padded[:blurReach], row[0])
			copy(padded[blurReach:], row)
			fill(padded[blurReach+f.width:], row[f.width-1])
			f.kernels.blurBytes(0, f.width, rowOf(f.grid, f.line(f.smeared, blurReach+y), c), padded, 1)
		}
	}
}

func (f *features) measureTexture(own []uint8, sums []uint16, y int) {
	image, n := f.pyramid.levels[0], f.width<<f.level
	clear(sums)
	for row := y << f.level; row < (y+1)<<f.level; row++ {
		f.kernels.addSteps(0, image.width, sums, sums[n:], image.row(row)[image.stride:], image.row(row + 1)[image.stride:])
	}
	for direction := range 2 {
		steps := sums[direction*n:][:n]
		if f.level == 2 {
			f.kernels.meanOfFours(0, f.width, rowOf(f.grid, own, textureChannel+direction), steps)
			continue
		}
		for x := range f.width { // only small pictures have smaller cells
			sum := int(steps[x<<f.level]) + int(steps[(x+1)<<f.level-1])
			rowOf(f.grid, own, textureChannel+direction)[x] = uint8(min(2*sum>>f.level, math.MaxUint8))
		}
	}
}

// describe writes all channels of a row of cells, as [channel][x].
func (f *features) describe(dst []uint8, y int) {
	n := copy(dst, f.line(f.own, y))
	f.kernels.blurBytes(0, n, dst[n:], f.smeared[y*n:], n)
}

//saddle:kernel uint16
func addSteps(from, to int, across, down []uint16, row, below []uint8) {
	for x := from; x < to; x++ {
		across[x] += uint16(lane.AbsDiff(row[x], row[x+1]))
		down[x] += uint16(lane.AbsDiff(row[x], below[x]))
	}
}

//saddle:kernel uint8
func restore(from, to int, now, before, mask []uint8) {
	for x := from; x < to; x++ {
		now[x] = before[x]&mask[x] | now[x]&^mask[x]
	}
}

// meanOfFours turns four sums of four steps into their mean in quarter levels.
//
//saddle:kernel uint16
func meanOfFours(from, to int, dst []uint8, sums []uint16) {
	for x := from; x < to; x++ {
		dst[x] = uint8(min((sums[4*x]+sums[4*x+1]+sums[4*x+2]+sums[4*x+3])>>2, 255))
	}
}

// cellSteps takes the lesser step to either side, which an edge between two plain surfaces does not raise.
//
//saddle:kernel uint8
func cellSteps(from, to int, dst, padded, above, below []uint8) {
	for x := from; x < to; x++ {
		own := padded[x+1]
		sum := lane.AddSat(min(lane.AbsDiff(own, padded[x]), lane.AbsDiff(own, padded[x+2])), min(lane.AbsDiff(own, above[x]), lane.AbsDiff(own, below[x])))
		dst[x] = lane.AddSat(sum, sum)
	}
}

// blurBytes is a triangle of seven taps, step apart. Dst lies blurReach steps further on than src.
//
//saddle:kernel uint16
func blurBytes(from, to int, dst, src []uint8, step int) {
	for x := from; x < to; x++ {
		sum := uint16(src[x]) + uint16(src[6*step+x]) + 2*(uint16(src[step+x])+uint16(src[5*step+x])) +
			3*(uint16(src[2*step+x])+uint16(src[4*step+x])) + 4*uint16(src[3*step+x])
		dst[x] = uint8((sum + 8) >> 4)
	}
}

// toInputs turns six channels into a network's inputs of about unit spread, under the gains of red,
// green and blue: brightness, two ratios of colours, and the textures as contrasts.
//
//saddle:kernel float32
func toInputs(from, to int, dst []float32, channels []uint8, stride int, red, green, blue float32) {
	for x := from; x < to; x++ {
		r := log2(red*float32(channels[x]) + colorFloor)
		g := log2(green*float32(channels[stride+x]) + colorFloor)
		b := log2(blue*float32(channels[2*stride+x]) + colorFloor)
		dst[x] = g - 6.5
		dst[stride+x] = 4 * (r - b)
		dst[2*stride+x] = 8*g - 4*(r+b)
		for c := range 3 {
			dst[(textureChannel+c)*stride+x] = 0.7 * (log2(0.25*green*float32(channels[(textureChannel+c)*stride+x])+textureFloor) - g + 4)
		}
	}
}

// log2 is right to 0.002, for positive numbers.
func log2(v float32) float32 {
	bits := math.Float32bits(v)
	fraction := math.Float32frombits(bits&0x7fffff|0x3f800000) - 1
	return float32(int32(bits>>23)-127) + fraction*(1.4235+fraction*(0.1656*fraction-0.5891))
}
