package segment

import (
	"github.com/saddle-vision/saddle/internal/labeling"
	"github.com/saddle-vision/saddle/task"
)

// A labeler finds a grid's labels with the tasks' shared solver.
type labeler struct {
	*labeling.Classifier
	grid        *grid
	right, down []float32 // the share of the full price that each boundary pays
}

// newLabeler prices one side of a cell at boundary where the image has no edge.
func newLabeler(g *grid, boundary float32, opts Options) (labeler, error) {
	classes := labeling.Classes{Width: g.width, Height: g.height, Count: g.classes, Boundary: boundary * float32(opts.Smoothness), Metric: opts.Metric}
	c, err := labeling.NewClassifier(classes, opts.Settings, g.team)
	return labeler{c, g, make([]float32, g.cells()), make([]float32, g.cells())}, err
}

// pose takes the costs of a row, and the prices of its edges from their contrast. Rows may be posed in parallel.
func (l *labeler) pose(y int, costs []float32) {
	g := l.grid
	right, down := rowOf(g, l.right, y), rowOf(g, l.down, y)
	g.kernels.boundaryShares(0, g.width, right, rowOf(g, g.edges.right, y))
	g.kernels.boundaryShares(0, g.width, down, rowOf(g, g.edges.down, y))
	l.Pose(y, costs, right, down)
}

func (l *labeler) solve() (task.Stats, error) {
	stats, err := l.Solve()
	for y := range l.Height {
		l.grid.kernels.narrow(0, l.Width, rowOf(l.grid, l.grid.labels, y), l.Chosen[y*l.Stride:])
	}
	return stats, err
}

//saddle:kernel float32
func boundaryShares(from, to int, dst, contrast []float32) {
	for x := from; x < to; x++ {
		dst[x] = boundaryShare(contrast[x])
	}
}

//saddle:kernel int16
func narrow(from, to int, dst []uint8, src []int16) {
	for x := from; x < to; x++ {
		dst[x] = uint8(src[x])
	}
}
