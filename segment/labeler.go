package segment

import (
	"github.com/saddle-vision/saddle/internal/labeling"
	"github.com/saddle-vision/saddle/task"
)

// A labeler finds a grid's labels.
type labeler interface {
	// pose takes the costs of a row, and the prices of its edges from their contrast. Rows may be
	// posed in parallel.
	pose(y int, costs []float32)
	solve() (task.Stats, error)
	SetIterations(n int) error
	IterationsFor(gapPerCell float64) (int, error)
	Close()
}

// newLabeler prices one side of a cell at boundary where the image has no edge.
func newLabeler(g *grid, boundary float32, opts Options) (labeler, error) {
	// Stillness carries a video's labels from frame to frame, and a cold solve keeps its bound.
	opts.WarmStart = false
	boundary *= float32(opts.Smoothness)
	if opts.Metric != nil {
		return newMetricLabeler(g, boundary, opts)
	}
	s, err := labeling.New(labeling.Shape{Width: g.width, Height: g.height, Labels: g.classes, Window: 1}, opts.Settings, g.team)
	unit := min(2*labeling.MaxRadius/boundary, finestUnit)
	return &potts{s, g, unit, boundary * unit / 2}, err
}

// finestUnit keeps every cost but a forbidden one within the solver's integers.
const finestUnit = 1024

// potts gives every pair of classes the same price, which the tasks' shared solver is made for.
type potts struct {
	*labeling.Solver
	grid   *grid
	unit   float32 // a cost of 1 in the solver's integers
	radius float32
}

func (p *potts) pose(y int, costs []float32) {
	g := p.grid
	g.kernels.roundCosts(0, g.width, p.CostRow(y), p.Stride, costs, g.width, g.classes, p.unit, labeling.MaxCost)
	g.kernels.radii(0, g.width, p.Right[y*p.Stride:], rowOf(g, g.edges.right, y), p.radius)
	g.kernels.radii(0, g.width, p.Down[y*p.Stride:], rowOf(g, g.edges.down, y), p.radius)
}

func (p *potts) solve() (task.Stats, error) {
	stats, err := p.Solve()
	for y := range p.Height {
		p.grid.kernels.narrow(0, p.Width, rowOf(p.grid, p.grid.labels, y), p.Chosen[y*p.Stride:])
	}
	unit := float64(p.unit)
	stats.Energy, stats.LowerBound, stats.APrioriBound = stats.Energy/unit, stats.LowerBound/unit, stats.APrioriBound/unit
	return stats, err
}

func (p *potts) IterationsFor(gapPerCell float64) (int, error) {
	return p.Solver.IterationsFor(gapPerCell * float64(p.unit))
}

//saddle:kernel float32
func roundCosts(from, to int, dst []int16, stride int, costs []float32, width, classes int, unit, most float32) {
	for x := from; x < to; x++ {
		for class := range classes {
			dst[class*stride+x] = int16(int32(min(costs[class*width+x]*unit+0.5, most)))
		}
	}
}

//saddle:kernel float32
func radii(from, to int, dst []int16, contrast []float32, full float32) {
	for x := from; x < to; x++ {
		dst[x] = int16(int32(full * boundaryShare(contrast[x])))
	}
}

//saddle:kernel int16
func narrow(from, to int, dst []uint8, src []int16) {
	for x := from; x < to; x++ {
		dst[x] = uint8(src[x])
	}
}
