package flow

import (
	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/internal/labeling"
	"github.com/saddle-vision/saddle/task"
)

const (
	cellHalvings = 2
	cellSide     = 1 << cellHalvings // in pixels of the labeled level

	// A label stands for 2×2 displacements and costs what the best of them does. The two lowest bits of
	// a cost name that displacement, and a cost of costUnit counts as an energy of 1.
	costUnit = 1024

	// Neighbours with labels i and j along an axis pay 2·radius·min(|i-j|, truncation).
	// A larger radius loses small objects and flattens slanted surfaces.
	radius     = 24
	truncation = 2
)

// A labeler finds the displacement of each cell of a level. The cells of the forward and of the
// backward motion lie one above the other in one problem, with no link between them.
type labeler struct {
	*labeling.Solver
	level    *level
	cellRows int    // of one motion
	reach    offset // label i along an axis is the displacement 2(i-reach), or one more
	features features
}

func newLabeler(on *level, searchRange int, settings task.Settings, threads *team.Team) (l *labeler, err error) {
	reach := (searchRange + 2<<on.halvings - 1) >> (on.halvings + 1)
	l = &labeler{level: on, cellRows: max(on.height/cellSide, 1), reach: offset{min(reach, (on.width+1)/2), min(reach, (on.height+1)/2)}}
	cells := grid{max(on.width/cellSide, 1), len(on.views) * l.cellRows}
	l.features = newFeatures(on.grid, cells, l.reach)
	shape := labeling.Shape{Width: cells.width, Height: cells.height, Labels: l.rows() * l.columns(), Columns: l.columns(),
		Window: truncation, Radius: radius, Unit: costUnit}
	if l.Solver, err = labeling.New(shape, settings, threads); err != nil {
		return nil, err
	}
	for i := range l.Right {
		l.Right[i], l.Down[i] = radius, radius
	}
	clear(l.Down[(l.cellRows-1)*l.Stride:][:l.Stride])
	for _, m := range on.views { // both directions are labeled, even where only one is refined
		if m.labels = newPackedField(on.halved().halved(), on.halvings+cellHalvings); m.slope.u == nil {
			m.slope = newField(on.grid)
		}
	}
	return l, nil
}

// rows and columns count the labels along each axis.
func (l *labeler) rows() int    { return 2*l.reach.y + 1 }
func (l *labeler) columns() int { return 2*l.reach.x + 1 }

// cellRow returns where row y of a motion's cells, or its last one, lies among those of both.
func (l *labeler) cellRow(m *motion, y int) int { return m.direction*l.cellRows + min(y, l.cellRows-1) }

// costsAt returns the costs from a label on, for a row of cells.
func (l *labeler) costsAt(y, label int) []int16 { return l.CostRow(y)[label*l.Stride:] }

// displacement returns the vector and the cost of a cell's label.
func (l *labeler) displacement(x, y int) (across, down int16, cost int) {
	label, pixel := int(l.Chosen[y*l.Stride+x]), l.level.pixel()
	cost = int(l.costsAt(y, label)[x])
	return saturated(pixel * (2*(label%l.columns()-l.reach.x) + cost&1)), saturated(pixel * (2*(label/l.columns()-l.reach.y) + cost>>1&1)), cost
}

// packLabels takes rows of the motion's labels.
func (m *motion) packLabels(_ *worker, from, to int) {
	l := m.labeler
	for y := from; y < to; y++ {
		for x := range m.halved().halved().width {
			across, down, _ := l.displacement(min(x, l.Width-1), l.cellRow(m, y))
			m.labels.vectors[y*m.labels.stride+x] = packed(across, down)
		}
	}
}

// spread gives the pixels of a motion the displacements of their cells, with a trust that falls with the cost.
func (l *labeler) spread(m *motion, dst *ratedField, from, to int) {
	for y := from; y < to; y++ {
		lines, cellY := dst.lines(y), l.cellRow(m, y/cellSide)
		if y > from && y%cellSide > 0 {
			for i, above := range dst.lines(y - 1) {
				copy(lines[i], above)
			}
			continue
		}
		for cell := range l.Width {
			across, down, cost := l.displacement(cell, cellY)
			for i, value := range [...]int16{across, down, int16(8 * one * max(costUnit-cost, -costUnit) / costUnit)} {
				// The second half is for the pixels after the last whole cell.
				*(*[2 * cellSide]int16)(lines[i][pad+cell*cellSide:]) = [...]int16{value, value, value, value, value, value, value, value}
			}
		}
		dst.seal(y)
	}
}

func saturated(value int) int16 { return int16(min(max(value, -full), full)) }
