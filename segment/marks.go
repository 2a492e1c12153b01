package segment

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"iter"
)

// marks are a user's scribbles.
type marks struct {
	width   int
	numbers []uint8    // of each pixel
	classes [256]uint8 // of each number, counted from 0
}

func newMarks(scribbles *image.Gray, classes []Class) *marks {
	size := scribbles.Rect.Size()
	m := &marks{width: size.X, numbers: make([]uint8, 0, size.X*size.Y)}
	for y := range size.Y {
		m.numbers = append(m.numbers, scribbles.Pix[y*scribbles.Stride:][:size.X]...)
	}
	for i, class := range classes {
		m.classes[class.Number] = uint8(i)
	}
	return m
}

// all yields the place and the number of each marked pixel.
func (m *marks) all() iter.Seq2[int, uint8] {
	return func(yield func(int, uint8) bool) {
		for i := 0; i < len(m.numbers); i++ {
			if i+8 <= len(m.numbers) && binary.LittleEndian.Uint64(m.numbers[i:]) == 0 {
				i += 7
			} else if m.numbers[i] != 0 && !yield(i, m.numbers[i]) {
				return
			}
		}
	}
}

func (m *marks) impose(labels []uint8) {
	for i, number := range m.all() {
		labels[i] = number
	}
}

// classSet has a bit for each class.
type classSet uint64

func (s classSet) has(class int) bool { return s>>class&1 != 0 }

// toCells finds the classes that are marked in each cell of a grid.
func (m *marks) toCells(dst []classSet, g *grid) {
	clear(dst)
	for i, number := range m.all() {
		dst[(i/m.width>>g.level)*g.width+i%m.width>>g.level] |= 1 << m.classes[number]
	}
}

func scribbledClasses(scribbles *image.Gray) ([]Class, error) {
	var used [256]bool
	for y := range scribbles.Rect.Dy() {
		for _, number := range scribbles.Pix[y*scribbles.Stride:][:scribbles.Rect.Dx()] {
			used[number] = true
		}
	}
	var classes []Class
	for number := 1; number < len(used); number++ {
		if used[number] {
			classes = append(classes, Class{Number: uint8(number)})
		}
	}
	switch len(classes) {
	case 0:
		return nil, errors.New("the scribbles mark nothing; mark at least two classes")
	case 1:
		return nil, errors.New("the scribbles mark only one class; mark at least one more, such as the background")
	}
	return classes, checkClassCount(len(classes))
}

func checkMarksSize(marks, picture image.Point) error {
	if marks != picture {
		return fmt.Errorf("the scribbles have %dx%d pixels and the image %dx%d; they must have one size", marks.X, marks.Y, picture.X, picture.Y)
	}
	return nil
}
