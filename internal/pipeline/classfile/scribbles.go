package classfile

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/segment"
)

// ReadScribbles returns the class numbers that a file marks on a photo, 0 being no mark. The file
// holds the numbers themselves, or paint: on a copy of the photo, on a plain sheet or on a
// transparent one. For paint it also returns the colour of each class. Errors name the file.
func ReadScribbles(path string, photo *image.RGBA) (numbers *image.Gray, paints []string, err error) {
	if numbers, paints, err = readMarks(path, photo); err != nil {
		return nil, nil, err
	}
	if err := (segment.Options{Scribbles: numbers}).Check(); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return numbers, paints, nil
}

// readMarks also takes a file that marks a single class.
func readMarks(path string, photo *image.RGBA) (numbers *image.Gray, paints []string, err error) {
	picture, err := imagefile.Read(path)
	if err != nil {
		return nil, nil, err
	}
	ending := strings.ToLower(filepath.Ext(path))
	lossy := ending == ".jpg" || ending == ".jpeg"
	if numbers, paints, err = decodeScribbles(picture, photo, lossy); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return numbers, paints, nil
}

func decodeScribbles(picture image.Image, photo *image.RGBA, lossy bool) (*image.Gray, []string, error) {
	size, want := picture.Bounds().Size(), photo.Rect.Size()
	if size != want {
		return nil, nil, fmt.Errorf("the scribbles have %dx%d pixels and the image %dx%d; draw them at the image's size", size.X, size.Y, want.X, want.Y)
	}
	painted := imagefile.ToRGBA(picture)
	base := photo
	if layer, ok := picture.(interface{ Opaque() bool }); ok && !layer.Opaque() {
		base = flatten(painted, picture)
	} else if sheet := plainSheet(painted); agreement(painted, sheet) >= agreement(painted, photo) || agreement(painted, photo) < 0.5 {
		base = sheet
	}
	if base != photo {
		switch numbers := storedNumbers(picture, painted, base); {
		case numbers != nil && !lossy:
			return numbers, nil, nil
		case numbers != nil && slices.Max(numbers.Pix) <= segment.MaxClasses:
			return nil, nil, errors.New("JPEG does not keep class numbers as they were; save them as PNG")
		}
	}
	return findStrokes(painted, base, lossy)
}

// flatten makes the pixels of a layer that are mostly clear black, and returns a sheet from which
// just the others differ.
func flatten(painted *image.RGBA, layer image.Image) *image.RGBA {
	alpha, sheet := image.NewAlpha(painted.Rect), image.NewRGBA(painted.Rect)
	draw.Draw(alpha, alpha.Rect, layer, layer.Bounds().Min, draw.Src)
	solid := slices.Max(alpha.Pix) / 2
	for i, a := range alpha.Pix {
		for c := 4 * i; c < 4*i+3; c++ {
			if a > solid {
				sheet.Pix[c] = painted.Pix[c] ^ 0x80
			} else {
				painted.Pix[c] = 0
			}
		}
	}
	return sheet
}

// plainSheet is filled with the median of each channel.
func plainSheet(painted *image.RGBA) *image.RGBA {
	var counts [3]histogram
	for i := 0; i < len(painted.Pix); i += 4 {
		for c := range counts {
			counts[c][painted.Pix[i+c]]++
		}
	}
	sheet := image.NewRGBA(painted.Rect)
	median := color.RGBA{uint8(counts[0].quantile(0.5)), uint8(counts[1].quantile(0.5)), uint8(counts[2].quantile(0.5)), 255}
	draw.Draw(sheet, sheet.Rect, image.NewUniform(median), image.Point{}, draw.Src)
	return sheet
}

// agreement is the share of pixels that two pictures have in common, but for compression.
func agreement(a, b *image.RGBA) float64 {
	same, n := 0, len(a.Pix)/4
	for i := range n {
		if difference(colorAt(a, i), colorAt(b, i)) <= sameColor {
			same++
		}
	}
	return float64(same) / float64(n)
}

// storedNumbers returns the greys of a picture that has no other colours, or else the indices of one
// with a palette. It returns nil for any other, and where 0 is not what is unmarked.
func storedNumbers(picture image.Image, painted, base *image.RGBA) *image.Gray {
	numbers, grey := image.NewGray(painted.Rect), true
	for i := range numbers.Pix {
		c := colorAt(painted, i)
		numbers.Pix[i], grey = uint8(c[0]), grey && c[0] == c[1] && c[1] == c[2]
	}
	if indexed, ok := picture.(*image.Paletted); ok && !grey {
		numbers.Pix, numbers.Stride = indexed.Pix, indexed.Stride
	} else if !grey {
		return nil
	}
	var counts histogram
	for _, number := range numbers.Pix {
		counts[number]++
	}
	used := slices.DeleteFunc(slices.Clone(counts[1:]), func(n int) bool { return n == 0 })
	softRims := len(used) > segment.MaxClasses && slices.Min(used) < leastStroke
	if !softRims && (counts.quantile(0.5) == 0 || grey && base.Pix[0] <= segment.MaxClasses) {
		return numbers
	}
	return nil
}

type histogram [256]int

func (h *histogram) quantile(share float64) (value int) {
	total := 0
	for _, n := range h {
		total += n
	}
	for below := h[0]; float64(below) < share*float64(total); below += h[value] {
		value++
	}
	return value
}
