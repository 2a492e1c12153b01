package labeling

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// The weights of MaxLabels labels add up in 16 bits, and a reach times its gain fits 15.
const heaviest, leastReach = 255, 256

// field has a value for each row, channel and cell. It reads as zero in the row above the first.
type field struct {
	values []int16
	length int // of a row, less the zeros that keep one row's neighbours out of the next
}

func newField(p *Problem) field {
	length := (p.Labels + p.Window - 1) * p.Stride
	return field{make([]int16, (p.Height+1)*(length+block)), length}
}

// row returns the values from row y on, moved by dx cells. The last cell of a channel has no edge to
// its right, so what the first finds to its left is zero.
func (f field) row(y, dx int) []int16 { return f.values[(y+1)*(f.length+block)+dx:] }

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

	p, ahead dual
	pull     field // step·A·u, whose gradient is the dual step
	wave     *team.Wavefront
	average  team.Job

	iterations  int
	reach, gain int16
	step        float32
}

func newGrid(p Problem, run kernels, crew *team.Team, scratch [][]int16) *grid {
	g := &grid{Problem: p, run: run, team: crew, scratch: scratch, pull: newField(&p)}
	g.p, g.ahead = dual{newField(&p), newField(&p)}, dual{newField(&p), newField(&p)}
	rowBytes := 2 * (p.Labels*p.Stride + 5*g.pull.length)
	g.wave, g.average = team.NewWavefront(crew, p.Height, rowBytes, g.visitRow, g.visitEdge), g.averageRows
	return g
}

// shrink derives the problem from the finer grid's.
func (g *grid) shrink() {
	g.team.Split(g.Height, g.average)
	g.cutBorder()
}

func (g *grid) averageRows(_, from, to int) {
	f := g.finer
	for y := from; y < to; y++ {
		upper, lower := 2*y, min(2*y+1, f.Height-1)
		g.run.meanCosts(0, f.Width/2, g.CostRow(y), f.CostRow(upper), f.CostRow(lower), g.Labels, g.Stride, f.Stride)
		g.run.meanRadii(0, g.Width, row(g.Right, y, g.Stride), row(g.Down, y, g.Stride),
			row(f.Right, upper, f.Stride), row(f.Right, lower, f.Stride), row(f.Down, lower, f.Stride))
	}
}

// solve runs a stage that starts the dual field, the iterations, and a stage that reads it.
// The longer the run, the less it smooths.
func (g *grid) solve(iterations, radius int) {
	reach := max(math.Floor(8*float64(radius)/math.Sqrt(float64(max(iterations, 2)+1))), leastReach)
	gain := math.Floor(heaviest * (1 << 15) / (reach * reach))
	peak := gain * reach * reach / (1 << 15)
	// Longer steps oscillate where labels tie. A step must also stay below the least sum of weights.
	step := min(reach/float64(6+2*g.Window), peak-2)
	g.iterations, g.reach, g.gain, g.step = iterations, int16(reach), int16(gain), float32(step*(1<<15))
	g.wave.Run(iterations + 2)
}

func (g *grid) visitRow(worker, stage, y int) {
	switch {
	case stage == 0:
		g.start(y)
	case stage <= g.iterations:
		soften, q, end := kernels.softenPotts, g.ahead, g.Labels*g.Stride
		if g.Window == 2 {
			soften = kernels.softenWindow
		}
		soften(g.run, 0, g.Stride, g.pull.row(y, 0), g.scratch[worker], g.CostRow(y),
			q.right.row(y, -1), q.right.row(y, 0), q.down.row(y-1, 0), q.down.row(y, 0), end, g.Stride, g.reach, g.gain, g.step)
		g.climb(stage, y, g.p.right, q.right, g.pull.row(y, 1), g.Right)
	case g.finish != nil:
		g.finish(worker, y)
	}
}

func (g *grid) visitEdge(stage, y int) {
	if 0 < stage && stage <= g.iterations {
		g.climb(stage, y, g.p.down, g.ahead.down, g.pull.row(y+1, 0), g.Down)
	}
}

func (g *grid) climb(stage, y int, p, ahead field, far, radii []int16) {
	k := int64(stage + 1) // as if two steps were done, since the start is a good one
	momentum := int16(math.MaxInt16 * k / (k + 3))
	g.run.climb(0, g.Stride, p.row(y, 0), ahead.row(y, 0), g.pull.row(y, 0), far, row(radii, y, g.Stride), p.length, g.Stride, momentum)
}

// start interpolates the coarser grid's dual solution, whose radii are half as large.
func (g *grid) start(y int) {
	c := g.coarser
	if c == nil {
		for _, f := range []field{g.p.right, g.p.down, g.ahead.right, g.ahead.down} {
			clear(f.row(y, 0)[:f.length])
		}
		return
	}
	channels := g.Labels + g.Window - 1
	left, right, up, down := c.p.right.row(y/2, -1), c.p.right.row(y/2, 0), c.p.down.row(y/2-1+y%2, 0), c.p.down.row(y/2, 0)
	g.run.inherit(0, g.Stride/2, g.p.right.row(y, 0), g.ahead.right.row(y, 0), row(g.Right, y, g.Stride), left, right, right, right, channels, g.Stride, c.Stride)
	g.run.inherit(0, g.Stride/2, g.p.down.row(y, 0), g.ahead.down.row(y, 0), row(g.Down, y, g.Stride), up, down, up, down, channels, g.Stride, c.Stride)
}

// beliefs returns row y of c + Kᵀp and each cell's least value, in the worker's scratch space.
func (g *grid) beliefs(worker, y int) (least, beliefs []int16) {
	believe, p := kernels.believePotts, g.p
	if g.Window == 2 {
		believe = kernels.believeWindow
	}
	least, beliefs = g.scratch[worker][:g.Stride], g.scratch[worker][g.Stride:]
	believe(g.run, 0, g.Stride, least, beliefs, g.CostRow(y), p.right.row(y, -1), p.right.row(y, 0), p.down.row(y-1, 0), p.down.row(y, 0), g.Labels*g.Stride, g.Stride)
	return least, beliefs
}
