package flow

import (
	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/task"
)

const (
	cellSide = 4 // in pixels of the top level

	// A label stands for 2×2 displacements and costs what the best of them does. A cost is a whole
	// number of costUnit, whose two lowest bits name that displacement.
	costUnit = 1.0 / 1024

	// Neighbours with labels i and j along an axis pay 2·radius·min(|i-j|, window).
	// A larger radius loses small objects and flattens slanted surfaces.
	radius = 24
	window = 2
)

// A labeler finds the displacement of each cell of the top level. The cells of the forward and of
// the backward motion lie one above the other in one problem, with no link between the halves.
type labeler struct {
	top      *level
	grid            // the cells of both motions
	stride   int    // of a row of cells
	reach    offset // label i along an axis is the displacement 2(i-reach), or one more
	features features

	costs       []int16 // [y][vertical label][horizontal label][stride]
	right, down []int16 // [y][stride]: the radius towards each neighbour, 0 where there is none
	chosen      []int16 // [y][stride], counting the labels as costs does

	method     method
	iterations int
	run        kernels
}

// A method fills a labeler's chosen labels. Its energies are in the unit of the costs.
type method interface {
	solve(iterations int) (lower, aPriori float64, err error)
	iterationsFor(gap float64) (int, error)
	close()
}

func newLabeler(top *level, o Options, threads *team.Team) (l *labeler, err error) {
	reach := (o.Range + 2<<top.halvings - 1) >> (top.halvings + 1)
	l = &labeler{top: top, grid: grid{max(top.width/cellSide, 1), 2 * max(top.height/cellSide, 1)}, iterations: o.Iterations, run: kernels(o.SIMD),
		reach: offset{min(reach, (top.width+1)/2), min(reach, (top.height+1)/2)}}
	l.stride, l.features = roundUp(l.width, pad), newFeatures(top.grid, l.grid, l.reach)
	padded := l.height * l.stride
	l.costs = make([]int16, padded*l.labels())
	l.right, l.down, l.chosen = make([]int16, padded), make([]int16, padded), make([]int16, padded)
	for y := range l.height {
		for x := range l.width {
			if x+1 < l.width {
				l.right[y*l.stride+x] = radius
			}
			if (y+1)%(l.height/2) > 0 {
				l.down[y*l.stride+x] = radius
			}
		}
	}
	for _, m := range top.motions {
		m.labeler = l
	}
	if o.Solver == task.Realtime {
		l.method = newRealtime(l, threads)
		return l, nil
	}
	l.method, err = newCertified(l, o.Settings)
	return l, err
}

func (l *labeler) cells() int { return l.width * l.height }

// rows and columns count the labels along each axis.
func (l *labeler) rows() int    { return 2*l.reach.y + 1 }
func (l *labeler) columns() int { return 2*l.reach.x + 1 }
func (l *labeler) labels() int  { return l.rows() * l.columns() }

// cellRow returns where row y of a motion's cells, or its last one, lies among those of both.
func (l *labeler) cellRow(m *motion, y int) int { return m.direction*l.height/2 + min(y, l.height/2-1) }

// costsAt returns the costs from a label on, for a row of cells.
func (l *labeler) costsAt(y, label int) []int16 { return l.costs[(y*l.labels()+label)*l.stride:] }

// line returns a row of a slice that has one value for each cell.
func (l *labeler) line(values []int16, y int) []int16 { return values[y*l.stride:][:l.stride] }

func (l *labeler) solve(stats *task.Stats) error {
	lower, aPriori, err := l.method.solve(l.iterations)
	if err == nil {
		*stats = task.Stats{Iterations: l.iterations, SIMD: simd.Level(l.run), Energy: costUnit * float64(l.energy()),
			LowerBound: costUnit * lower, APrioriBound: costUnit * aPriori}
	}
	return err
}

// energy prices the chosen labels.
func (l *labeler) energy() (sum int64) {
	columns := int16(l.columns())
	jump := func(a, b int16) int16 {
		if a == b {
			return 0
		}
		return 2 * (min(lane.Abs(a/columns-b/columns), window) + min(lane.Abs(a%columns-b%columns), window))
	}
	for y := range l.height {
		here, below := l.line(l.chosen, y), l.line(l.chosen, min(y+1, l.height-1))
		costs, right, down := l.costsAt(y, 0), l.line(l.right, y), l.line(l.down, y)
		for x, label := range here[:l.width] {
			sum += int64(costs[int(label)*l.stride+x] + right[x]*jump(label, here[min(x+1, l.width-1)]) + down[x]*jump(label, below[x]))
		}
	}
	return sum
}

// spread gives the pixels of a motion the displacements of their cells.
func (l *labeler) spread(m *motion, from, to int) {
	for y := from; y < to; y++ {
		u, v, cellY := m.flow.u.Line(y), m.flow.v.Line(y), l.cellRow(m, y/cellSide)
		if y > from && y%cellSide > 0 {
			copy(u, m.flow.u.Line(y-1))
			copy(v, m.flow.v.Line(y-1))
			continue
		}
		for cell, label := range l.line(l.chosen, cellY)[:l.width] {
			best := int(l.costsAt(cellY, int(label))[cell])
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
