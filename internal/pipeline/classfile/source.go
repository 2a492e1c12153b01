// Package classfile reads what users say about the classes of a segmentation, on the command line
// or in the daemon's settings, and writes models and regions.
package classfile

import (
	"fmt"
	"image"
	"image/color"
	"strconv"
	"strings"
	"time"

	"golang.org/x/image/colornames"

	"github.com/saddle-vision/saddle/internal/format/metric"
	"github.com/saddle-vision/saddle/internal/format/npy"
	"github.com/saddle-vision/saddle/segment"
)

// Source is [segment.Options] as users give them, with paths in the place of data.
type Source struct {
	Classes    int
	Colors     []string
	Model      string
	Change     bool
	Fade       time.Duration
	Other      string
	Names      []string
	Metric     string
	Smoothness float64

	Learned           *segment.Model // stands in for the file of a Model
	Scribbles, Scores string
	Photo             *image.RGBA // that Scribbles or Scores belong to
}

// Options reads the files and checks that all fits together.
func (s Source) Options() (opts segment.Options, err error) {
	opts = segment.Options{Classes: s.Classes, Names: s.Names, Other: s.Other, Change: s.Change, Fade: s.Fade, Model: s.Learned, Smoothness: s.Smoothness}
	if opts.Colors, err = parseColors(s.Colors); err != nil {
		return opts, err
	}
	if s.Model != "" {
		if opts.Model, err = readModel(s.Model); err != nil {
			return opts, err
		}
	}
	if s.Scores != "" {
		if opts.Scores, err = readScores(s.Scores, s.Photo.Rect.Size()); err != nil {
			return opts, err
		}
	}
	if s.Scribbles != "" {
		var paints []string
		if opts.Scribbles, paints, err = ReadScribbles(s.Scribbles, s.Photo); err != nil {
			return opts, err
		}
		if len(opts.Names) == 0 {
			opts.Names = paints
		}
	}
	if err = opts.Check(); err != nil || s.Metric == "" {
		return opts, err
	}
	if opts.Metric, err = metric.Read(s.Metric); err != nil {
		return opts, err
	}
	if err = opts.Check(); err != nil {
		err = fmt.Errorf("%s: %w", s.Metric, err)
	}
	return opts, err
}

// parseColors reads colours such as "#ff8000", "ff8000" and, by its name in CSS, "orange".
func parseColors(texts []string) (colors []color.RGBA, err error) {
	for _, text := range texts {
		word := strings.ToLower(strings.TrimSpace(text))
		c, named := colornames.Map[word]
		if !named {
			digits := strings.TrimPrefix(word, "#")
			v, err := strconv.ParseUint(digits, 16, 24)
			if err != nil || len(digits) != 6 {
				return nil, fmt.Errorf("%.40q is not a colour; give six hexadecimal digits such as ff8000, or a CSS name such as orange", text)
			}
			c = color.RGBA{uint8(v >> 16), uint8(v >> 8), uint8(v), 255}
		}
		colors = append(colors, c)
	}
	return colors, nil
}

func hex(c color.RGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

// maxScores is 1 GiB of float32.
const maxScores = 1 << 28

func readScores(path string, size image.Point) (*segment.Scores, error) {
	shape, values, err := npy.Read[float32](path, func(shape []int) error {
		n := 1.0
		for _, side := range shape {
			n *= float64(side)
		}
		if n > maxScores {
			return fmt.Errorf("scores of the shape %v are beyond the limit of %d values; give them at a lower resolution", shape, maxScores)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	scores, err := segment.ScoresFrom(shape, values, size)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return scores, nil
}

// Warnings explains the classes that K-means left without pixels. Of other sources' classes, any may
// well be absent from a picture.
func (s Source) Warnings(regions Regions) []string {
	found := 0
	for _, class := range regions.Classes {
		if class.Area > 0 {
			found++
		}
	}
	switch {
	case found >= s.Classes:
		return []string{}
	case found == 1:
		return []string{"every pixel has the same class: the picture is blank, or nearly of one colour"}
	}
	return []string{fmt.Sprintf("only %d of the %d classes have pixels: the picture has no more distinct colours in areas of some size; ask for fewer classes or lower the smoothness", found, s.Classes)}
}
