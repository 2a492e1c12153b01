package colormap

import (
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
	width := dst.Rect.Dx()
	for i, label := range labels {
		x, y := i%width, i/width
		share := float32(0.45)
		if x > 0 && labels[i-1] != label || y > 0 && labels[i-width] != label {
			share = 1
		}
		set(dst, i, mix(photo.RGBAAt(photo.Rect.Min.X+x, photo.Rect.Min.Y+y), classes[label], share))
	}
}
