package fastjpeg

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/jpeg"
	"io"
	"math"
	"math/bits"
	"slices"
	"sync"
)

// encoder holds the memory for one picture.
type encoder struct {
	header      header
	reciprocals [3][64]float32 // of each component's steps
	codes       [2][2][256]code
	strips      [3]Plane // a row of MCUs
	pixels      [2]Plane // two rows of RGBA, as wide as the strips
	rows        [64 * lanes]float32
	batches     [3][2]markedBatch
	writer      bitWriter
	scan        []byte
}

// markedBatch has for each half of a block a bit for each that is not zero.
type markedBatch struct {
	batch
	marks [2][lanes]uint32
}

type code struct{ bits, length uint16 }

var encoders = sync.Pool{New: func() any { return new(encoder) }}

// Encode writes what jpeg.Encode would, but for rounding. It is fast for *image.Gray and *image.RGBA.
func Encode(w io.Writer, picture image.Image, quality int) error {
	var like image.Image
	switch picture.(type) {
	case *image.Gray:
		like = image.NewGray(image.Rect(0, 0, 1, 1))
	case *image.RGBA:
		like = image.NewRGBA(image.Rect(0, 0, 1, 1))
	}
	size := picture.Bounds().Size()
	if like == nil || min(size.X, size.Y) < 1 || max(size.X, size.Y) > math.MaxUint16 {
		return jpeg.Encode(w, picture, &jpeg.Options{Quality: quality})
	}
	segments := standardHeader(like, quality)
	binary.BigEndian.PutUint32(find(segments, BaselineFrame).Body[1:], uint32(size.Y)<<16|uint32(size.X))
	e := encoders.Get().(*encoder)
	defer encoders.Put(e)
	if err := e.prepare(segments); err != nil {
		return err
	}
	var means [3]int16
	for y := range e.header.mcus().Y {
		e.loadStrips(picture, y)
		e.writeStrips(&means)
	}
	e.scan = e.writer.finish(e.scan[:0])
	find(segments, StartOfScan).Data = e.scan
	_, err := Join(segments).WriteTo(w)
	return err
}

func (e *encoder) prepare(segments []Segment) error {
	h := &e.header
	if err := h.parse(segments); err != nil {
		return err
	}
	for i, c := range h.components {
		e.strips[i].resize(image.Pt(h.mcus().X*c.across, c.down), 8)
		for place, step := range h.steps[c.steps] {
			e.reciprocals[i][place] = 1 / float32(step)
		}
		for class, number := range [...]uint8{c.dc, c.ac} {
			h.codes[class][number].each(func(symbol uint8, bits uint32, length int) {
				e.codes[class][number][symbol] = code{uint16(bits), uint16(length)}
			})
		}
	}
	e.writer = bitWriter{data: e.writer.data[:0]}
	return nil
}

// loadStrips converts a row of MCUs. Beyond the picture its last row and column are repeated.
func (e *encoder) loadStrips(picture image.Image, y int) {
	size, luma := e.header.size, e.strips[0]
	width := 8 * e.header.components[0].across * e.header.mcus().X
	switch p := picture.(type) {
	case *image.Gray:
		for row := range 8 {
			extend(luma.Pix[row*luma.Stride:][:width], p.Pix[min(8*y+row, size.Y-1)*p.Stride:][:size.X], 1)
		}
	case *image.RGBA:
		for row := range 8 {
			for i := range e.pixels {
				e.pixels[i].Pix = slices.Grow(e.pixels[i].Pix[:0], 4*width)[:4*width]
				extend(e.pixels[i].Pix, p.Pix[min(16*y+2*row+i, size.Y-1)*p.Stride:][:4*size.X], 4)
			}
			chroma := row * e.strips[1].Stride
			fastest.toYCbCr(0, width/2, luma.Pix[2*row*luma.Stride:], luma.Pix[(2*row+1)*luma.Stride:],
				e.strips[1].Pix[chroma:], e.strips[2].Pix[chroma:], e.pixels[0].words(), e.pixels[1].words())
		}
	}
}

// extend copies a row of pixels of so many bytes, and repeats the last.
func extend(dst, src []uint8, bytes int) {
	for i := copy(dst, src); i < len(dst); i++ {
		dst[i] = dst[i-bytes]
	}
}

func (e *encoder) writeStrips(means *[3]int16) {
	for x := range e.header.mcus().X {
		for i, c := range e.header.components {
			first := x * c.across
			for row := range c.down {
				b := &e.batches[i][row]
				if first%lanes == 0 {
					e.transform(b, i, row, first)
				}
				for column := range c.across {
					e.writer.block(b, (first+column)%lanes, &e.codes[0][c.dc], &e.codes[1][c.ac], &means[i])
				}
			}
		}
	}
}

// transform makes the batch that begins at a block of a component's strip.
func (e *encoder) transform(dst *markedBatch, i, row, column int) {
	strip := e.strips[i]
	fastest.forwardRows(0, lanes, e.rows[:], strip.words()[2*(row*strip.Stride+column):], strip.Stride/4, 8)
	fastest.forwardColumns(0, lanes, dst.batch[:], e.rows[:], e.reciprocals[i][:])
	for half := range dst.marks {
		fastest.markNonzero(0, lanes, dst.marks[half][:], dst.batch[half*32*lanes:], 32)
	}
}

// bitWriter makes a scan without its stuffed bytes.
type bitWriter struct {
	data    []byte
	pending uint64 // in its lowest bits
	count   uint
}

// put writes a code and a value of size bits.
func (w *bitWriter) put(c code, value int32, size uint) {
	value += value >> 31 // negative values are stored less one
	w.pending = (w.pending<<(c.length&63)|uint64(c.bits))<<(size&63) | uint64(value)&(1<<(size&63)-1)
	if w.count += uint(c.length) + size; w.count >= 32 {
		w.count -= 32
		w.data = binary.BigEndian.AppendUint32(w.data, uint32(w.pending>>(w.count&63)))
	}
}

// block codes one lane of a batch, by section F.1.2.
func (w *bitWriter) block(b *markedBatch, lane int, dc, ac *[256]code, mean *int16) {
	sizeOf := func(value int32) uint { return uint(bits.Len32(uint32(max(value, -value)))) }
	change := int32(b.batch[lane] - *mean)
	*mean = b.batch[lane]
	w.put(dc[sizeOf(change)], change, sizeOf(change))
	last := 0
	for marks := (uint64(b.marks[1][lane])<<32 | uint64(b.marks[0][lane])) &^ 1; marks != 0; marks &= marks - 1 {
		k := bits.TrailingZeros64(marks)
		zeros, value := uint(k-last-1), int32(b.batch[k*lanes+lane])
		for ; zeros >= 16; zeros -= 16 {
			w.put(ac[sixteenZeros], 0, 0)
		}
		w.put(ac[uint8(zeros<<4|sizeOf(value))], value, sizeOf(value))
		last = k
	}
	if last < 63 {
		w.put(ac[0], 0, 0)
	}
}

// finish fills the last byte with ones, and appends the scan with a zero after each byte 0xff.
func (w *bitWriter) finish(dst []byte) []byte {
	w.put(code{}, 0x7f, -w.count%8)
	for ; w.count > 0; w.count -= 8 {
		w.data = append(w.data, byte(w.pending>>(w.count-8)))
	}
	for part := range bytes.SplitSeq(w.data, []byte{0xff}) {
		dst = append(append(dst, part...), 0xff, 0)
	}
	return dst[:len(dst)-2]
}
