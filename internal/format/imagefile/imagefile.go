// Package imagefile reads PNG, JPEG, PGM, PPM, BMP and TIFF files, recognised by content, and
// writes pictures. Every error names the file.
package imagefile

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/task"
)

const maxFileBytes = 1 << 30

type format struct {
	name    string
	magics  []string
	endings []string
	config  func(io.Reader) (image.Config, error)
	decode  func(io.Reader) (image.Image, error)
}

var formats = []format{
	{"PNG", []string{"\x89PNG"}, []string{".png"}, png.DecodeConfig, png.Decode},
	{"JPEG", []string{"\xff\xd8"}, []string{".jpg", ".jpeg"}, jpeg.DecodeConfig, jpeg.Decode},
	{"PGM or PPM", []string{"P2", "P3", "P5", "P6"}, []string{".pgm", ".ppm", ".pnm"}, pnmConfig, decodePNM},
	{"BMP", []string{"BM"}, []string{".bmp"}, bmp.DecodeConfig, bmp.Decode},
	{"TIFF", []string{"II*\x00", "MM\x00*"}, []string{".tif", ".tiff"}, tiff.DecodeConfig, tiff.Decode},
}

// IsImageName reports whether a file name ends like one of the formats that Read knows.
func IsImageName(name string) bool {
	ending := strings.ToLower(filepath.Ext(name))
	return slices.ContainsFunc(formats, func(f format) bool { return slices.Contains(f.endings, ending) })
}

// Read returns an image with its own depth, palette and alpha.
func Read(path string) (image.Image, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s is larger than the limit of 1 GiB for an image", path)
	}
	picture, err := Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return picture, nil
}

// Decode is Read for a file in memory. A JPEG is turned upright as its Exif tag asks.
func Decode(data []byte) (image.Image, error) {
	if len(data) == 0 {
		return nil, errors.New("the file is empty")
	}
	for _, f := range formats {
		if slices.ContainsFunc(f.magics, func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }) {
			return f.read(declareAlpha(data))
		}
	}
	return nil, errors.New("not a PNG, JPEG, PGM, PPM, BMP or TIFF image; convert it to one of these")
}

func (f format) read(data []byte) (image.Image, error) {
	config, err := f.config(bytes.NewReader(data))
	if err != nil {
		return nil, f.explain(err)
	}
	if err := task.CheckSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	picture, err := f.decode(bytes.NewReader(data))
	if err != nil {
		return nil, f.explain(err)
	}
	return orient(picture, exifOrientation(data)), nil
}

func (f format) explain(err error) error {
	if errors.Is(err, bmp.ErrUnsupported) || strings.Contains(err.Error(), "unsupported") {
		return fmt.Errorf("cannot read this kind of %s (%w); convert it to PNG", f.name, err)
	}
	return fmt.Errorf("the %s is truncated or damaged (%w); copy or save it again", f.name, err)
}

// ReadGray reads an image as ToGray converts it.
func ReadGray(path string) (*image.Gray, error) {
	picture, err := Read(path)
	if err != nil {
		return nil, err
	}
	return ToGray(picture)[0], nil
}

// ReadRGBA reads an image as ToRGBA converts it.
func ReadRGBA(path string) (*image.RGBA, error) {
	picture, err := Read(path)
	if err != nil {
		return nil, err
	}
	return ToRGBA(picture), nil
}

// ReadPair reads two images of one size, on one scale of brightness.
func ReadPair(firstPath, secondPath string) (first, second *image.Gray, err error) {
	pictures, err := ReadSameSize(firstPath, secondPath)
	if err != nil {
		return nil, nil, err
	}
	pair := ToGray(pictures...)
	return pair[0], pair[1], nil
}

// ReadSameSize reads two images as they are, and refuses them if their sizes differ.
func ReadSameSize(firstPath, secondPath string) ([]image.Image, error) {
	a, err := Read(firstPath)
	if err != nil {
		return nil, err
	}
	b, err := Read(secondPath)
	if err != nil {
		return nil, err
	}
	if p, q := a.Bounds().Size(), b.Bounds().Size(); p != q {
		return nil, fmt.Errorf("the images differ in size: %s is %dx%d and %s is %dx%d; give two of one size",
			firstPath, p.X, p.Y, secondPath, q.X, q.Y)
	}
	return []image.Image{a, b}, nil
}

// CheckName refuses a path that Write cannot write, so that a command can fail before its work.
func CheckName(path string) error {
	_, err := encoder(path)
	return err
}

// Write saves a picture as PNG or JPEG, by the ending of path.
func Write(path string, picture image.Image) error {
	encode, err := encoder(path)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return encode(w, picture) })
}

// EncodePNG favours speed over size.
func EncodePNG(w io.Writer, picture image.Image) error {
	return (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, picture)
}

func encoder(path string) (func(io.Writer, image.Image) error, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		return EncodePNG, nil
	case ".jpg", ".jpeg":
		return func(w io.Writer, m image.Image) error { return jpeg.Encode(w, m, &jpeg.Options{Quality: 92}) }, nil
	}
	return nil, fmt.Errorf("cannot write a picture as %s; end the name with .png or .jpg", path)
}
