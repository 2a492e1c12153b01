// Package colormap paints maps for people to look at. Each function fills a picture of the map's
// size, made by image.NewRGBA, and allocates nothing. Pixels without a value are black.
package colormap

import (
	"encoding/binary"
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

func pack(c color.RGBA) uint32 {
	return uint32(c.R) | uint32(c.G)<<8 | uint32(c.B)<<16 | uint32(c.A)<<24
}

func set(dst *image.RGBA, i int, c color.RGBA) {
	binary.LittleEndian.PutUint32(dst.Pix[4*i:], pack(c))
}

func finite(value float32) bool { return value >= -math.MaxFloat32 && value <= math.MaxFloat32 }

// Ramp returns the colour of a share from 0 (far, blue) to 1 (near, red), clamped to that range.
func Ramp(share float32) color.RGBA {
	return ramp[level(255*share)]
}

// level rounds and clamps a place on the ramp. NaN gives 0.
func level(place float32) uint8 {
	switch {
	case place >= 255:
		return 255
	case place > 0:
		return uint8(int32(place + 0.5))
	}
	return 0
}

// Disparity paints values from low (blue) to high (red).
func Disparity(dst *image.RGBA, disparity []float32, low, high float32) {
	var colors [256]uint32
	for i := range colors {
		colors[i] = pack(ramp[i])
	}
	pix, scale := dst.Pix[:4*len(disparity)], 255/(high-low)
	for i, value := range disparity {
		c := pack(black)
		if finite(value) {
			c = colors[level((value-low)*scale)]
		}
		binary.LittleEndian.PutUint32(pix[4*i:4*i+4], c)
	}
}

// Range returns the least and greatest finite value, or zeros if there is none.
func Range(values []float32) (low, high float32) {
	low, high = math.MaxFloat32, -math.MaxFloat32
	for _, value := range values {
		if (value < low || value > high) && finite(value) {
			low, high = min(low, value), max(high, value)
		}
	}
	if low > high {
		return 0, 0
	}
	return low, high
}
