package segment

import (
	"context"

	"github.com/saddle-vision/saddle/solver"
	"github.com/saddle-vision/saddle/task"
)

// A labeler turns a grid's costs and edges into its labels.
type labeler interface {
	solve(boundary float32) (task.Stats, error)
	SetIterations(n int) error
	IterationsFor(gapPerCell float64) (int, error)
	Close()
}

func newLabeler(g *grid, opts Options) (labeler, error) {
	l := &metricLabeler{grid: g, right: make([]float32, g.cells()), down: make([]float32, g.cells())}
	regularizer := solver.Regularizer{Kind: solver.Potts, Weight: 1, Anisotropic: true, Edges: l.right, EdgesDown: l.down}
	var err error
	l.Solver, err = solver.New(
		solver.Problem{Width: g.width, Height: g.height, Costs: g.costs, Factors: []solver.Factor{{Labels: g.classes, Regularizer: regularizer}}},
		solver.Options{Method: solver.NesterovDual, Rounding: solver.LeastCost, Iterations: opts.Iterations, Threads: opts.Threads, SIMD: opts.SIMD})
	return l, err
}

type metricLabeler struct {
	*solver.Solver
	grid        *grid
	right, down []float32
}

func (l *metricLabeler) solve(boundary float32) (task.Stats, error) {
	g := l.grid
	for y := range g.height {
		g.kernels.boundaryWeights(0, g.width, rowOf(g, l.right, y), rowOf(g, g.edges.right, y), boundary*g.smoothness)
		g.kernels.boundaryWeights(0, g.width, rowOf(g, l.down, y), rowOf(g, g.edges.down, y), boundary*g.smoothness)
	}
	result, err := l.Solve(context.Background())
	if err != nil {
		return task.Stats{}, err
	}
	for i, label := range result.Labels {
		g.labels[i] = uint8(label)
	}
	return task.Stats{Iterations: result.Iterations, SIMD: result.SIMD, Energy: result.Energy, LowerBound: result.LowerBound, APrioriBound: result.APrioriBound}, nil
}

//saddle:kernel float32
func boundaryWeights(from, to int, dst, contrast []float32, scale float32) {
	for x := from; x < to; x++ {
		dst[x] = scale * boundaryWeight(contrast[x])
	}
}
