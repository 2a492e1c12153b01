package imagefile

import (
	"image"
	"image/color"
)

// ToGray converts images to 8-bit luma, ignoring alpha. Those of 16 bits share one scale, the
// finest that holds their values, so 10- or 12-bit data, a thermal camera's narrow band and a dark
// scene with lamps keep their detail. An image that is grey already is returned itself.
func ToGray(pictures ...image.Image) []*image.Gray {
	grays, deep := make([]*image.Gray, len(pictures)), newHistogram(pictures...).detailed()
	for i, picture := range pictures {
		if gray, ok := picture.(*image.Gray); ok && gray.Rect.Min == (image.Point{}) && gray.Stride == gray.Rect.Dx() {
			grays[i] = gray
			continue
		}
		grays[i] = image.NewGray(image.Rectangle{Max: picture.Bounds().Size()})
		pix, level := grays[i].Pix, deep.of(picture)
		eachPixel(picture, func(at, r, g, b int) {
			pix[at] = uint8((9798*int(level[r]) + 19235*int(level[g]) + 3735*int(level[b]) + 1<<14) >> 15)
		})
	}
	return grays
}

// ToRGBA converts an image to opaque 8-bit colour, ignoring alpha. A 16-bit image is taken to hold
// 8, 10, 12, 14 or 16 bits, whichever is the least that fits.
func ToRGBA(picture image.Image) *image.RGBA {
	level := newHistogram(picture).faithful().of(picture)
	out := image.NewRGBA(image.Rectangle{Max: picture.Bounds().Size()})
	eachPixel(picture, func(at, r, g, b int) {
		p := out.Pix[4*at:][:4]
		p[0], p[1], p[2], p[3] = level[r], level[g], level[b], 255
	})
	return out
}

// eachPixel visits the colours in reading order: in 16 bits if the picture is deep, else in 8.
func eachPixel(picture image.Image, visit func(at, r, g, b int)) {
	colorAt, bounds, at := sampler(picture), picture.Bounds(), 0
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		for x := bounds.Min.X; x < bounds.Max.X; x++ {
			r, g, b := colorAt(x, y)
			visit(at, int(r), int(g), int(b))
			at++
		}
	}
}

func sampler(picture image.Image) func(x, y int) (r, g, b uint16) {
	switch p := picture.(type) {
	case *image.NRGBA:
		return func(x, y int) (r, g, b uint16) { c := p.NRGBAAt(x, y); return uint16(c.R), uint16(c.G), uint16(c.B) }
	case *image.NRGBA64:
		return func(x, y int) (r, g, b uint16) { c := p.NRGBA64At(x, y); return c.R, c.G, c.B }
	case *image.Paletted:
		var palette [256]color.NRGBA
		for i, c := range p.Palette[:min(len(p.Palette), len(palette))] {
			palette[i], _ = color.NRGBAModel.Convert(c).(color.NRGBA)
		}
		return func(x, y int) (r, g, b uint16) {
			c := palette[p.ColorIndexAt(x, y)]
			return uint16(c.R), uint16(c.G), uint16(c.B)
		}
	case image.RGBA64Image:
		shift := 8
		if isDeep(p) {
			shift = 0
		}
		return func(x, y int) (r, g, b uint16) {
			c := p.RGBA64At(x, y)
			return c.R >> shift, c.G >> shift, c.B >> shift
		}
	}
	return func(x, y int) (uint16, uint16, uint16) {
		r, g, b, _ := picture.At(x, y).RGBA()
		return uint16(r >> 8), uint16(g >> 8), uint16(b >> 8)
	}
}
