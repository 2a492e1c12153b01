package fastjpeg

import (
	"image"
	"slices"
	"unsafe"

	"github.com/saddle-vision/saddle/simd"
)

// lanes is the number of blocks in a batch.
const lanes = 32

// batch holds the coefficients of blocks that lie side by side, as [place in the zigzag][block].
type batch [64 * lanes]int16

var fastest = kernels(simd.Best())

// Plane is the samples of one component. It may reach beyond the picture, to the right and below.
type Plane struct {
	Pix    []uint8
	Stride int
}

// words is the plane as the kernels take it: four samples to a word, the first in the low byte.
func (p Plane) words() []uint32 {
	return unsafe.Slice((*uint32)(unsafe.Pointer(unsafe.SliceData(p.Pix))), len(p.Pix)/4)
}

// resize makes room for whole batches of blocks with the given side.
func (p *Plane) resize(blocks image.Point, side int) {
	p.Stride = (blocks.X + lanes - 1) / lanes * lanes * side
	p.Pix = slices.Grow(p.Pix[:0], p.Stride*blocks.Y*side)[:p.Stride*blocks.Y*side]
}

// Picture is decoded YCbCr of full range.
type Picture struct {
	Planes      []Plane     // luma, and Cb and Cr if they were asked for and the JPEG has them
	Subsampling image.Point // luma samples to one of chroma: 1 or 2 each way
}

// Decoder decodes one picture after another without allocating. The zero value is ready.
type Decoder struct {
	segments []Segment
	header   header
	tables   [2][4]codeTable
	reader   bitReader
	batches  [3][2]batch // for each component and each row of blocks in an MCU
	columns  [64 * lanes]int32
	blocks   []mcuBlock
	means    [3]int16 // of each component's last block, from which the next is coded
	planes   [3]Plane
}

// Open reads the header of a file, which must stay unchanged until Decode returns.
func (d *Decoder) Open(file []byte) (size image.Point, err error) {
	if len(file) < 2 || file[0] != 0xff || file[1] != StartOfImage {
		return size, ErrDamaged
	}
	d.segments, _ = AppendSegments(d.segments[:0], file)
	err = d.header.parse(d.segments)
	return d.header.size, err
}

// Decode follows a successful Open. With half, each sample is the mean of four. The picture is valid
// until the next call. At full size its samples are exactly those of libjpeg.
func (d *Decoder) Decode(color, half bool) (Picture, error) {
	h, mcus := &d.header, d.header.mcus()
	// No block takes less than two bits, so a short file cannot claim much memory.
	if !d.reader.load(h.scan) || 4*len(h.scan) < mcus.X*mcus.Y*len(h.components) {
		return Picture{}, ErrDamaged
	}
	picture, side := Picture{Planes: d.planes[:1]}, 8
	if luma := h.components[0]; color && len(h.components) > 1 {
		picture = Picture{d.planes[:], image.Pt(luma.across/h.components[1].across, luma.down/h.components[1].down)}
	}
	if half {
		side = 4
	}
	for i, c := range h.components {
		d.tables[0][c.dc].prepare(h.codes[0][c.dc], false)
		d.tables[1][c.ac].prepare(h.codes[1][c.ac], true)
		if i < len(picture.Planes) {
			d.planes[i].resize(image.Pt(mcus.X*c.across, mcus.Y*c.down), side)
		}
	}
	clear(d.batches[:])
	d.listBlocks()
	d.means = [3]int16{}
	for y, left := 0, h.interval; y < mcus.Y; y++ {
		for x := range mcus.X {
			if left == 0 && h.interval > 0 {
				if d.means, left = [3]int16{}, h.interval; !d.reader.restart() {
					return Picture{}, ErrDamaged
				}
			}
			left--
			for i := range d.blocks {
				if !d.reader.block(&d.blocks[i], uint(x)) {
					return Picture{}, ErrDamaged
				}
			}
			for i := range picture.Planes {
				if (x+1)*h.components[i].across%lanes == 0 || x+1 == mcus.X {
					d.transform(i, x, y, side)
				}
			}
		}
	}
	return picture, nil
}

// mcuBlock is one of the blocks that each MCU has.
type mcuBlock struct {
	batch          *batch
	dc, ac         *codeTable
	mean           *int16
	across, column uint
}

func (d *Decoder) listBlocks() {
	d.blocks = d.blocks[:0]
	for i, c := range d.header.components {
		for n := range c.down * c.across {
			d.blocks = append(d.blocks, mcuBlock{&d.batches[i][n/c.across], &d.tables[0][c.dc], &d.tables[1][c.ac], &d.means[i], uint(c.across), uint(n % c.across)})
		}
	}
}

// transform turns a component's batches, which end with the MCU at x and y, into samples, and clears them.
func (d *Decoder) transform(i, x, y, side int) {
	c, plane := &d.header.components[i], d.planes[i]
	for row := range c.down {
		b := &d.batches[i][row]
		dst := plane.words()[((y*c.down+row)*plane.Stride+x*c.across/lanes*lanes)*side/4:]
		fastest.inverseColumns(0, lanes, d.columns[:], b[:], d.header.steps[c.steps][:])
		if side == 8 {
			fastest.inverseRows(0, lanes, dst, plane.Stride/4, d.columns[:], 8)
		} else {
			fastest.inverseRowsHalved(0, lanes, dst, plane.Stride/4, d.columns[:], 4)
		}
		clear(b[:])
	}
}
