// Package volume moves labeling problems and their solutions between NumPy files and package solver.
package volume

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/memory"
	"github.com/saddle-vision/saddle/internal/npy"
	"github.com/saddle-vision/saddle/solver"
)

// readBytes is the memory that reading takes for each cost: as float64 in two axis orders, then as float32.
const readBytes = 8 + 8 + 4

var errShapeKnown = errors.New("the shape is known")

// Shape is that of a cost volume: rows, columns, and the labels of each factor.
type Shape []int

// ReadShape reads only the header of a cost volume, and refuses one that cannot be read whole.
func ReadShape(path string) (shape Shape, err error) {
	_, _, err = npy.Read[float64](path, func(sides []int) error {
		shape = sides
		switch need, available := shape.count()*readBytes, memory.Available(); {
		case len(sides) < 3:
			return fmt.Errorf("costs have the shape [y, x, label], or [y, x, a, b, ...] for several label axes, not %v", sides)
		case slices.Contains(sides, 0):
			return fmt.Errorf("an array of shape %v is empty", sides)
		case slices.Contains(sides[2:], 1):
			return fmt.Errorf("the shape %v leaves one label to choose from; the labels follow y and x, and an axis needs two or more", sides)
		case need > available:
			return fmt.Errorf("%w: reading costs of shape %v needs %s, and %s are available; use fewer pixels or labels",
				solver.ErrMemory, sides, memory.Text(need), memory.Text(available))
		}
		return errShapeKnown
	})
	if errors.Is(err, errShapeKnown) {
		err = nil
	}
	return shape, err
}

func (s Shape) count() int64 {
	count := int64(1)
	for _, side := range s {
		count *= int64(side)
	}
	return count
}

// Problem returns a problem of this shape, with a regularizer for each label axis and no costs.
func (s Shape) Problem(regularizers []solver.Regularizer) solver.Problem {
	p := solver.Problem{Height: s[0], Width: s[1]}
	for i, labels := range s[2:] {
		p.Factors = append(p.Factors, solver.Factor{Labels: labels, Regularizer: regularizers[i]})
	}
	return p
}

// ReadCosts sets the costs of a problem. The least of each pixel goes to the offset while it is still
// float64, so that large costs keep their small differences.
func (s Shape) ReadCosts(path string, p *solver.Problem) error {
	_, costs, err := npy.Read[float64](path, s.equal)
	if err != nil {
		return err
	}
	labels := int(s[2:].count())
	p.Costs, p.Offset = make([]float32, len(costs)), 0
	for pixel := range p.Width * p.Height {
		own, y, x := costs[pixel*labels:][:labels], pixel/p.Width, pixel%p.Width
		least := slices.Min(own)
		for label, cost := range own {
			if math.IsNaN(cost) || math.IsInf(cost, 0) {
				return fmt.Errorf("%s: the cost of label %d at x=%d, y=%d is %g; costs must be finite (forbid a label by a large cost, such as 1e9)",
					path, label, x, y, cost)
			}
			p.Costs[(y*labels+label)*p.Width+x] = float32(cost - least)
		}
		p.Offset += least
	}
	return nil
}

func (s Shape) equal(sides []int) error {
	if !slices.Equal(s, sides) {
		return fmt.Errorf("the array has the shape %v, not %v", sides, s)
	}
	return nil
}

// ReadEdges reads edge weights: [y, x], or [y, x, 2] for the right and the lower neighbour apart.
func (s Shape) ReadEdges(path string) (edges, down []float32, err error) {
	sides, values, err := npy.Read[float32](path, func(sides []int) error {
		if !slices.Equal(sides, s[:2]) && !slices.Equal(sides, []int{s[0], s[1], 2}) {
			return fmt.Errorf("edge weights for these costs have the shape [%d %d] or [%[1]d %[2]d 2], not %v", s[0], s[1], sides)
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	for i, value := range values {
		if pixel := i / (len(sides) - 1); !(value >= 0 && value <= math.MaxFloat32) {
			return nil, nil, fmt.Errorf("%s: the edge weight at x=%d, y=%d is %g; it must be finite, and 0 or more", path, pixel%s[1], pixel/s[1], value)
		}
	}
	if len(sides) == 2 {
		return values, nil, nil
	}
	for pair := range slices.Chunk(values, 2) {
		edges, down = append(edges, pair[0]), append(down, pair[1])
	}
	return edges, down, nil
}

// CheckName refuses the name of an output that is not a NumPy file's.
func CheckName(path string) error {
	if !strings.EqualFold(filepath.Ext(path), ".npy") {
		return fmt.Errorf("cannot write %s: the name must end in .npy", path)
	}
	return nil
}

// WriteLabels saves a labeling as [y, x], or as [y, x, axis] if there are several label axes.
func (s Shape) WriteLabels(path string, labels []int32) error {
	axes := s[2:]
	if len(axes) == 1 {
		return npy.Write(path, s[:2], labels)
	}
	tuples := make([]int32, len(labels)*len(axes))
	for pixel, label := range labels {
		for axis, count := range slices.Backward(axes) {
			tuples[pixel*len(axes)+axis], label = label%int32(count), label/int32(count)
		}
	}
	return npy.Write(path, []int{s[0], s[1], len(axes)}, tuples)
}

// WriteRelaxed saves a relaxed solution as [y, x, label], with the labels of each axis in turn.
func (s Shape) WriteRelaxed(path string, relaxed []float32) error {
	height, width := s[0], s[1]
	labels, shares := len(relaxed)/(height*width), make([]float32, len(relaxed))
	for i, share := range relaxed {
		x, label, y := i%width, i/width%labels, i/width/labels
		shares[(y*width+x)*labels+label] = share
	}
	return npy.Write(path, []int{height, width, labels}, shares)
}
