package solver

import (
	"errors"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// PottsStaggered relaxes the energy of Potts on the staggered grid of Bae, Yuan and Tai (§4.2), which
// favours no diagonal. The dual values on the four sides of a pixel share one ball, so a boundary
// that is blurred costs up to √2 less than a sharp one: the paper's α is Weight/(2√2).
const PottsStaggered Kind = "potts-staggered"

func pottsStaggeredModel(labels int, r *Regularizer) (*model, error) {
	if r.Anisotropic {
		return nil, errors.New("the staggered grid is for isotropic boundaries; choose potts for anisotropic ones")
	}
	m, err := pottsModel(labels, r)
	m.form = staggered
	return m, err
}

// staggeredGrid is the projection of §4.3. A side is shortened by the mean of what its two pixels
// ask for, which only nears the balls; shortening by the larger gives the feasible p of the bound.
type staggeredGrid struct {
	*smoothedDual
	excess field // the share of its length by which a pixel's vector leaves the ball
	// handed is the part of ∇u on each side that the right or lower pixel pays for.
	handed field
	sides  field // scratch
}

// stagger moves the method to the staggered grid.
func (m *smoothedDual) stagger() {
	g := &staggeredGrid{smoothedDual: m, excess: m.newField(m.labels), sides: m.newScratch(m.labels)}
	m.ascent, g.handed = m.newDual(), m.newDual()
	m.steps = []team.Job{eachRow(m.expect), eachRow(m.ascend), eachRow(g.measure), eachRow(g.shorten)}
	m.energy = m.eachSum(g.addEnergy)
}

// lengths returns the length of each label's four sides at row y, in scratch. The right and lower
// sides are those of the dual row own, and the other two those of the neighbours' field.
func (g *staggeredGrid) lengths(worker int, own []float32, neighbours field, y int) []float32 {
	row := g.sides.row(worker)
	g.run.sideLengths(0, len(row), row, own, neighbours.shifted(y, -1), neighbours.row(y-1), len(row))
	return row
}

func (g *staggeredGrid) measure(worker, y int) {
	g.run.excessShares(0, g.stride, g.excess.row(y), g.lengths(worker, g.ascent.row(y), g.ascent, y), g.radiusX.row(y), g.labels, g.stride)
}

// shorten also divides ∇u between the pixels. Any division bounds the energy from above; the one in
// proportion to the excesses, which are the balls' multipliers, is tight at the optimum.
func (g *staggeredGrid) shorten(worker, y int) {
	half, gradient := g.labels*g.stride, g.differences(worker, g.u, y)
	for axis, neighbour := range [2][]float32{g.excess.shifted(y, 1), g.excess.row(y + 1)} {
		at := axis * half
		g.run.shortenSides(0, half, g.ascent.row(y)[at:], g.p.row(y)[at:], g.handed.row(y)[at:], gradient[at:], g.excess.row(y), neighbour)
	}
}

func (g *staggeredGrid) addEnergy(worker, y int, tally []float32) {
	kept := g.differences(worker, g.u, y)
	g.run.addScaled(0, len(kept), kept, g.handed.row(y), -1)
	g.run.addNorms(0, g.stride, tally, g.lengths(worker, kept, g.handed, y), g.radiusX.row(y), g.labels, g.stride, 1, 0)
	g.run.addDot(0, g.stride, tally, g.costs.row(y), g.u.row(y), g.labels, g.stride)
}

// sideLengths reads dual rows, whose y components begin at half.
//
//saddle:kernel float32
func sideLengths(from, to int, dst, own, left, above []float32, half int) {
	for x := from; x < to; x++ {
		dst[x] = lane.Sqrt(own[x]*own[x] + own[half+x]*own[half+x] + left[x]*left[x] + above[half+x]*above[half+x])
	}
}

//saddle:kernel float32
func excessShares(from, to int, dst, lengths, radius []float32, lines, stride int) {
	for x := from; x < to; x++ {
		limit := radius[x]
		for i := range lines {
			length := lengths[i*stride+x]
			dst[i*stride+x] = max(length-limit, 0) / max(length, 1e-19)
		}
	}
}

//saddle:kernel float32
func shortenSides(from, to int, ascent, feasible, handed, gradient, here, neighbour []float32) {
	const tiny = 1e-12 // divides evenly where neither pixel has an excess
	for x := from; x < to; x++ {
		side, a, b := ascent[x], here[x], neighbour[x]
		ascent[x] = side - side*0.5*(a+b)
		feasible[x] = side - side*max(a, b)
		handed[x] = gradient[x] * (b + tiny) / (a + b + 2*tiny)
	}
}
