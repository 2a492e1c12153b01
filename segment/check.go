package segment

import (
	"errors"
	"fmt"
	"image"
)

func checkPicture(picture *image.RGBA) error {
	if picture == nil {
		return errors.New("there is no image to segment")
	}
	return checkPixels("image", picture.Rect, len(picture.Pix), picture.Stride, 4)
}

func checkScribbles(scribbles *image.Gray) error {
	if scribbles == nil {
		return errors.New("there are no scribbles")
	}
	return checkPixels("scribbles", scribbles.Rect, len(scribbles.Pix), scribbles.Stride, 1)
}

func checkPixels(what string, r image.Rectangle, length, stride, depth int) error {
	if r.Empty() || stride/depth < r.Dx() || length/depth < r.Dx() || (length-depth*r.Dx())/stride < r.Dy()-1 {
		return fmt.Errorf("the %s has %d bytes in rows of %d, which is too few for %dx%d pixels", what, length, stride, r.Dx(), r.Dy())
	}
	return nil
}
