package segment

import (
	"errors"
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/internal/format/raster"
)

func checkPicture(picture *image.RGBA) error {
	if picture == nil {
		return errors.New("there is no image to segment")
	}
	return raster.Check(picture)
}

func checkScribbles(scribbles *image.Gray) error {
	if scribbles == nil {
		return errors.New("there are no scribbles")
	}
	if err := raster.Check(scribbles); err != nil {
		return fmt.Errorf("the scribbles: %w", err)
	}
	return nil
}
