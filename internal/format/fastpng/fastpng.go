// Package fastpng writes maps and previews as PNG, several times as fast as package image/png. That
// tries five filters on each row, a byte at a time; this uses one, as a kernel.
package fastpng

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"
	"io"
	"slices"
	"sync"

	"github.com/klauspost/compress/zlib"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/simd"
)

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen

var fastest = kernels(simd.Best())

// Numbers of the PNG specification.
const (
	signature       = "\x89PNG\r\n\x1a\n"
	grey, truecolor = 0, 2
	paethFilter     = 4
)

// raster is a picture's memory, and what becomes of it in the file.
type raster struct {
	pix        []uint8
	stride     int
	depth      uint8 // bits of a sample
	colorType  uint8
	pixelBytes int // in the file
}

func rasterOf(picture image.Image) (_ raster, ok bool) {
	switch p := picture.(type) {
	case *image.Gray:
		return raster{p.Pix, p.Stride, 8, grey, 1}, true
	case *image.Gray16:
		return raster{p.Pix, p.Stride, 16, grey, 2}, true
	case *image.RGBA:
		return raster{p.Pix, p.Stride, 8, truecolor, 3}, p.Opaque()
	case *image.RGBA64:
		return raster{p.Pix, p.Stride, 16, truecolor, 6}, p.Opaque()
	}
	return raster{}, false
}

// load copies a row, without its alpha. It may write up to two bytes beyond the row, within dst's capacity.
func (r raster) load(dst []uint8, y int) {
	switch src, room := r.pix[y*r.stride:], dst[:len(dst)+2]; r.pixelBytes {
	case 3:
		for x := range len(dst) / 3 {
			*(*[4]uint8)(room[3*x:]) = [4]uint8(src[4*x:])
		}
	case 6:
		for x := range len(dst) / 6 {
			*(*[8]uint8)(room[6*x:]) = [8]uint8(src[8*x:])
		}
	default:
		copy(dst, src)
	}
}

var compressors = sync.Pool{New: func() any {
	compressor, _ := zlib.NewWriterLevel(nil, zlib.BestSpeed) // the level is valid
	return compressor
}}

// Encode writes a picture with the samples and the colour type that png.Encode would give it.
func Encode(w io.Writer, picture image.Image) error {
	r, ok := rasterOf(picture)
	size := picture.Bounds().Size()
	if !ok || picture.Bounds().Empty() {
		return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, picture)
	}
	header := binary.BigEndian.AppendUint64(nil, uint64(size.X)<<32|uint64(size.Y))
	header = append(header, r.depth, r.colorType, 0, 0, 0)
	if _, err := w.Write(appendChunk([]byte(signature), "IHDR", header)); err != nil {
		return err
	}
	var data bytes.Buffer
	compressor := compressors.Get().(*zlib.Writer)
	defer compressors.Put(compressor)
	compressor.Reset(&data)
	// Each row has a pixel of zeros before it.
	n, left := size.X*r.pixelBytes, r.pixelBytes
	above, row, filtered := make([]uint8, left+n+2), make([]uint8, left+n+2), make([]uint8, 1+n)
	filtered[0] = paethFilter
	for y := range size.Y {
		r.load(row[left:left+n], y)
		fastest.paeth(0, n, filtered[1:], row, above, left)
		_, _ = compressor.Write(filtered) // a buffer cannot fail
		above, row = row, above
	}
	_ = compressor.Close()
	_, err := w.Write(appendChunk(appendChunk(nil, "IDAT", data.Bytes()), "IEND", nil))
	return err
}

func appendChunk(dst []byte, kind string, data []byte) []byte {
	dst = binary.BigEndian.AppendUint32(slices.Grow(dst, len(data)+24), uint32(len(data)))
	start := len(dst)
	dst = append(append(dst, kind...), data...)
	return binary.BigEndian.AppendUint32(dst, crc32.ChecksumIEEE(dst[start:]))
}

// paeth subtracts from each byte the one of its left, upper and upper left neighbours that is nearest to
// their plane. Both rows begin with a pixel of so many bytes that is not coded.
//
//saddle:kernel int16
func paeth(from, to int, dst, row, above []uint8, pixel int) {
	for x := from; x < to; x++ {
		left, up, corner := int16(row[x]), int16(above[pixel+x]), int16(above[x])
		toLeft, toUp, toCorner := lane.Abs(up-corner), lane.Abs(left-corner), lane.Abs(left+up-corner-corner)
		nearest := corner
		if toUp <= toCorner {
			nearest = up
		}
		if toLeft <= min(toUp, toCorner) {
			nearest = left
		}
		dst[x] = uint8(int16(row[pixel+x]) - nearest)
	}
}
