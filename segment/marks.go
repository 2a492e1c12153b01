package segment

import (
	"errors"
	"fmt"
	"image"
)

// marks are a user's scribbles, as runs of pixels along the rows.
type marks struct {
	runs   []run
	starts []int32 // the first run of each row, and the end of the last
}

type run struct {
	y, first, last int32
	class, number  uint8
}

// cells returns the run's columns on a grid, as the bounds of a slice.
func (r run) cells(level int) (from, to int) { return int(r.first) >> level, int(r.last)>>level + 1 }

func newMarks(scribbles *image.Gray, classes []Class) *marks {
	var classOf [256]uint8
	for i, class := range classes {
		classOf[class.Number] = uint8(i)
	}
	m := &marks{starts: []int32{0}}
	for y := range scribbles.Rect.Dy() {
		row := scribbles.Pix[y*scribbles.Stride:][:scribbles.Rect.Dx()]
		for x, number := range row {
			switch {
			case number == 0:
			case x > 0 && row[x-1] == number:
				m.runs[len(m.runs)-1].last++
			default:
				m.runs = append(m.runs, run{int32(y), int32(x), int32(x), classOf[number], number})
			}
		}
		m.starts = append(m.starts, int32(len(m.runs)))
	}
	return m
}

// setApart erases the marks that lie within two pixels of another class's. Those pixels mix the colours of
// both, the more so as cameras halve the resolution of colour. A class that would lose all keeps them.
func setApart(scribbles *image.Gray) *image.Gray {
	const reach = 2
	area := scribbles.Rect
	apart := image.NewGray(area)
	var kept [256]bool
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			own := scribbles.GrayAt(x, y)
			for around := 0; around < 9 && own.Y != 0; around++ {
				if other := scribbles.GrayAt(x+reach*(around%3-1), y+reach*(around/3-1)); other.Y != 0 && other != own {
					own.Y = 0
				}
			}
			apart.SetGray(x, y, own)
			kept[own.Y] = true
		}
	}
	for i := range apart.Pix {
		if number := scribbles.Pix[i/area.Dx()*scribbles.Stride+i%area.Dx()]; !kept[number] {
			apart.Pix[i] = number
		}
	}
	return apart
}

// in returns the runs that cross a row of cells.
func (m *marks) in(y, level int) []run {
	return m.runs[m.starts[y<<level]:m.starts[min((y+1)<<level, len(m.starts)-1)]]
}

// stamp sets the cells of a row that are marked with a class.
func stamp[T any](row []T, value T, runs []run, class, level int) {
	for _, r := range runs {
		if from, to := r.cells(level); int(r.class) == class {
			fill(row[from:to], value)
		}
	}
}

// impose leaves the marked cells of a row only the classes that they are marked with.
func (m *marks) impose(costs []float32, g *grid, y int) {
	runs := m.in(y, g.level)
	for _, r := range runs {
		from, to := r.cells(g.level)
		for class := range g.classes {
			fill(rowOf(g, costs, class)[from:to], forbidden)
		}
	}
	for _, r := range runs {
		from, to := r.cells(g.level)
		clear(rowOf(g, costs, int(r.class))[from:to])
	}
}

// colors returns those of n of the pixels that are marked with a class, at even steps, as cells without
// other channels.
func (m *marks) colors(image *planes, class, n int) (cells []cell) {
	var sum int64
	for _, r := range m.runs {
		sum += int64(count(int(r.class) == class)) * int64(r.last+1-r.first)
	}
	due := sum / 2
	for _, r := range m.runs {
		for x := r.first; x <= r.last && int(r.class) == class; x++ {
			for due -= int64(n); due < 0; due += sum {
				color := image.row(int(r.y))[x:]
				cells = append(cells, cell{color[0], color[image.stride], color[2*image.stride]})
			}
		}
	}
	return cells
}

// coverage weighs each cell by the square of the pixels in it that are marked with a class, which
// favours those that hold nothing else.
func (m *marks) coverage(g *grid, class int) []int {
	weights := make([]int, g.cells())
	for _, r := range m.runs {
		for x := r.first; x <= r.last && int(r.class) == class; x++ {
			weights[int(r.y)>>g.level*g.width+int(x)>>g.level]++
		}
	}
	for i, w := range weights {
		weights[i] = w * w
	}
	return weights
}

func scribbledClasses(scribbles *image.Gray) ([]Class, error) {
	if err := checkScribbles(scribbles); err != nil {
		return nil, err
	}
	classes := markedClasses(scribbles)
	return classes, checkMarkedClasses(len(classes))
}

func markedClasses(scribbles *image.Gray) []Class {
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
	return classes
}

func checkMarkedClasses(n int) error {
	switch n {
	case 0:
		return errors.New("the scribbles mark nothing; mark at least two classes")
	case 1:
		return errors.New("the scribbles mark only one class; mark at least one more, such as the background")
	}
	return checkClassCount(n)
}

func checkMarksSize(marks, picture image.Point) error {
	if marks != picture {
		return fmt.Errorf("the scribbles have %dx%d pixels and the image %dx%d; they must have one size", marks.X, marks.Y, picture.X, picture.Y)
	}
	return nil
}
