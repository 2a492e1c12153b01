package flow

import (
	"context"

	"github.com/saddle-vision/saddle/internal/lane"
	"github.com/saddle-vision/saddle/solver"
	"github.com/saddle-vision/saddle/task"
)

const (
	cellSide = 4 // in pixels of the top level

	// A feature is a component of the normalised gradient, from 0 to twice noFeature, so that the
	// differences of a cell's column add up within a byte.
	noFeature    = 15
	featureSlope = 1.5 * (1 << greyBits) // weaker gradients are not stretched to full length

	// A label stands for 2×2 displacements and costs what the best of them does. A cost is a whole
	// number of costUnit, whose two lowest bits name that displacement.
	costUnit = 1.0 / 1024
	// restBias is added for each label away from rest, which wins where the frames show nothing.
	restBias = 4

	labelWeight     = 0.2
	labelTruncation = 2
)

// A labeler finds the displacement of each cell of the top level. The cells of the forward and of
// the backward motion lie side by side in one problem, with no link between the halves.
type labeler struct {
	top        *level
	grid              // the cells of one motion
	reach      offset // label i along an axis is the displacement 2(i-reach), or one more
	costs      []float32
	solver     *solver.Solver
	iterations int
	labels     []int32

	// features has for each frame two lines a row, with room for every displacement around them.
	features [2][]uint8
	margin   offset
	stride   int
	span     int // the pixels of a row of cells, rounded up to whole vectors
}

func newLabeler(top *level, o Options) (*labeler, error) {
	reach := (o.Range + 2<<top.halvings - 1) >> (top.halvings + 1)
	l := &labeler{top: top, grid: grid{max(top.width/cellSide, 1), max(top.height/cellSide, 1)}, iterations: o.Iterations,
		reach: offset{min(reach, (top.width+1)/2), min(reach, (top.height+1)/2)}}
	l.margin, l.span = offset{2*l.reach.x + 1, 2*l.reach.y + cellSide}, roundUp(l.width*cellSide, 32)
	l.stride = l.span + 2*l.margin.x + cellSide
	for i, m := range top.motions {
		m.labeler, l.features[i] = l, make([]uint8, 2*l.stride*(top.height+2*l.margin.y))
		for j := range l.features[i] {
			l.features[i][j] = noFeature
		}
	}
	across, down := make([]float32, l.cells()), make([]float32, l.cells())
	for i := range across {
		if down[i] = 1; (i+1)%l.width > 0 {
			across[i] = 1
		}
	}
	smooth := solver.Regularizer{Kind: solver.Window, Truncation: labelTruncation, Weight: labelWeight, Anisotropic: true, Edges: across, EdgesDown: down}
	l.costs = make([]float32, l.cells()*l.rows()*l.columns())
	var err error
	l.solver, err = solver.New(solver.Problem{Width: 2 * l.width, Height: l.height, Costs: l.costs,
		Factors: []solver.Factor{{Labels: l.rows(), Regularizer: smooth}, {Labels: l.columns(), Regularizer: smooth}}},
		solver.Options{Method: solver.NesterovDual, Iterations: o.Iterations, Rounding: solver.LeastCost, Threads: o.Threads, SIMD: o.SIMD})
	return l, err
}

func (l *labeler) cells() int { return 2 * l.width * l.height }

// rows and columns count the labels along each axis.
func (l *labeler) rows() int    { return 2*l.reach.y + 1 }
func (l *labeler) columns() int { return 2*l.reach.x + 1 }

// direction is 0 for the forward motion and 1 for the backward one.
func (m *motion) direction() int {
	if m == m.views[0] {
		return 0
	}
	return 1
}

func (l *labeler) featuresAt(m *motion, x, y int) []uint8 {
	return l.features[m.direction()][2*l.stride*(y+l.margin.y)+x+l.margin.x:]
}

// costsAt returns the costs from a label on, for a row of a motion's cells.
func (l *labeler) costsAt(m *motion, y, label int) []float32 {
	return l.costs[(2*(y*l.rows()*l.columns()+label)+m.direction())*l.width:]
}

func (l *labeler) match(c *crew) {
	c.each(l.top.motions, l.top.height, (*motion).describe)
	c.each(l.top.motions, l.height, (*motion).match)
}

func (m *motion) describe(w *worker, from, to int) {
	l := m.labeler
	for y := from; y < to; y++ {
		line := l.featuresAt(m, 0, y)
		w.run.normalize(0, m.width, line, line[l.stride:], m.slope.u.row(y)[pad:], m.slope.v.row(y)[pad:])
	}
}

