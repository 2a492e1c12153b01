package segment

import (
	"context"
	"fmt"
	"slices"

	"github.com/saddle-vision/saddle/internal/problem/metric"
	"github.com/saddle-vision/saddle/solver"
	"github.com/saddle-vision/saddle/task"
)

// maxDistance keeps a forbidden class dearer than any boundary.
const maxDistance = 100

func checkMetric(distances [][]float64, classes int) error {
	if len(distances) != classes {
		return fmt.Errorf("the metric has %d rows for %d classes; give one row and one column for each", len(distances), classes)
	}
	if err := metric.Check(distances); err != nil {
		return err
	}
	if longest := slices.Max(slices.Concat(distances...)); longest > maxDistance {
		return fmt.Errorf("the metric has a distance of %g, and the most is %d; scale it so that a usual boundary has 1", longest, maxDistance)
	}
	return nil
}

// metricLabeler prices each pair of classes by the user's metric, in its Euclidean embedding.
type metricLabeler struct {
	*solver.Solver
	grid               *grid
	costs, right, down []float32
}

func newMetricLabeler(g *grid, boundary float32, opts Options) (labeler, error) {
	l := &metricLabeler{grid: g, costs: make([]float32, g.classes*g.cells()), right: make([]float32, g.cells()), down: make([]float32, g.cells())}
	regularizer := solver.Regularizer{
		Kind: solver.Euclidean, Metric: opts.Metric, Weight: float64(boundary), Anisotropic: true, Edges: l.right, EdgesDown: l.down,
	}
	method := solver.NesterovDual
	if opts.Solver != task.Realtime {
		method = solver.Method(opts.Solver)
	}
	var err error
	l.Solver, err = solver.New(
		solver.Problem{Width: g.width, Height: g.height, Costs: l.costs, Factors: []solver.Factor{{Labels: g.classes, Regularizer: regularizer}}},
		solver.Options{Method: method, Iterations: opts.Iterations, Threads: opts.Threads, SIMD: opts.SIMD})
	return l, err
}

func (l *metricLabeler) pose(y int, costs []float32) {
	g := l.grid
	copy(rowsOf(g, l.costs, y), costs)
	g.kernels.boundaryShares(0, g.width, rowOf(g, l.right, y), rowOf(g, g.edges.right, y))
	g.kernels.boundaryShares(0, g.width, rowOf(g, l.down, y), rowOf(g, g.edges.down, y))
}

func (l *metricLabeler) solve() (task.Stats, error) {
	result, err := l.Solve(context.Background())
	if err != nil {
		return task.Stats{}, err
	}
	for i, label := range result.Labels {
		l.grid.labels[i] = uint8(label)
	}
	return task.Stats{Iterations: result.Iterations, SIMD: result.SIMD, Energy: result.Energy, LowerBound: result.LowerBound, APrioriBound: result.APrioriBound}, nil
}

// IterationsFor plans for an image without edges, whose boundaries are the dearest.
func (l *metricLabeler) IterationsFor(gapPerCell float64) (int, error) {
	fill(l.right, 1)
	fill(l.down, 1)
	return l.Solver.IterationsFor(gapPerCell * float64(l.grid.cells()))
}

//saddle:kernel float32
func boundaryShares(from, to int, dst, contrast []float32) {
	for x := from; x < to; x++ {
		dst[x] = boundaryShare(contrast[x])
	}
}
