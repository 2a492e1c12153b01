package flow

import (
	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/internal/labeling"
)

const (
	cellSide = 4 // in pixels of the top level

	// A label stands for 2×2 displacements and costs what the best of them does. The two lowest bits of
	// a cost name that displacement, and a cost of costUnit counts as an energy of 1.
	costUnit = 1024

	// Neighbours with labels i and j along an axis pay 2·radius·min(|i-j|, window).
	// A larger radius loses small objects and flattens slanted surfaces.
	radius = 24
	window = 2
)

// A labeler finds the displacement of each cell of the top level. The cells of the forward and of
// the backward motion lie one above the other in one problem, with no link between the halves.
type labeler struct {
	*labeling.Solver
	top      *level
	reach    offset // label i along an axis is the displacement 2(i-reach), or one more
	features features
}

func newLabeler(top *level, o Options, threads *team.Team) (l *labeler, err error) {
	reach := (o.Range + 2<<top.halvings - 1) >> (top.halvings + 1)
	l = &labeler{top: top, reach: offset{min(reach, (top.width+1)/2), min(reach, (top.height+1)/2)}}
	cells := grid{max(top.width/cellSide, 1), 2 * max(top.height/cellSide, 1)}
	l.features = newFeatures(top.grid, cells, l.reach)
	shape := labeling.Shape{Width: cells.width, Height: cells.height, Labels: l.rows() * l.columns(), Columns: l.columns(),
		Window: window, Radius: radius, Unit: costUnit}
	if l.Solver, err = labeling.New(shape, o.Settings, threads); err != nil {
		return nil, err
	}
	for i := range l.Right {
		l.Right[i], l.Down[i] = radius, radius
	}
	clear(l.Down[(l.Height/2-1)*l.Stride:][:l.Stride])
	for _, m := range top.motions {
		m.labeler = l
	}
	return l, nil
}

// rows and columns count the labels along each axis.
func (l *labeler) rows() int    { return 2*l.reach.y + 1 }
func (l *labeler) columns() int { return 2*l.reach.x + 1 }

// cellRow returns where row y of a motion's cells, or its last one, lies among those of both.
func (l *labeler) cellRow(m *motion, y int) int { return m.direction*l.Height/2 + min(y, l.Height/2-1) }

// costsAt returns the costs from a label on, for a row of cells.
func (l *labeler) costsAt(y, label int) []int16 { return l.CostRow(y)[label*l.Stride:] }

// spread gives the pixels of a motion the displacements of their cells.
func (l *labeler) spread(m *motion, from, to int) {
	for y := from; y < to; y++ {
		u, v, cellY := m.flow.u.Line(y), m.flow.v.Line(y), l.cellRow(m, y/cellSide)
		if y > from && y%cellSide > 0 {
			copy(u, m.flow.u.Line(y-1))
			copy(v, m.flow.v.Line(y-1))
			continue
		}
		for cell, label := range l.Chosen[cellY*l.Stride:][:l.Width] {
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
