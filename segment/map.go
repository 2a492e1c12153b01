package segment

import (
	"fmt"
	"image"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/saddle-vision/saddle/task"
)

const maxName = 100 // characters

// Class is one of the things that a pixel can be.
type Class struct {
	Number uint8
	Name   string // may be empty
}

// ListClasses returns the classes that the options give, or their mistake.
func (o Options) ListClasses() ([]Class, error) { return o.classes() }

// Map is a segmentation.
type Map struct {
	Width, Height int
	Labels        []uint8 // class numbers, in reading order
	Classes       []Class // in the order of their numbers
	// Misfit is the share of the picture, from 0 to 1, whose colours fit no class of the Model. It is 0
	// for the other sources of classes.
	Misfit float64
	task.Stats
}

// poorMisfit is above the misfit of frames that a model still labels well.
const poorMisfit = 0.25

// PoorFit reports whether so much of the picture fits no class that the labels should not be trusted.
func (m *Map) PoorFit() bool { return m != nil && m.Misfit > poorMisfit }

// Region is where a class lies in a Map.
type Region struct {
	Class
	Area   int             // pixels
	Bounds image.Rectangle // empty if Area is 0
}

// AppendRegions appends the region of each class to dst. A map with too few labels for its size has none.
func (m *Map) AppendRegions(dst []Region) []Region {
	if m == nil || m.Width <= 0 || len(m.Labels)/m.Width < m.Height {
		return dst
	}
	var regions [256]Region
	for y := range m.Height {
		row := m.Labels[y*m.Width:][:m.Width]
		for start, end := 0, 0; start < len(row); start = end {
			for end < len(row) && row[end] == row[start] {
				end++
			}
			r := &regions[row[start]]
			r.Area += end - start
			r.Bounds = r.Bounds.Union(image.Rect(start, y, end, y+1))
		}
	}
	for _, class := range m.Classes {
		regions[class.Number].Class = class
		dst = append(dst, regions[class.Number])
	}
	return dst
}

func cleanName(name string) (string, error) {
	name = strings.TrimSpace(name)
	if !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) || utf8.RuneCountInString(name) > maxName {
		return "", fmt.Errorf("the class name %.40q is not one line of text of up to %d characters", name, maxName)
	}
	return name, nil
}
