// Package volume moves labeling problems and their solutions between NumPy files and package solver.
package volume

import (
	"fmt"
	"math"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/npy"
	"github.com/saddle-vision/saddle/internal/system/memory"
	"github.com/saddle-vision/saddle/solver"
)

// readBytes is the memory that reading takes for each cost: as float64 in two axis orders, then as float32.
const readBytes = 8 + 8 + 4

// Shape is that of a cost volume: rows, columns, and the labels of each factor.
type Shape []int

// Read returns the problem whose costs are in a file, without regularizers. The least cost of each
// pixel goes to the offset while it is still float64, so that large costs keep their small differences.
func Read(path string) (Shape, solver.Problem, error) {
	shape, costs, err := npy.Read[float64](path, checkShape)
	if err != nil {
		return nil, solver.Problem{}, err
	}
	p := solver.Problem{Height: shape[0], Width: shape[1], Costs: make([]float32, len(costs))}
	for _, labels := range shape[2:] {
		p.Factors = append(p.Factors, solver.Factor{Labels: labels})
	}
	labels := len(costs) / (p.Width * p.Height)
	for pixel := range p.Width * p.Height {
		own, y, x := costs[pixel*labels:][:labels], pixel/p.Width, pixel%p.Width
		least := slices.Min(own)
		for label, cost := range own {
			if math.IsNaN(cost) || math.IsInf(cost, 0) {
				return nil, p, fmt.Errorf("%s: the cost of label %d at x=%d, y=%d is %g; costs must be finite (forbid a label by a large cost, such as 1e9)",
					path, label, x, y, cost)
			}
			p.Costs[(y*labels+label)*p.Width+x] = float32(cost - least)
		}
		p.Offset += least
	}
	debug.FreeOSMemory() // the solver is about to ask how much is available
	return shape, p, nil
}

func checkShape(sides []int) error {
	need := int64(readBytes)
	for _, side := range sides {
		need *= int64(side)
	}
	switch available := memory.Available(); {
	case len(sides) < 3:
		return fmt.Errorf("costs have the shape [y, x, label], or [y, x, a, b, ...] for several label axes, not %v", sides)
	case need == 0:
		return fmt.Errorf("an array of shape %v is empty", sides)
	case slices.Contains(sides[2:], 1):
		return fmt.Errorf("the shape %v leaves one label to choose from; the labels follow y and x, and an axis needs two or more", sides)
	case need > available:
		return fmt.Errorf("%w: reading costs of shape %v needs %s, and %s are available; use fewer pixels or labels",
			solver.ErrMemory, sides, memory.Text(need), memory.Text(available))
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

// WriteChannels saves a volume of the solver, such as a relaxed solution, as [y, x, channel].
func (s Shape) WriteChannels(path string, volume []float32) error {
	channels := len(volume) / (s[0] * s[1])
	return npy.Write(path, []int{s[0], s[1], channels}, transposeRows(volume, channels, s[1]))
}

// ReadChannels undoes WriteChannels.
func (s Shape) ReadChannels(path string) ([]float32, error) {
	sides, volume, err := npy.Read[float32](path, func(sides []int) error {
		if len(sides) != 3 || !slices.Equal(sides[:2], s[:2]) || sides[2] == 0 {
			return fmt.Errorf("an array of shape %v does not belong to costs of %d rows and %d columns", sides, s[0], s[1])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return transposeRows(volume, s[1], sides[2]), nil
}

// transposeRows turns [y][a][b] into [y][b][a].
func transposeRows(volume []float32, countA, countB int) []float32 {
	turned := make([]float32, len(volume))
	for i, value := range volume {
		y, a, b := i/countB/countA, i/countB%countA, i%countB
		turned[(y*countB+b)*countA+a] = value
	}
	return turned
}
