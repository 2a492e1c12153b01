package labeling

import (
	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// field has a value for each row, channel and cell, with the channels of each label axis in turn.
// It reads as zero in the row above the first.
type field struct {
	values []int16
	length int   // of a row, less the zeros that keep one row's neighbours out of the next
	slots  []int // of a field that is needed only while its grid is solved; see team.Sweep
}

func newField(p *Problem) field {
	length := 0
	for _, labels := range p.axes() {
		length += (labels + p.Window - 1) * p.Stride
	}
	return field{values: make([]int16, (p.Height+1)*(length+block)), length: length}
}

// row returns the values from row y on, moved by dx cells. The last cell of a channel has no edge to
// its right, so what the first finds to its left is zero.
func (f *field) row(y, dx int) []int16 {
	if f.slots != nil && y >= 0 {
		y = f.slots[y]
	}
	return f.values[(y+1)*(f.length+block)+dx:]
}

// dual is a field on the edges to the right of and below each cell.
type dual struct{ right, down field }

// grid runs the method at one resolution.
type grid struct {
	Problem
	run            kernels
	team           *team.Team
	scratch        [][]int16 // by worker
	finer, coarser *grid
	finish         func(worker, y int)

	p, q        dual  // the dual field, and its extrapolation
	primal      field // step·A·u, whose gradient is the dual step
	wave        *team.Wavefront
	restriction team.Job

	schedule
}

func newGrid(p Problem, run kernels, pool *team.Team, scratch [][]int16) *grid {
	g := &grid{Problem: p, run: run, team: pool, scratch: scratch, primal: newField(&p)}
	g.p, g.q = dual{newField(&p), newField(&p)}, dual{newField(&p), newField(&p)}
	rowBytes := 2 * (p.Labels*p.Stride + 5*g.primal.length)
	g.wave, g.restriction = team.NewWavefront(pool, p.Height, rowBytes, g.visitRow, g.visitEdge), g.restrictRows
	g.primal.slots, g.q.right.slots, g.q.down.slots = g.wave.Slots(), g.wave.Slots(), g.wave.Slots()
	return g
}

// keepDual says whether the dual field must outlast a solve.
func (g *grid) keepDual(keep bool) {
	slots := g.wave.Slots()
	if keep {
		slots = nil
	}
	g.p.right.slots, g.p.down.slots, g.q.right.slots, g.q.down.slots = slots, slots, slots, slots
}

// restrict derives the problem from the finer grid's.
func (g *grid) restrict() {
	g.team.Split(g.Height, g.restriction)
	g.cutBorder()
}

func (g *grid) restrictRows(_, from, to int) {
	f := g.finer
	for y := from; y < to; y++ {
		upper, lower := 2*y, min(2*y+1, f.Height-1)
		g.run.restrictCosts(0, f.Width/2, g.CostRow(y), f.CostRow(upper), f.CostRow(lower), g.Labels, g.Stride, f.Stride)
		g.run.restrictRadii(0, g.Width, row(g.Right, y, g.Stride), row(g.Down, y, g.Stride),
			row(f.Right, upper, f.Stride), row(f.Right, lower, f.Stride), row(f.Down, lower, f.Stride))
	}
}

// solve runs a stage that starts the dual field, the iterations, and a stage that reads it.
func (g *grid) solve(plan schedule) {
	g.schedule = plan
	g.wave.Run(g.iterations + 2)
}

func (g *grid) visitRow(worker, stage, y int) {
	switch {
	case stage == 0:
		if !g.resumes {
			g.start(y)
		}
	case stage <= g.iterations:
		g.primalStep(worker, y)
		g.dualStep(stage, y, &g.p.right, &g.q.right, g.primal.row(y, 1), g.Right)
	case g.finish != nil:
		g.finish(worker, y)
	}
}

// primalStep sets row y of the primal field to step·A·softmin(c + Kᵀq).
func (g *grid) primalStep(worker, y int) {
	if g.Columns > 0 {
		g.primalStepOfProduct(worker, y)
		return
	}
	softmin, q := kernels.softminPotts, &g.q
	if g.Window == 2 {
		softmin = kernels.softminWindow
	}
	softmin(g.run, 0, g.Stride, g.primal.row(y, 0), g.scratch[worker], g.CostRow(y),
		q.right.row(y, -1), q.right.row(y, 0), q.down.row(y-1, 0), q.down.row(y, 0), g.Labels*g.Stride, g.Stride, g.width, g.gain, g.step)
}

func (g *grid) visitEdge(stage, y int) {
	if 0 < stage && stage <= g.iterations {
		g.dualStep(stage, y, &g.p.down, &g.q.down, g.primal.row(y+1, 0), g.Down)
	}
}

func (g *grid) dualStep(stage, y int, p, q *field, far, radii []int16) {
	g.run.dualStep(0, g.Stride, p.row(y, 0), q.row(y, 0), g.primal.row(y, 0), far, row(radii, y, g.Stride), p.length, g.Stride, g.momentum(stage-1))
}

// start interpolates the coarser grid's dual solution, whose radii are half as large.
func (g *grid) start(y int) {
	c := g.coarser
	if c == nil {
		for _, f := range []*field{&g.p.right, &g.p.down, &g.q.right, &g.q.down} {
			clear(f.row(y, 0)[:f.length])
		}
		return
	}
	channels := g.primal.length / g.Stride
	left, right, up, down := c.p.right.row(y/2, -1), c.p.right.row(y/2, 0), c.p.down.row(y/2-1+y%2, 0), c.p.down.row(y/2, 0)
	g.run.prolong(0, g.Stride/2, g.p.right.row(y, 0), g.q.right.row(y, 0), row(g.Right, y, g.Stride), left, right, right, right, channels, g.Stride, c.Stride)
	g.run.prolong(0, g.Stride/2, g.p.down.row(y, 0), g.q.down.row(y, 0), row(g.Down, y, g.Stride), up, down, up, down, channels, g.Stride, c.Stride)
}

// beliefs returns row y of c + Kᵀp and each cell's least value, in the worker's scratch space.
func (g *grid) beliefs(worker, y int) (least, beliefs []int16) {
	reparametrize, p := kernels.reparametrizePotts, &g.p
	if g.Window == 2 {
		reparametrize = kernels.reparametrizeWindow
	}
	least, beliefs = g.scratch[worker][:g.Stride], g.scratch[worker][g.Stride:]
	reparametrize(g.run, 0, g.Stride, least, beliefs, g.CostRow(y), p.right.row(y, -1), p.right.row(y, 0), p.down.row(y-1, 0), p.down.row(y, 0), g.Labels*g.Stride, g.Stride)
	return least, beliefs
}
