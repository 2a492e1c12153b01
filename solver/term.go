package solver

import (
	"fmt"

	"github.com/saddle-vision/saddle/simd"
)

// A term is the regularizer of one factor, laid out for the kernels. Its methods work on one row.
//
// A dual field has 2·channels lines a row: the x components, then the y components. It is zero
// in the padding, and so is each component where the neighbour is missing.
type term struct {
	*workspace
	*model
	Regularizer
	// first is where the factor's labels begin among those of all factors, and place is what one
	// step along it adds to the number of a label.
	first, place int
	// radiusX and radiusY are model.radius times the weights, and 0 in the padding. They are one
	// field unless EdgesDown is given.
	radiusX, radiusY field
	// sides has the radius of each group of components that share a limit: x and y together or, if
	// the term is anisotropic, each alone.
	sides []field
	// meanRadius sets the scale of steps and is never 0. spread2 is the largest ‖p‖² of a dual field.
	meanRadius, spread2 float64
	largestRadius       float32

	divergence, lifted, liftedBelow, gradient field // scratch
}

func newTerm(w *workspace, m *model, r Regularizer) *term {
	t := &term{workspace: w, model: m, Regularizer: r, radiusX: w.newField(1),
		divergence: w.newScratch(m.channels), lifted: w.newScratch(m.channels + 1), // a shifted read ends in the spare line
		liftedBelow: w.newScratch(m.channels), gradient: w.newScratch(2 * m.channels)}
	if t.radiusY = t.radiusX; r.EdgesDown != nil {
		t.radiusY = w.newField(1)
	}
	if t.sides = []field{t.radiusX}; r.Anisotropic {
		t.sides = append(t.sides, t.radiusY)
	}
	return t
}

// components returns the size of a side.
func (t *term) components() int { return 2 / len(t.sides) }

// newDual returns a field for the dual vectors.
func (t *term) newDual() field { return t.newField(2 * t.channels) }

// own returns this factor's part of a row that holds the labels of all factors in turn.
func (t *term) own(row []float32) []float32 { return row[t.first*t.stride:][:t.labels*t.stride] }

func (t *term) loadWeights() error {
	t.largestRadius = 0
	sum, squares, err := t.loadRadii(t.radiusX, t.Edges)
	sumDown, squaresDown := sum, squares
	if err == nil && t.EdgesDown != nil {
		sumDown, squaresDown, err = t.loadRadii(t.radiusY, t.EdgesDown)
	}
	if t.meanRadius = (sum + sumDown) / float64(2*t.width*t.height); t.meanRadius < minWeight/2 {
		t.meanRadius = minWeight
	}
	if t.spread2 = squares; t.Anisotropic {
		t.spread2 += squaresDown
	}
	if t.form == discs {
		t.spread2 *= float64(t.channels)
	}
	return err
}

func (t *term) loadRadii(dst field, edges []float32) (sum, squares float64, err error) {
	for y := range t.height {
		row := dst.row(y)[:t.width]
		for x := range row {
			edge := 1.0
			if edges != nil {
				edge = float64(edges[y*t.width+x])
			}
			radius := t.Weight * t.radius * edge
			if !(edge >= 0 && radius <= maxMagnitude) {
				return 0, 0, fmt.Errorf("the edge weight at x=%d, y=%d is %g; it must be 0 or more, and at most %g with this weight and these distances",
					x, y, edge, maxMagnitude/(t.Weight*t.radius))
			}
			row[x], sum, squares = float32(radius), sum+radius, squares+radius*radius
			if row[x] > t.largestRadius {
				t.largestRadius = row[x]
			}
		}
	}
	return sum, squares, nil
}

// hasBelow is 1 at the pixels of row y that have a lower neighbour.
func (w *workspace) hasBelow(y int) []float32 {
	if y == w.height-1 {
		return w.zeros
	}
	return w.inside
}

// addGradient adds step·∇v at row y to the dual row p. The field v has the term's channels.
func (t *term) addGradient(p []float32, v field, y int, step float32) {
	t.run.addGradient(0, t.stride, p, v.row(y), v.shifted(y, 1), v.row(y+1), t.hasRight, t.hasBelow(y), t.channels, t.stride, step)
}

// project moves the dual row p onto the balls. It is for the forms that have them.
func (t *term) project(p []float32, y int) {
	half, across, down := t.channels*t.stride, t.radiusX.row(y), t.radiusY.row(y)
	switch {
	case t.form == jointBall && t.Anisotropic:
		simd.ProjectBall(t.level, p[:half], t.channels, t.stride, across)
		simd.ProjectBall(t.level, p[half:], t.channels, t.stride, down)
	case t.form == jointBall:
		simd.ProjectBall(t.level, p, 2*t.channels, t.stride, across)
	case t.Anisotropic:
		t.run.clampLines(0, t.stride, p[:half], across, t.channels, t.stride)
		t.run.clampLines(0, t.stride, p[half:], down, t.channels, t.stride)
	default:
		for line := 0; line < half; line += t.stride {
			simd.ProjectBall(t.level, p[line:], 2, half, across)
		}
	}
}

// ontoSimplex projects a row of labels.
func (t *term) ontoSimplex(u []float32) {
	simd.ProjectSimplex(t.level, u, t.labels, t.stride, t.stride)
}

// differences returns K·u at row y, in scratch. The field u has the labels of all factors.
func (t *term) differences(worker int, u field, y int) []float32 {
	z := t.gradient.row(worker)
	clear(z)
	t.liftInto(t.lifted.row(worker), t.own(u.row(y)))
	below := t.lift(t.liftedBelow.row(worker), t.own(u.row(y+1)))
	t.run.addGradient(0, t.stride, z, t.lifted.row(worker), t.lifted.shifted(worker, 1), below, t.hasRight, t.hasBelow(y), t.channels, t.stride, 1)
	return z
}

// addVariation adds J(u) at row y to tally. It is for the forms that have balls.
func (t *term) addVariation(worker int, tally []float32, u field, y int) {
	z, half := t.differences(worker, u, y), t.channels*t.stride
	balls, size := t.channels, 1
	if t.form == jointBall {
		balls, size = 1, t.channels
	}
	if t.Anisotropic {
		t.run.addNorms(0, t.stride, tally, z, t.radiusX.row(y), balls, t.stride, size, t.stride)
		t.run.addNorms(0, t.stride, tally, z[half:], t.radiusY.row(y), balls, t.stride, size, t.stride)
	} else {
		t.run.addNorms(0, t.stride, tally, z, t.radiusX.row(y), balls, t.stride, 2*size, balls*t.stride)
	}
}

// boundaryEnergy returns J at row y of a labeling.
func (t *term) boundaryEnergy(labels []int32, y int) float64 {
	row, next := labels[y*t.width:][:t.width], labels[min(y+1, t.height-1)*t.width:][:t.width]
	across, down, sum := t.radiusX.row(y), t.radiusY.row(y), 0.0
	for x, label := range row {
		neighbour := row[min(x+1, t.width-1)]
		if label == neighbour && label == next[x] {
			continue
		}
		here, right, below := t.coordinate(label), t.coordinate(neighbour), t.coordinate(next[x])
		if t.Anisotropic {
			sum += float64(across[x])*t.corner(here, right, here) + float64(down[x])*t.corner(here, here, below)
		} else {
			sum += float64(across[x]) * t.corner(here, right, below)
		}
	}
	return sum / t.radius
}

// coordinate returns a label's position along this factor.
func (t *term) coordinate(label int32) int { return int(label) / t.place % t.labels }