func (m *motion) match(w *worker, from, to int) {
	l := m.labeler
	shifts := 2 * l.columns()
	upper, lower := w.columnSums[:shifts*l.span], w.columnSums[shifts*l.span:]
	for y := from; y < to; y++ {
		here := l.featuresAt(m, 0, y*cellSide)
		for row := range l.rows() {
			there := l.featuresAt(m.other, -2*l.reach.x, y*cellSide+2*(row-l.reach.y))
			w.run.compareColumns(0, l.span, upper, here, there, shifts, l.stride, l.span)
			w.run.compareColumns(0, l.span, lower, here, there[2*l.stride:], shifts, l.stride, l.span)
			w.run.poolCells(0, l.width, l.costsAt(m, y, row*l.columns()), upper, lower, l.reach.x, l.span, 2*l.width,
				int16(restBias*max(row-l.reach.y, l.reach.y-row)))
		}
	}
}

// scratchBytes is the size of a worker's columnSums.
func (l *labeler) scratchBytes() int { return 4 * l.columns() * l.span }

func (l *labeler) solve(stats *task.Stats) error {
	result, err := l.solver.Solve(context.Background())
	if err != nil {
		return err
	}
	l.labels = result.Labels
	*stats = task.Stats{Iterations: result.Iterations, SIMD: result.SIMD, Energy: result.Energy,
		LowerBound: result.LowerBound, APrioriBound: result.APrioriBound}
	return nil
}

// spread gives the pixels of a motion the displacements of their cells.
func (l *labeler) spread(m *motion, from, to int) {
	for y := from; y < to; y++ {
		u, v, cellY := m.flow.u.row(y), m.flow.v.row(y), min(y/cellSide, l.height-1)
		if y > from && y%cellSide > 0 {
			copy(u, m.flow.u.row(y-1))
			copy(v, m.flow.v.row(y-1))
			continue
		}
		for cell, label := range l.labels[(2*cellY+m.direction())*l.width:][:l.width] {
			best := int(l.costsAt(m, cellY, int(label))[cell] / costUnit)
			across := saturated(m.pixel() * (2*(int(label)%l.columns()-l.reach.x) + best&1))
			down := saturated(m.pixel() * (2*(int(label)/l.columns()-l.reach.y) + best>>1&1))
			// The second half is for the pixels after the last whole cell.
			for x := pad + cell*cellSide; x < pad+(cell+2)*cellSide; x++ {
				u[x], v[x] = across, down
			}
		}
		m.seal(u, flowMargin)
		m.seal(v, flowMargin)
	}
}

func saturated(value int) int16 { return int16(min(max(value, -full), full)) }

//saddle:kernel float32
func normalize(from, to int, across, down []uint8, slopeX, slopeY []int16) {
	for x := from; x < to; x++ {
		u, v := float32(slopeX[x]), float32(slopeY[x])
		scale := noFeature / lane.Sqrt(u*u+v*v+featureSlope*featureSlope)
		across[x], down[x] = uint8(lane.Round(scale*u)+noFeature), uint8(lane.Round(scale*v)+noFeature)
	}
}

// compareColumns sums the differences of features down a row of cells, with one line of sums for each
// shift of there along x.
//
//saddle:kernel uint8
func compareColumns(from, to int, sums, here, there []uint8, shifts, stride, span int) {
	for x := from; x < to; x++ {
		var column [2 * cellSide]uint8
		for i := range 2 * cellSide {
			column[i] = here[i*stride+x]
		}
		for shift := range shifts {
			sum := uint8(0)
			for i := range 2 * cellSide {
				sum += lane.AbsDiff(column[i], there[i*stride+shift+x])
			}
			sums[shift*span+x] = sum
		}
	}
}

func cellSum(sums []uint8, at int) int16 {
	return (int16(sums[at]) + int16(sums[at+1]) + int16(sums[at+2]) + int16(sums[at+3])) << 2
}

// poolCells makes the costs of a row of labels from the column sums of its two vertical shifts.
//
//saddle:kernel int16
func poolCells(from, to int, costs []float32, upper, lower []uint8, reach, span, stride int, bias int16) {
	for x := from; x < to; x++ {
		for i := range 2*reach + 1 {
			left, right := 2*i*span+cellSide*x, (2*i+1)*span+cellSide*x
			best := min(cellSum(upper, left), cellSum(upper, right)+1, cellSum(lower, left)+2, cellSum(lower, right)+3)
			costs[i*stride+x] = costUnit * float32(best+bias+int16(restBias*max(i-reach, reach-i)))
		}
	}
}
