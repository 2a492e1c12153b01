package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

func (o Options) folderSource(folder string) (Source, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return Source{}, err
	}
	var paths []string
	for _, entry := range entries {
		if !entry.IsDir() {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return o.imageSource(paths)
}

func (o Options) patternSource(pattern string) (Source, error) {
	paths, err := filepath.Glob(pattern)
	if err != nil {
		return Source{}, err
	}
	return o.imageSource(paths)
}

// imageSource reads the images among paths, in the order of their names and numbers.
func (o Options) imageSource(paths []string) (Source, error) {
	if paths = imagefile.Sequence(paths); len(paths) == 0 {
		return Source{}, errors.New("no " + imagefile.Kinds + " file is there; name the folder that holds the images themselves")
	}
	open := func(context.Context, bool) (grabber, error) { return &imageGrabber{paths: paths}, nil }
	return Source{open: open, length: len(paths)}, nil
}

type imageGrabber struct {
	paths   []string // those still to come
	current string
	size    image.Point
}

func (g *imageGrabber) grab() (arrival, error) {
	if len(g.paths) == 0 {
		return arrival{}, io.EOF
	}
	g.current, g.paths = g.paths[0], g.paths[1:]
	return arrival{mode: "images"}, nil
}

func (g *imageGrabber) retrieve(color bool) (s shot, err error) {
	var picture Picture
	if color {
		picture.Image, err = imagefile.ReadRGBA(g.current)
	} else {
		picture.Image, err = imagefile.ReadGray(g.current)
	}
	if err != nil {
		return s, err
	}
	size := picture.Image.Bounds().Size()
	if g.size = cmp.Or(g.size, size); size != g.size {
		return s, fmt.Errorf("%s is %dx%d but the images before it are %dx%d; all must be the same size",
			filepath.Base(g.current), size.X, size.Y, g.size.X, g.size.Y)
	}
	return shotOf(picture, new([2]*image.RGBA))
}

func (*imageGrabber) close() {}
