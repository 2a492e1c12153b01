package labeling

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// With two label axes each has a dual field of its own (Goldluecke, Strekalovskiy and Cremers, "Tight
// Convex Relaxations for Vector-Valued Labeling"). In place of the softmin's marginals the method takes the
// softmin of the min-marginals, the least belief of each row and column of labels. That costs two sums and
// two minima a label.

// rows counts the labels of the first axis.
func (g *grid) rows() int { return g.Labels / g.Columns }

// secondAxis is where its channels begin in a row of a field.
func (g *grid) secondAxis() int { return (g.rows() + g.Window - 1) * g.Stride }

// adjoint returns Kᵀp at row y and room for the min-marginals, in the worker's scratch space.
func (g *grid) adjoint(worker, y int, p *dual) (shifts, marginals []int16) {
	shifts, marginals = g.scratch[worker][:g.primal.length], g.scratch[worker][g.primal.length:]
	g.run.adjoint(0, len(shifts)-g.Stride, shifts, marginals, p.right.row(y, -1), p.right.row(y, 0), p.down.row(y-1, 0), p.down.row(y, 0), g.Stride)
	return shifts, marginals
}

func (g *grid) primalStepOfProduct(worker, y int) {
	shifts, marginals := g.adjoint(worker, y, &g.q)
	primal, costs, second := g.primal.row(y, 0), g.CostRow(y), g.secondAxis()
	for at := 0; at < g.rows()*g.Stride; at += g.Stride {
		g.run.minMarginals(0, g.Stride, marginals[at:], marginals[second:], costs[at*g.Columns:], shifts[at:], shifts[second:], g.Columns, g.Stride)
	}
	g.run.softminAxis(0, g.Stride, primal, marginals, g.rows(), g.Stride, g.width, g.gain, g.step)
	g.run.softminAxis(0, g.Stride, primal[second:], marginals[second:], g.Columns, g.Stride, g.width, g.gain, g.step)
}

// roundProduct chooses the labels of least belief in row y, and returns those beliefs.
func (g *grid) roundProduct(worker, y int, chosen []int16) (least []int16) {
	shifts, least := g.adjoint(worker, y, &g.p)
	g.run.argminProduct(0, g.Stride, chosen, least, g.CostRow(y), shifts, shifts[g.secondAxis():], g.rows(), g.Columns, g.Columns*g.Stride, g.Stride)
	return least
}

// adjoint sums the divergence of the two channels that each label belongs to, and starts the
// min-marginals above all beliefs.
//
//saddle:kernel int16
func adjoint(from, to int, shifts, marginals, left, right, up, down []int16, stride int) {
	for x := from; x < to; x++ {
		shifts[x], marginals[x] = divergence(left, right, up, down, x)+divergence(left, right, up, down, stride+x), math.MaxInt16
	}
}

// minMarginals takes one row of labels. It sets their least belief, and lowers that of each column.
//
//saddle:kernel int16
func minMarginals(from, to int, ofRow, ofColumns, costs, rowShift, columnShifts []int16, columns, stride int) {
	for x := from; x < to; x++ {
		least, shift := int16(math.MaxInt16), rowShift[x]
		for i := range columns {
			belief := costs[i*stride+x] + columnShifts[i*stride+x] + shift
			least, ofColumns[i*stride+x] = min(least, belief), min(ofColumns[i*stride+x], belief)
		}
		ofRow[x] = least
	}
}

//saddle:kernel int16
func softminAxis(from, to int, primal, marginals []int16, labels, stride int, width, gain int16, step float32) {
	for x := from; x < to; x++ {
		least := int16(math.MaxInt16)
		for i := range labels {
			least = min(least, marginals[i*stride+x])
		}
		softmin(x, primal, marginals, labels*stride, stride, 2, true, lane.AddSat(least, width), gain, step)
	}
}

// argminProduct finds the first label of least belief, and that belief.
//
//saddle:kernel int16
func argminProduct(from, to int, chosen, lowest, costs, rowShifts, columnShifts []int16, rows, columns, run, stride int) {
	for x := from; x < to; x++ {
		least, best, label := int16(math.MaxInt16), int16(0), int16(0)
		for row := range rows {
			shift := rowShifts[row*stride+x]
			for i := range columns {
				belief := costs[row*run+i*stride+x] + columnShifts[i*stride+x] + shift
				if belief < least {
					best = label
				}
				least = min(least, belief)
				label++
			}
		}
		chosen[x], lowest[x] = best, least
	}
}
