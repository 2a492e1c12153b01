// Package raster checks the pictures that other programs hand to Saddle. The kernels check no bounds,
// and a panic in one of their threads could not be recovered by the caller.
package raster

import (
	"errors"
	"fmt"
	"image"
	"reflect"
	"slices"

	"github.com/saddle-vision/saddle/task"
)

var errMissing = errors.New("a picture is missing")

// Check refuses a picture that is nil, empty, too large, or without the pixels that its bounds
// promise. It does not allocate for a sound *image.Gray or *image.RGBA.
func Check(pictures ...image.Image) error {
	for _, picture := range pictures {
		if err := check(picture); err != nil {
			return err
		}
	}
	return nil
}

func check(picture image.Image) error {
	if v := reflect.ValueOf(picture); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return errMissing
	}
	bounds := picture.Bounds()
	if bounds.Empty() {
		return fmt.Errorf("a picture with the bounds %v is empty", bounds)
	}
	if err := task.CheckSize(bounds.Dx(), bounds.Dy()); err != nil {
		return err
	}
	switch p := picture.(type) {
	case *image.Gray:
		return checkRows(bounds.Size(), 1, p.Stride, len(p.Pix))
	case *image.RGBA:
		return checkRows(bounds.Size(), 4, p.Stride, len(p.Pix))
	case *image.Paletted:
		if len(p.Pix) > 0 && int(slices.Max(p.Pix)) >= len(p.Palette) || slices.Contains(p.Palette, nil) {
			return errors.New("a picture has pixels whose colours are not in its palette")
		}
	}
	return touchCorners(picture, bounds)
}

func checkRows(size image.Point, channels, stride, length int) error {
	row := size.X * channels
	if stride < row || length < row || (length-row)/stride < size.Y-1 {
		return fmt.Errorf("a picture of %dx%d pixels has a Stride of %d and %d bytes in Pix, too few for %d rows of %d bytes",
			size.X, size.Y, stride, length, size.Y, row)
	}
	return nil
}

// touchCorners serves every other layout: one that holds its corners holds what lies between.
func touchCorners(picture image.Image, bounds image.Rectangle) (err error) {
	defer func() {
		if recover() != nil {
			err = fmt.Errorf("a %T of %dx%d pixels has too little data for its size", picture, bounds.Dx(), bounds.Dy())
		}
	}()
	for _, x := range [...]int{bounds.Min.X, bounds.Max.X - 1} {
		picture.At(x, bounds.Min.Y)
		picture.At(x, bounds.Max.Y-1)
	}
	return nil
}
