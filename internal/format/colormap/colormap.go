// Package colormap paints maps for people to look at. Each function fills a picture of the map's
// size, made by image.NewRGBA, and allocates nothing. Pixels without a value are black.
package colormap

import (
	"image"
	"image/color"
	"math"
)

var black = color.RGBA{A: 255}

// ramp runs from dark blue through green and yellow to dark red, and stays clear of black.
var ramp = gradient(256, []color.RGBA{
	{52, 40, 130, 255}, {62, 110, 235, 255}, {36, 188, 230, 255}, {52, 235, 150, 255}, {160, 245, 64, 255},
	{238, 208, 56, 255}, {250, 130, 32, 255}, {212, 52, 10, 255}, {140, 12, 6, 255},
})

func gradient(size int, stops []color.RGBA) []color.RGBA {
	colors := make([]color.RGBA, size)
	for i := range colors {
		at := float32(i*(len(stops)-1)) / float32(size-1)
		stop := min(int(at), len(stops)-2)
		colors[i] = mix(stops[stop], stops[stop+1], at-float32(stop))
	}
	return colors
}

func mix(a, b color.RGBA, share float32) color.RGBA {
	channel := func(a, b uint8) uint8 { return uint8(float32(a) + share*(float32(b)-float32(a)) + 0.5) }
	return color.RGBA{channel(a.R, b.R), channel(a.G, b.G), channel(a.B, b.B), 255}
}

func set(dst *image.RGBA, i int, c color.RGBA) {
	p := dst.Pix[4*i:][:4]
	p[0], p[1], p[2], p[3] = c.R, c.G, c.B, c.A
}

func finite(value float32) bool { return value >= -math.MaxFloat32 && value <= math.MaxFloat32 }

// Ramp returns the colour of a share from 0 (far, blue) to 1 (near, red), clamped to that range.
func Ramp(share float32) color.RGBA {
	if share > 0 {
		return ramp[int(min(share, 1)*255+0.5)]
	}
	return ramp[0]
}

// Disparity paints values from low (blue) to high (red).
func Disparity(dst *image.RGBA, disparity []float32, low, high float32) {
	for i, value := range disparity {
		c := black
		if finite(value) {
			c = Ramp((value - low) / (high - low))
		}
		set(dst, i, c)
	}
}

// Range returns the least and greatest finite value, or zeros if there is none.
func Range(values []float32) (low, high float32) {
	low, high = math.MaxFloat32, -math.MaxFloat32
	for _, value := range values {
		if finite(value) {
			low, high = min(low, value), max(high, value)
		}
	}
	if low > high {
		return 0, 0
	}
	return low, high
}
