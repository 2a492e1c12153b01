package classfile

import (
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/segment"
)

// Marked is a picture and the path of its scribbles.
type Marked struct {
	Photo     *image.RGBA
	Scribbles string
}

// mark is one class as the scribbles show it.
type mark struct {
	number uint8  // 0 for a paint, until it is given one
	paint  string // as in #ff0000; empty for a number
}

// Learn makes a model from marked pictures, or adds them to the model at the path base. Names, if given,
// are for the marked classes: by number, or for paints in the order in which the files bring them.
func Learn(base string, names []string, pictures ...Marked) (*segment.Model, error) {
	var model *segment.Model
	var err error
	if base != "" {
		if model, err = readModel(base); err != nil {
			return nil, err
		}
	}
	frames, paints := make([]segment.MarkedFrame, len(pictures)), make([][]string, len(pictures))
	var marks []mark
	var paths []string
	for i, p := range pictures {
		frames[i].Picture, paths = p.Photo, append(paths, p.Scribbles)
		if frames[i].Scribbles, paints[i], err = readMarks(p.Scribbles, p.Photo); err != nil {
			return nil, err
		}
		if (paints[i] == nil) != (paints[0] == nil) {
			return nil, fmt.Errorf("of %s and %s, one holds paint and the other class numbers; mark all frames alike", paths[0], p.Scribbles)
		}
		marks = addMarks(marks, frames[i].Scribbles, paints[i])
	}
	named, err := numberMarks(marks, names, model.Classes())
	if err == nil {
		for i, frame := range frames {
			renumber(frame.Scribbles, paints[i], marks)
		}
		model, err = segment.Learn(model, named, frames...)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(paths, ", "), err)
	}
	return model, nil
}

// addMarks adds the classes of one file that are new.
func addMarks(marks []mark, numbers *image.Gray, paints []string) []mark {
	if paints != nil {
		earlier := marks // the paints of one file differ, however alike they are
		for _, paint := range paints {
			if findPaint(earlier, paint) < 0 {
				marks = append(marks, mark{paint: paint})
			}
		}
		return marks
	}
	for _, number := range numbers.Pix {
		if number != 0 && !slices.Contains(marks, mark{number: number}) {
			marks = append(marks, mark{number: number})
		}
	}
	slices.SortFunc(marks, func(a, b mark) int { return int(a.number) - int(b.number) })
	return marks
}

// findPaint returns the mark whose paint is nearest, if that could be the same after compression, or -1.
func findPaint(marks []mark, paint string) int {
	found, least := -1, compressedColor+1
	for i, m := range marks {
		if c, err := parseColors([]string{m.paint, paint}); err == nil && strings.HasPrefix(m.paint, "#") {
			a, b := rgb{int(c[0].R), int(c[0].G), int(c[0].B)}, rgb{int(c[1].R), int(c[1].G), int(c[1].B)}
			if distance := difference(a, b); distance < least {
				found, least = i, distance
			}
		}
	}
	return found
}

// numberMarks gives each paint the number of the model's class of its name, or else a new one. It returns
// the names by number.
func numberMarks(marks []mark, names []string, classes []segment.Class) (map[uint8]string, error) {
	if len(names) > 0 && len(names) != len(marks) {
		return nil, fmt.Errorf("there are %d names for %d classes; give one name for each that is marked", len(names), len(marks))
	}
	var known []mark
	var last uint8
	unpainted := false
	for _, class := range classes {
		known, last = append(known, mark{class.Number, class.Name}), class.Number
		unpainted = unpainted || findPaint(known, class.Name) < 0
	}
	named := map[uint8]string{}
	for i := range marks {
		m, name, same := &marks[i], marks[i].paint, findPaint(known, marks[i].paint)
		if len(names) > 0 {
			name = strings.TrimSpace(names[i])
			same = slices.IndexFunc(classes, func(c segment.Class) bool { return strings.EqualFold(c.Name, name) })
		}
		switch {
		case m.paint == "":
		case same >= 0:
			m.number, name = classes[same].Number, ""
		case unpainted && len(names) == 0:
			return nil, fmt.Errorf("the model does not say which class the paint %s stands for; give --names, with a name of the model or a new one for each paint, "+
				"along the rainbow", m.paint)
		case last == 255:
			return nil, fmt.Errorf("no class number is left for the paint %s", m.paint)
		default:
			last++
			m.number = last
		}
		if name != "" {
			named[m.number] = name
		}
	}
	return named, nil
}

// renumber replaces the numbers that paints have within their file by those of their marks.
func renumber(numbers *image.Gray, paints []string, marks []mark) {
	if paints == nil {
		return
	}
	var table [256]uint8
	for i, paint := range paints {
		table[i+1] = marks[findPaint(marks, paint)].number
	}
	for i, number := range numbers.Pix {
		numbers.Pix[i] = table[number]
	}
}
