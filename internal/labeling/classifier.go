package labeling

import (
	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/solver"
	"github.com/saddle-vision/saddle/task"
)

// finestUnit is the most integer steps to a cost of 1. It keeps costs up to 16 below MaxCost.
const finestUnit = 1024

// Classes describe labels that have no order, and costs that are floats.
type Classes struct {
	Width, Height int // in cells
	Count         int
	// Boundary is the full price of one side of a cell between two classes.
	Boundary float32
	// Metric, if not nil, multiplies that price for each pair of classes, in its Euclidean embedding.
	// The realtime method knows no metric, so nesterov-dual takes its place.
	Metric [][]float64
}

// Classifier is a Solver for Classes. Pose each row, then call Solve.
type Classifier struct {
	*Solver
	floats *certified // takes the rows as they are, if there is a metric
	radius float32    // of a boundary at its full price
}

// NewClassifier is New for Classes.
func NewClassifier(classes Classes, settings task.Settings, pool *team.Team) (c *Classifier, err error) {
	c, shape := &Classifier{}, Shape{Width: classes.Width, Height: classes.Height, Labels: classes.Count, Window: 1, InRounds: true}
	if classes.Metric == nil {
		unit := min(2*MaxRadius/classes.Boundary, finestUnit)
		shape.Unit, c.radius = float64(unit), classes.Boundary*unit/2
		c.Solver, err = New(shape, settings, pool)
		return c, err
	}
	if shape.Radius = 1; settings.Solver == task.Realtime {
		settings.Solver = task.NesterovDual
	}
	if c.Solver, err = newSolver(shape, settings, pool); err != nil {
		return nil, err
	}
	c.floats, err = newCertified(c.Solver, solver.Regularizer{Kind: solver.Euclidean, Metric: classes.Metric, Weight: float64(classes.Boundary)})
	c.method, c.floats.posed = c.floats, true
	return c, err
}

// Pose takes the costs of row y as [class][Width], none of them negative, and the share of the full price,
// from 0 to 1, of the boundary to the right of and below each cell. Rows may be posed in parallel.
func (c *Classifier) Pose(y int, costs, right, down []float32) {
	if m := c.floats; m != nil {
		copy(row(m.costs, y, c.Labels*c.Width), costs)
		copy(row(m.right, y, c.Width), right)
		copy(row(m.down, y, c.Width), down)
		return
	}
	for label := range c.Labels {
		c.run.quantize(0, c.Width, row(c.CostRow(y), label, c.Stride), row(costs, label, c.Width), float32(c.Unit), 0.5)
	}
	c.run.quantize(0, c.Width, row(c.Right, y, c.Stride), right[:c.Width], c.radius, 0)
	c.run.quantize(0, c.Width, row(c.Down, y, c.Stride), down[:c.Width], c.radius, 0)
}

//saddle:kernel float32
func quantize(from, to int, dst []int16, src []float32, scale, bias float32) {
	for x := from; x < to; x++ {
		dst[x] = int16(int32(min(src[x]*scale+bias, MaxCost)))
	}
}
