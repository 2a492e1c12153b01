package capture

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/simd"
)

// Every level gives the same bytes, so there is no choice to offer.
var fastest = kernels(simd.Best())

// shaper turns pictures into frames: it splits, swaps, scales and flips.
type shaper struct {
	split              string
	swap               bool
	mirror, upsideDown bool
	scale              float64
	needsColor         bool // the left eye must have Frame.Color, even if that is grey

	unzipped  [2]*image.Gray // eyes that came interleaved
	small     *image.RGBA    // a colour eye on its way to grey
	shrinkers [2]shrinker    // for grey and for colour
}

func newShaper(o Options) shaper {
	return shaper{
		split: o.Split, swap: o.Swap && !o.paired(), scale: o.Scale, needsColor: o.Color,
		mirror: o.Flip == "horizontal" || o.Flip == "both", upsideDown: o.Flip == "vertical" || o.Flip == "both",
	}
}

// shape gives the eyes their colour too if color is set and the picture has any.
func (s *shaper) shape(dst *Frame, picture shot, color bool) error {
	left, right, err := s.eyes(picture.left, picture.right)
	if err != nil {
		return err
	}
	reduced := picture.size.X / picture.left.width
	size := image.Pt(left.width, left.height).Mul(reduced)
	if s.scale > 0 {
		size = image.Pt(scaled(size.X, s.scale), scaled(size.Y, s.scale))
	}
	var colors [2]plane
	if picture.color.pix != nil {
		colors[0], colors[1], err = s.eyes(picture.color, plane{})
	}
	kept := dst.Color
	if s.eye(&dst.Left, &dst.Color, left, colors[0], size, color); s.needsColor && dst.Color == nil {
		dst.Color = kept
		spreadGrey(colorPlane(&dst.Color, size).pix, dst.Left.Pix)
	}
	if right.pix == nil {
		dst.Right, dst.RightColor = nil, nil
	} else {
		s.eye(&dst.Right, &dst.RightColor, right, colors[1], size, color)
	}
	return err
}

func scaled(n int, scale float64) int { return max(1, int(math.Round(float64(n)*scale))) }

// eyes splits the first picture, unless there is a second.
func (s *shaper) eyes(first, second plane) (left, right plane, err error) {
	left, right = first, second
	switch {
	case second.pix != nil:
	case s.split == topBottom && first.height%2 != 0:
		err = unevenSplit(first, s.split, float64(first.width), float64(first.height)/2)
	case (s.split == sideBySide || s.split == interleaved) && first.width%2 != 0:
		err = unevenSplit(first, s.split, float64(first.width)/2, float64(first.height))
	case s.split == sideBySide:
		left.width /= 2
		right = left
		right.pix = left.pix[left.width*left.depth:]
	case s.split == topBottom:
		left.height /= 2
		right = left
		right.pix = left.pix[left.height*left.stride:]
	case s.split == interleaved && first.depth > 1:
		err = errors.New("a colour picture cannot hold eyes that are interleaved by byte; read it as raw frames, or as a camera in YUYV")
	case s.split == interleaved:
		size := image.Pt(first.width/2, first.height)
		left, right = greyPlane(&s.unzipped[0], size), greyPlane(&s.unzipped[1], size)
		for y := range size.Y {
			fastest.unzip(0, size.X, left.row(y), right.row(y), first.row(y))
		}
	}
	if right.pix != nil && s.swap {
		return right, left, err
	}
	return left, right, err
}

func unevenSplit(whole plane, split string, width, height float64) error {
	return fmt.Errorf("a %dx%d picture split %s would give eyes of %gx%g; check that the source holds both eyes", whole.width, whole.height, split, width, height)
}

// eye makes one eye in grey and, if that is wanted and the source has any, in colour. That is in src, or
// else in apart.
func (s *shaper) eye(grey **image.Gray, color **image.RGBA, src, apart plane, size image.Point, wanted bool) {
	if !wanted || src.depth == 1 && apart.pix == nil {
		*color, color = nil, &s.small
	}
	g := greyPlane(grey, size)
	if src.depth == 1 {
		if s.place(g, src); wanted && apart.pix != nil {
			s.place(colorPlane(color, size), apart)
		}
		return
	}
	if wanted || s.mirror || s.upsideDown || src.width != size.X || src.height != size.Y {
		placed := colorPlane(color, size)
		s.place(placed, src)
		src = placed
	}
	for y := range size.Y {
		fastest.luma(0, size.X, g.row(y), src.row(y))
	}
}

func spreadGrey(dst, grey []uint8) {
	for i, v := range grey {
		*(*[4]uint8)(dst[4*i:]) = [4]uint8{v, v, v, 255}
	}
}

// place copies src to dst, shrunk and flipped.
func (s *shaper) place(dst, src plane) {
	shrinks := dst.width != src.width || dst.height != src.height
	shrinker := &s.shrinkers[dst.depth/4]
	if shrinks {
		shrinker.prepare(dst, src)
	}
	for y := range dst.height {
		row := dst.row(y)
		if s.upsideDown {
			row = dst.row(dst.height - 1 - y)
		}
		if shrinks {
			shrinker.row(row, src, y)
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
