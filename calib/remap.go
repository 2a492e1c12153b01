package calib

import (
	"image"
	"image/draw"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/rig/camera"
)

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen

// remap resamples one eye's picture bilinearly, at positions rounded to 1/256 pixel.
//
// Gathers are its cost, so it first lays the picture out as columns: each pixel followed by the one
// below it. One 32-bit load then fetches all four neighbours of a position.
type remap struct {
	sources   []int32  // for each pixel, where its neighbours start in the columns; nil if none moves
	fractions []uint16 // its way to the right in the low byte, and down in the high one
	raw       image.Point
	mask      *image.Gray
	seen      int
	rectified *image.Gray
	color     *image.RGBA // with channel, made when first needed
	channel   *image.Gray
}

// columnsLen leaves four black bytes at the end, for pixels that the camera does not see.
func columnsLen(width, height int) int { return 2*width*height + 4 }

func newRemap(pair camera.Pair, eye int) *remap {
	size, raw := pair.RectifiedSize(), pair.RawSize(eye)
	bounds, pixels := image.Rectangle{Max: size}, size.X*size.Y
	m := &remap{raw: raw, mask: image.NewGray(bounds), seen: pixels}
	for i := range m.mask.Pix {
		m.mask.Pix[i] = 255
	}
	if pair.Eyes[eye].Still() && raw == size {
		return m
	}
	m.sources, m.fractions, m.rectified = make([]int32, pixels), make([]uint16, pixels), image.NewGray(bounds)
	warp := pair.Warp(eye)
	for i := range pixels {
		u, v, seen := warp.Source(float64(i%size.X), float64(i/size.X))
		if !seen {
			m.sources[i], m.mask.Pix[i] = int32(2*raw.X*raw.Y), 0
			m.seen--
			continue
		}
		x, y := int(math.Round(u*256)), int(math.Round(v*256))
		m.sources[i], m.fractions[i] = int32(2*(y>>8*raw.X+x>>8)), uint16(x&255|y&255<<8)
	}
	return m
}

func (m *remap) apply(k kernels, raw *image.Gray, columns []uint8) *image.Gray {
	if m.sources == nil {
		return raw
	}
	m.resample(k, m.rectified.Pix, raw, columns)
	return m.rectified
}

// applyColor resamples one channel after the other.
func (m *remap) applyColor(k kernels, raw *image.RGBA, columns []uint8) *image.RGBA {
	if m.sources == nil {
		return raw
	}
	if m.color == nil {
		m.color, m.channel = image.NewRGBA(m.mask.Rect), image.NewGray(image.Rectangle{Max: m.raw})
		m.channel.Pix = slices.Grow(m.channel.Pix, max(len(m.mask.Pix)-len(m.channel.Pix), 0))
		draw.Draw(m.color, m.color.Rect, image.Black, image.Point{}, draw.Src)
	}
	width := raw.Rect.Dx()
	for c := range 3 {
		for y := range raw.Rect.Dy() {
			src, dst := raw.Pix[y*raw.Stride:][:4*width], m.channel.Pix[y*width:][:width]
			for x := range dst {
				dst[x] = src[4*x+c]
			}
		}
		rectified := m.channel.Pix[:len(m.mask.Pix)]
		m.resample(k, rectified, m.channel, columns)
		for i, v := range rectified {
			m.color.Pix[4*i+c] = v
		}
	}
	return m.color
}

// resample reads all of raw before it writes, so dst may be raw's own pixels.
func (m *remap) resample(k kernels, dst []uint8, raw *image.Gray, columns []uint8) {
	width, height := raw.Rect.Dx(), raw.Rect.Dy()
	for y := range height {
		k.interleave(0, width, columns[2*y*width:][:2*width], raw.Pix[y*raw.Stride:][:width], raw.Pix[min(y+1, height-1)*raw.Stride:][:width])
	}
	clear(columns[2*width*height:][:4]) // where the other eye, if it is larger, has left pixels
	for from := 0; from < len(dst); from += m.mask.Stride {
		k.sample(from, from+m.mask.Stride, dst, columns, m.sources, m.fractions)
	}
}

//saddle:kernel uint8
func interleave(from, to int, dst, upper, lower []uint8) {
	for x := from; x < to; x++ {
		dst[2*x] = upper[x]
		dst[2*x+1] = lower[x]
	}
}

// sample blends down both columns at once, one in each half of a word, and then across.
//
//saddle:kernel uint16
func sample(from, to int, dst, columns []uint8, sources []int32, fractions []uint16) {
	for x := from; x < to; x++ {
		four := lane.Load32(columns, sources[x])
		fraction := uint32(fractions[x])
		upper, lower := four&0x00ff00ff, four>>8&0x00ff00ff
		both := upper<<8 + (lower-upper)*(fraction>>8)
		left, right := both&0xffff, both>>16
		dst[x] = uint8((left<<8 + (right-left)*(fraction&0xff) + 0x8000) >> 16)
	}
}
