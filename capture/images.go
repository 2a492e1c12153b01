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
	"regexp"
	"slices"
	"strings"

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
	paths = slices.DeleteFunc(paths, func(path string) bool {
		return !imagefile.IsImageName(path) || strings.HasPrefix(filepath.Base(path), ".")
	})
	if len(paths) == 0 {
		return Source{}, errors.New("no PNG, JPEG, PGM, PPM, BMP or TIFF file is there; name the folder that holds the images themselves")
	}
	keys := make(map[string]string, len(paths))
	for _, path := range paths {
		keys[path] = naturalKey(path)
	}
	slices.SortFunc(paths, func(a, b string) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), cmp.Compare(a, b)) })
	open := func(context.Context, bool) (grabber, error) { return &imageGrabber{paths: paths}, nil }
	return Source{open: open, length: len(paths)}, nil
}

var number = regexp.MustCompile(`\.?[0-9]+`)

// naturalKey sorts "2.png" before "10.png", and the time "7.25" before "7.5".
func naturalKey(path string) string {
	path = strings.ToLower(path)
	var key strings.Builder
	done := 0
	for _, at := range number.FindAllStringIndex(path, -1) {
		key.WriteString(path[done:at[0]])
		digits := path[at[0]:at[1]]
		if fraction := digits[0] == '.' && at[0] == done && done > 0; fraction {
			key.WriteString(":" + digits[1:]) // after the dot of an ending
		} else {
			fmt.Fprintf(&key, "%032s", strings.TrimPrefix(digits, "."))
		}
		done = at[1]
	}
	return key.String() + path[done:]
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
