package capture

import (
	"hash/crc32"
	"image"
	"image/draw"
)

// plane is a rectangle of pixels of depth bytes: 1 for grey, 4 for RGBA. The zero value has none.
type plane struct {
	pix                          []uint8
	stride, width, height, depth int
}

func (p plane) row(y int) []uint8 { return p.pix[y*p.stride:][:p.width*p.depth] }

func (p plane) checksum(sum uint32) uint32 {
	for y := range p.height {
		sum = crc32.Update(sum, castagnoli, p.row(y))
	}
	return sum
}

func planeOf(img image.Image, scratch **image.RGBA) plane {
	size := img.Bounds().Size()
	switch img := img.(type) {
	case *image.Gray:
		return plane{img.Pix, img.Stride, size.X, size.Y, 1}
	case *image.RGBA:
		return plane{img.Pix, img.Stride, size.X, size.Y, 4}
	}
	p := colorPlane(scratch, size)
	draw.Draw(*scratch, (*scratch).Rect, img, img.Bounds().Min, draw.Src)
	return p
}

// greyPlane gives *img the size, keeping its buffer if it has that size already.
func greyPlane(img **image.Gray, size image.Point) plane {
	if bounds := (image.Rectangle{Max: size}); *img == nil || (*img).Rect != bounds {
		*img = image.NewGray(bounds)
	}
	return plane{(*img).Pix, (*img).Stride, size.X, size.Y, 1}
}

// colorPlane is greyPlane for colour.
func colorPlane(img **image.RGBA, size image.Point) plane {
	if bounds := (image.Rectangle{Max: size}); *img == nil || (*img).Rect != bounds {
		*img = image.NewRGBA(bounds)
	}
	return plane{(*img).Pix, (*img).Stride, size.X, size.Y, 4}
}
