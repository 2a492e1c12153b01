package imagefile

import (
	"image"
	"image/color"
	"math/bits"
)

// ToGray converts images to 8-bit luma, ignoring alpha. Those of 16 bits share one scale, the
// finest that holds their values, so 10- or 12-bit data and a thermal camera's narrow band keep
// their detail. An image that is grey already is returned itself.
func ToGray(pictures ...image.Image) []*image.Gray {
	grays := make([]*image.Gray, len(pictures))
	low, high := usedRange(pictures)
	offset, depth := 0, bits.Len(uint(high))
	if band := bits.Len(uint(high - low)); high > 255 && high > low && band <= depth-2 {
		offset, depth = low, band
	}
	for i, picture := range pictures {
		if gray, ok := picture.(*image.Gray); ok && gray.Rect.Min == (image.Point{}) && gray.Stride == gray.Rect.Dx() {
			grays[i] = gray
			continue
		}
		grays[i] = image.NewGray(image.Rectangle{Max: picture.Bounds().Size()})
		pix, narrow := grays[i].Pix, narrowing(picture, offset, depth)
		eachPixel(picture, func(at, r, g, b int) {
			pix[at] = uint8((9798*narrow.apply(r) + 19235*narrow.apply(g) + 3735*narrow.apply(b) + 1<<14) >> 15)
		})
	}
	return grays
}

// ToRGBA converts an image to opaque 8-bit colour, ignoring alpha. A 16-bit image is taken to hold
// 8, 10, 12, 14 or 16 bits, whichever is the least that fits.
func ToRGBA(picture image.Image) *image.RGBA {
	_, high := usedRange([]image.Image{picture})
	narrow := narrowing(picture, 0, (bits.Len(uint(high))+1)&^1)
	out := image.NewRGBA(image.Rectangle{Max: picture.Bounds().Size()})
	eachPixel(picture, func(at, r, g, b int) {
		p := out.Pix[4*at:][:4]
		p[0], p[1], p[2], p[3] = uint8(narrow.apply(r)), uint8(narrow.apply(g)), uint8(narrow.apply(b)), 255
	})
	return out
}

// window maps samples to 8 bits.
type window struct{ offset, shift int }

func (w window) apply(sample int) int { return min(max(sample-w.offset, 0)>>w.shift, 255) }

func narrowing(picture image.Image, offset, depth int) window {
	if !isDeep(picture) {
		return window{}
	}
	return window{offset, max(depth-8, 0)}
}

func isDeep(picture image.Image) bool {
	switch picture.(type) {
	case *image.Gray16, *image.RGBA64, *image.NRGBA64:
		return true
	}
	return false
}

// usedRange spans the samples of the 16-bit pictures, but for a few hot or dead pixels.
func usedRange(pictures []image.Image) (low, high int) {
	var histogram []int
	total := 0
	for _, picture := range pictures {
		if !isDeep(picture) {
			continue
		}
		if histogram == nil {
			histogram = make([]int, 1<<16)
		}
		eachPixel(picture, func(_, r, g, b int) {
			histogram[r]++
			histogram[g]++
			histogram[b]++
			total += 3
		})
	}
	outliers, below := total/5000, 0
	for sample, count := range histogram {
		if below <= outliers {
			low = sample
		}
		if below < total-outliers {
			high = sample
		}
		below += count
	}
	return low, high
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
