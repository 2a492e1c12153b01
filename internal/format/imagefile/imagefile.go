// Package imagefile reads PNG, JPEG, MPO, WebP, TIFF, BMP, GIF, PGM and PPM files, recognised by
// content, and writes pictures. Every error names the file.
package imagefile

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/image/bmp"
	"golang.org/x/image/webp"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/internal/format/fastjpeg"
	"github.com/saddle-vision/saddle/internal/format/fastpng"
	"github.com/saddle-vision/saddle/task"
)

const maxFileBytes = 1 << 30

// Kinds names the formats for a message.
const Kinds = "PNG, JPEG, WebP, TIFF, BMP, GIF, PGM or PPM"

type format struct {
	name    string
	magic   *regexp.Regexp // matches the first bytes, each taken as a character
	endings []string
	size    func([]byte) (image.Point, error)
	decode  func([]byte) (image.Image, error)
}

var formats = []format{
	{"PNG", regexp.MustCompile(`^\x89PNG`), []string{".png"}, sizeBy(png.DecodeConfig), decodeBy(png.Decode)},
	{"JPEG", regexp.MustCompile(`^\xff\xd8`), []string{".jpg", ".jpeg", ".jfif", ".mpo"}, sizeBy(jpeg.DecodeConfig), decodeJPEG},
	{"WebP", regexp.MustCompile(`(?s)^RIFF....WEBP`), []string{".webp"}, sizeBy(webp.DecodeConfig), decodeWebP},
	{"TIFF", regexp.MustCompile(`^(II[*+]\x00|MM\x00[*+])`), []string{".tif", ".tiff"}, tiffSize, decodeTIFF},
	{"BMP", regexp.MustCompile(`^BM`), []string{".bmp"}, sizeBy(bmp.DecodeConfig), decodeBy(bmp.Decode)},
	{"GIF", regexp.MustCompile(`^GIF8`), nil, sizeBy(gif.DecodeConfig), decodeBy(gif.Decode)}, // by name it is a video
	{"PGM or PPM", regexp.MustCompile(`^P[2356]`), []string{".pgm", ".ppm", ".pnm"}, sizeBy(pnmConfig), decodeBy(decodePNM)},
}

const magicBytes = 12

func formatOf(data []byte) (format, bool) {
	var start []rune
	for _, b := range data[:min(len(data), magicBytes)] {
		start = append(start, rune(b))
	}
	i := slices.IndexFunc(formats, func(f format) bool { return f.magic.MatchString(string(start)) })
	return formats[max(i, 0)], i >= 0
}

func sizeBy(config func(io.Reader) (image.Config, error)) func([]byte) (image.Point, error) {
	return func(data []byte) (image.Point, error) {
		c, err := config(bytes.NewReader(data))
		return image.Pt(c.Width, c.Height), err
	}
}

func decodeBy(decode func(io.Reader) (image.Image, error)) func([]byte) (image.Image, error) {
	return func(data []byte) (image.Image, error) { return decode(bytes.NewReader(data)) }
}

// IsImageFile reports whether a file begins like a picture, whatever its name. Motion JPEG does too.
func IsImageFile(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, magicBytes))
	_, ok := formatOf(start)
	return ok
}

// IsImageName reports whether a file name ends like one of the formats that Read knows.
func IsImageName(name string) bool {
	ending := strings.ToLower(filepath.Ext(name))
	return slices.ContainsFunc(formats, func(f format) bool { return slices.Contains(f.endings, ending) })
}

// Read returns an image with its own depth, palette and alpha.
func Read(path string) (image.Image, error) {
	picture, _, err := read(path)
	return picture, err
}

// ReadViews returns both eyes of an MPO file, the left first, and the one picture of any other file.
func ReadViews(path string) ([]image.Image, error) {
	first, data, err := read(path)
	if err != nil {
		return nil, err
	}
	if data = secondJPEG(data); data == nil {
		return []image.Image{first}, nil
	}
	second, err := Decode(data)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s, second picture: %w", path, err)
	case second.Bounds() != first.Bounds(): // a thumbnail or a gain map
		return []image.Image{first}, nil
	}
	return []image.Image{first, second}, nil
}

func read(path string) (picture image.Image, data []byte, err error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, nil, err
	}
	defer file.Close()
	if data, err = io.ReadAll(io.LimitReader(file, maxFileBytes+1)); err != nil {
		return nil, nil, err
	}
	if len(data) > maxFileBytes {
		return nil, nil, fmt.Errorf("%s is larger than the limit of 1 GiB for an image", path)
	}
	if picture, err = Decode(data); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", path, err)
	}
	return picture, data, nil
}

// Decode is Read for a file in memory. A JPEG or TIFF is turned upright as its orientation tag asks.
func Decode(data []byte) (image.Image, error) {
	f, known := formatOf(data)
	switch {
	case len(data) == 0:
		return nil, errors.New("the file is empty")
	case bytes.HasPrefix(data, []byte("version https://git-lfs")):
		return nil, errors.New(`this is only Git LFS's pointer to the picture; fetch it with "git lfs pull"`)
	case !known:
		return nil, errors.New("not a " + Kinds + " image; convert it to one of these")
	}
	size, err := f.size(data)
	if err != nil {
		return nil, f.explain(err)
	}
	if err := task.CheckSize(size.X, size.Y); err != nil {
		return nil, err
	}
	picture, err := f.decode(data)
	if err != nil {
		return nil, f.explain(err)
	}
	return picture, nil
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
	return fastpng.Encode(w, picture)
}

func encoder(path string) (func(io.Writer, image.Image) error, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		return EncodePNG, nil
	case ".jpg", ".jpeg":
		return func(w io.Writer, m image.Image) error { return fastjpeg.Encode(w, m, 92) }, nil
	}
	return nil, fmt.Errorf("cannot write a picture as %s; end the name with .png or .jpg", path)
}
