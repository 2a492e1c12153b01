package colormap

import (
	"encoding/binary"
	"image"
	"image/color"
	"math"
)

// classes steps round the hues by the golden angle, so that near numbers differ most.
var classes = func() (colors [256]color.RGBA) {
	for i := range colors {
		hue := 2.4 * float64(i+1)
		channel := func(phase float64) uint8 {
			return uint8((135 + 120*math.Cos(hue-phase)) * [...]float64{1, 0.7}[i/8%2])
		}
		colors[i] = color.RGBA{channel(0), channel(2 * math.Pi / 3), channel(4 * math.Pi / 3), 255}
	}
	return colors
}()

// Class returns the colour of a class number.
func Class(label uint8) color.RGBA { return classes[label] }

// Overlay tints a photo with the colours of its classes and outlines them. Dst may be the photo.
func Overlay(dst, photo *image.RGBA, labels []uint8) {
	const tint, evenBytes = 115, 0x00ff00ff // the first in 256ths
	width := dst.Rect.Dx()
	for y := range dst.Rect.Dy() {
		row, above := labels[y*width:][:width], labels[max(y-1, 0)*width:][:width]
		src, out := photo.Pix[y*photo.Stride:][:4*width], dst.Pix[4*y*width:][:4*width]
		for x, label := range row {
			c := pack(classes[label])
			if label == above[x] && label == row[max(x-1, 0)] {
				// Two channels at once.
				blend := func(photo, class uint32) uint32 {
					return (photo&evenBytes*(256-tint) + class&evenBytes*tint + 0x00800080) >> 8 & evenBytes
				}
				p := binary.LittleEndian.Uint32(src[4*x : 4*x+4])
				c = blend(p, c) | blend(p>>8, c>>8)<<8 | 0xff000000
			}
			binary.LittleEndian.PutUint32(out[4*x:4*x+4], c)
		}
	}
}
