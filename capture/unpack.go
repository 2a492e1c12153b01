package capture

import (
	"encoding/binary"
	"image"
	"math/bits"
	"slices"
	"unsafe"
)

// yuvMatrix is BT.601 in 1/1024ths: black, the weight of luma, of Cr in red, of Cb and Cr in green,
// and of Cb in blue.
type yuvMatrix [6]int32

var (
	limitedMatrix = yuvMatrix{16, 1192, 1634, -401, -833, 2066}
	fullMatrix    = yuvMatrix{0, 1024, 1436, -352, -731, 1815}
)

// unpacker turns the bytes of raw frames into pictures.
type unpacker struct {
	grey  *image.Gray
	rgba  *image.RGBA
	rows  []uint8 // scratch for the luma and chroma of a row
	depth int     // the bits that y16 samples have been seen to use
}

// unpack returns a shot that may point into raw.
func (u *unpacker) unpack(raw []byte, l layout, color bool) shot {
	size := image.Pt(l.width, l.height)
	src := plane{raw, l.stride, l.width, l.height, l.bytes}
	u.rows = slices.Grow(u.rows[:0], 3*l.width)[:3*l.width]
	s := shot{left: src, size: size}
	switch {
	case l.bytes == 3:
		s.left = colorPlane(&u.rgba, size)
		for y := range l.height {
			addAlpha(s.left.row(y), src.row(y), l.first > 0)
		}
	case l.bits > 0:
		s.left = greyPlane(&u.grey, size)
		shift := u.sampleBits(src, l.bits) - 8
		for y := range l.height {
			fastest.narrow(0, l.width, s.left.row(y), src.row(y), shift)
		}
	case l.stretched:
		s.left = greyPlane(&u.grey, size)
		for y := range l.height {
			luma, _ := u.lumaRow(src, l, y)
			fastest.stretch(0, l.width, s.left.row(y), luma)
		}
	case l.bytes == 2:
		s.left = greyPlane(&u.grey, size)
		for y := range l.height {
			luma, _ := u.lumaRow(src, l, y)
			copy(s.left.row(y), luma)
		}
	}
	if color && l.yuv {
		s.color = colorPlane(&u.rgba, size)
		for y := range l.height {
			u.colorRow(s.color.row(y), src, l, y)
		}
	}
	return s
}

// lumaRow also returns the row's chroma, if the format has that in the same plane.
func (u *unpacker) lumaRow(src plane, l layout, y int) (luma, chroma []uint8) {
	if l.bytes == 1 {
		return src.row(y), nil
	}
	even, odd := u.rows[:l.width], u.rows[l.width:2*l.width]
	fastest.unzip(0, l.width, even, odd, src.row(y))
	if l.first > 0 {
		return odd, even
	}
	return even, odd
}

func (u *unpacker) colorRow(dst []uint8, src plane, l layout, y int) {
	pairs, rest := l.width/2, src.pix[l.height*l.stride:]
	luma, chroma := u.lumaRow(src, l, y)
	cb, cr := u.rows[2*l.width:][:pairs], u.rows[2*l.width+pairs:]
	switch l.planes {
	case 0:
		fastest.unzip(0, pairs, cb, cr, chroma)
	case 1:
		fastest.unzip(0, pairs, cb, cr, rest[y/2*l.stride:][:l.width])
	case 2:
		cb, cr = rest[y/2*(l.stride/2):][:pairs], rest[(l.height/2+y/2)*(l.stride/2):][:pairs]
	}
	matrix := &fullMatrix
	if l.limited {
		matrix = &limitedMatrix
	}
	matrix.convert(dst, luma, cb, cr)
}

// convert makes a row of RGBA from luma and from chroma of half its width.
func (m *yuvMatrix) convert(rgba, luma, cb, cr []uint8) {
	width := len(rgba) / 4
	fastest.yuvToRGBA(0, width/2, unsafe.Slice((*uint32)(unsafe.Pointer(&rgba[0])), width), luma[:width], cb[:width/2], cr[:width/2], m[:])
}

func addAlpha(dst, src []uint8, reversed bool) {
	for ; len(src) >= 3 && len(dst) >= 4; src, dst = src[3:], dst[4:] {
		pixel := uint32(src[0]) | uint32(src[1])<<8 | uint32(src[2])<<16
		if reversed {
			pixel = bits.ReverseBytes32(pixel) >> 8
		}
		binary.LittleEndian.PutUint32(dst, pixel|0xff000000)
	}
}

// sampleBits finds the depth of y16 frames, because sensors of 10, 12 and 14 bits send under that name
// too. It never goes down again, so the picture does not pump with the light.
func (u *unpacker) sampleBits(src plane, named int) int {
	const (
		step     = 7    // between the pixels that are looked at
		outliers = 5000 // one sample in so many may be a hot pixel
	)
	if named < 16 || u.depth == 16 {
		return named
	}
	var counts [17]int
	for y := range src.height {
		for row, x := src.row(y), y%step; x < src.width; x += step {
			counts[bits.Len16(binary.LittleEndian.Uint16(row[2*x:]))]++
		}
	}
	depth, spared := 16, src.width*src.height/step/outliers
	for ; depth > max(u.depth, 10); depth -= 2 {
		if spared -= counts[depth] + counts[depth-1]; spared < 0 {
			break
		}
	}
	u.depth = depth
	return depth
}
