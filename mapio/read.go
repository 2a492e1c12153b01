package mapio

import (
	"image"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

// ReadPicture reads a PNG, JPEG or other common picture, which it recognises by its content.
func ReadPicture(path string) (image.Image, error) { return imagefile.Read(path) }

// ReadPair reads two pictures of one size in grey, as packages stereo and flow take them. Pictures of
// more than 8 bits are put on one scale of brightness.
func ReadPair(firstPath, secondPath string) (first, second *image.Gray, err error) {
	return imagefile.ReadPair(firstPath, secondPath)
}

// ReadColor reads a picture in opaque colour, as package segment takes it.
func ReadColor(path string) (*image.RGBA, error) { return imagefile.ReadRGBA(path) }
