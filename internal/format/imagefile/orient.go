package imagefile

import (
	"image"
	"image/color"
)

// Flipped mirrors a picture from left to right, from top to bottom, or both.
func Flipped(picture image.Image, mirror, upsideDown bool) image.Image {
	return turned(picture, mirror, upsideDown, false)
}

// orient turns a picture the way viewers show it by its Exif tag, so that marks painted on a copy line up.
func orient(picture image.Image, orientation int) image.Image {
	if orientation < 2 || orientation > 8 {
		return picture
	}
	return turned(picture, orientation%4 >= 2, orientation%4 == 3 || orientation%4 == 0, orientation >= 5)
}

// turned keeps 16 bits, but not alpha.
func turned(picture image.Image, mirror, flip, transpose bool) image.Image {
	if !mirror && !flip && !transpose {
		return picture
	}
	size := picture.Bounds().Size()
	width, bounds := size.X, image.Rectangle{Max: size}
	if transpose {
		bounds.Max = image.Pt(size.Y, size.X)
	}
	out, set := newColour(bounds, isDeep(picture))
	eachPixel(picture, func(at, r, g, b int) {
		x, y := at%width, at/width
		if transpose {
			x, y = y, x
		}
		if mirror {
			x = bounds.Max.X - 1 - x
		}
		if flip {
			y = bounds.Max.Y - 1 - y
		}
		set(x, y, r, g, b)
	})
	return out
}

// newColour returns an opaque picture of 8 or 16 bits, and the way to set its pixels.
func newColour(bounds image.Rectangle, deep bool) (image.Image, func(x, y, r, g, b int)) {
	if deep {
		p := image.NewRGBA64(bounds)
		return p, func(x, y, r, g, b int) { p.SetRGBA64(x, y, color.RGBA64{uint16(r), uint16(g), uint16(b), 0xffff}) }
	}
	p := image.NewRGBA(bounds)
	return p, func(x, y, r, g, b int) { p.SetRGBA(x, y, color.RGBA{uint8(r), uint8(g), uint8(b), 0xff}) }
}
