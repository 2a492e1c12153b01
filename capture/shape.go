package capture

import (
	"fmt"
	"image"
	"image/draw"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/internal/system/worker"
	"github.com/saddle-vision/saddle/simd"
)

// Every level gives the same bytes, so there is no choice to offer.
var fastest = kernels(simd.Best())

// shaper turns pictures into frames: it splits, swaps, scales and flips.
type shaper struct {
	split              string
	swap, color        bool
	mirror, upsideDown bool
	scale              float64

	converted [2]*image.RGBA // pictures that came in another type
	small     *image.RGBA    // a colour eye on its way to grey
	shrinker  shrinker
}

// newShaper returns the shaper for the first or second source.
func newShaper(o Options, source int) shaper {
	s := shaper{
		split: o.Split, swap: o.Swap, color: o.Color, scale: o.Scale,
		mirror: o.Flip == "horizontal" || o.Flip == "both", upsideDown: o.Flip == "vertical" || o.Flip == "both",
	}
	if o.paired() {
		s.swap, s.color = false, o.Color && o.Swap == (source == 1)
	}
	return s
}

// plane is a rectangle of pixels of 1 or 4 bytes.
type plane struct {
	pix                          []uint8
	stride, width, height, depth int
}

func (p plane) row(y int) []uint8 { return p.pix[y*p.stride:][:p.width*p.depth] }

func (s *shaper) shape(dst *Frame, picture Picture) error {
	left, right, err := s.eyes(picture)
	if err != nil {
		return err
	}
	size := image.Pt(left.width, left.height)
	if s.scale > 0 {
		size = image.Pt(scaled(size.X, s.scale), scaled(size.Y, s.scale))
	}
	if right.pix != nil && s.swap {
		left, right = right, left
	}
	if s.color {
		s.colorEye(&dst.Left, &dst.Color, left, size)
	} else {
		dst.Color = nil
		s.greyEye(&dst.Left, left, size)
	}
	if right.pix == nil {
		dst.Right = nil
	} else {
		s.greyEye(&dst.Right, right, size)
	}
	return nil
}

func scaled(n int, scale float64) int { return max(1, int(math.Round(float64(n)*scale))) }

func (s *shaper) eyes(picture Picture) (left, right plane, err error) {
	size := picture.Image.Bounds().Size()
	if err := worker.CheckSize(size.X, size.Y); err != nil {
		return left, right, err
	}
	left = planeOf(picture.Image, &s.converted[0])
	switch {
	case picture.Right != nil:
		if other := picture.Right.Bounds().Size(); other != size {
			return left, right, fmt.Errorf("the left eye is %dx%d and the right %dx%d; they must be the same size", size.X, size.Y, other.X, other.Y)
		}
		right = planeOf(picture.Right, &s.converted[1])
	case s.split == sideBySide && size.X%2 == 0:
		left.width /= 2
		right = left
		right.pix = left.pix[left.width*left.depth:]
	case s.split == topBottom && size.Y%2 == 0:
		left.height /= 2
		right = left
		right.pix = left.pix[left.height*left.stride:]
	case s.split == sideBySide:
		err = unevenSplit(size, s.split, float64(size.X)/2, float64(size.Y))
	case s.split == topBottom:
		err = unevenSplit(size, s.split, float64(size.X), float64(size.Y)/2)
	}
	return left, right, err
}

func unevenSplit(size image.Point, split string, width, height float64) error {
	return fmt.Errorf("a %dx%d picture split %s would give eyes of %gx%g; check that the source holds both eyes", size.X, size.Y, split, width, height)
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

func (s *shaper) greyEye(grey **image.Gray, src plane, size image.Point) {
	if src.depth == 4 {
		s.colorEye(grey, &s.small, src, size)
		return
	}
	s.place(greyPlane(grey, size), src)
}

func (s *shaper) colorEye(grey **image.Gray, color **image.RGBA, src plane, size image.Point) {
	g, c := greyPlane(grey, size), colorPlane(color, size)
	if src.depth == 4 {
		s.place(c, src)
		for y := range size.Y {
			fastest.luma(0, size.X, g.row(y), c.row(y))
		}
		return
	}
	s.place(g, src)
	for i, v := range g.pix {
		*(*[4]uint8)(c.pix[4*i:]) = [4]uint8{v, v, v, 255}
	}
}

// place copies src to dst, shrunk and flipped.
func (s *shaper) place(dst, src plane) {
	shrinks := dst.width != src.width || dst.height != src.height
	if shrinks {
		s.shrinker.prepare(dst, src)
	}
	for y := range dst.height {
		row := dst.row(y)
		if s.upsideDown {
			row = dst.row(dst.height - 1 - y)
		}
		if shrinks {
			s.shrinker.row(row, src, y)
		} else {
			copy(row, src.row(y))
		}
		if s.mirror {
			mirror(row, dst.depth)
		}
	}
}

func mirror(row []uint8, depth int) {
	if depth == 1 {
		slices.Reverse(row)
		return
	}
	for i, j := 0, len(row)-4; i < j; i, j = i+4, j-4 {
		a, b := (*[4]uint8)(row[i:]), (*[4]uint8)(row[j:])
		*a, *b = *b, *a
	}
}
