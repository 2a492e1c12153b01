package solver

import "github.com/saddle-vision/saddle/internal/kernel/team"

// A product is what the methods for a product of label axes share. Each factor has a dual field of
// its own, and the relaxed solution is a softmax over the whole product of c + Σ Kᵀp. That is the dual
// of the convex-envelope data term of Goldluecke, Strekalovskiy and Cremers (§4.2). Only the marginals
// of the softmax are kept, so the state grows with the sum of the factors.
//
// The labels of the last factor form a run, and the kernels take one run at a time.
type product struct {
	*workspace
	duals []*dualField // one for each factor
	last  *term
	runs  int
	span  int // the width, rounded up to whole vectors

	// mean holds the marginals of the relaxed solution, then one line with its expected cost.
	mean field

	shifts, marginals, lines, shifted field // scratch
	energy, lowest                    team.Job
}

// The lines of product.lines.
const (
	leastLine = iota
	baseLine
	massLine
	totalLine
	lineCount
)

func newProduct(w *workspace) *product {
	last := w.terms[len(w.terms)-1]
	sum, labels := last.first+last.labels, w.terms[0].place*w.terms[0].labels
	m := &product{workspace: w, last: last, runs: labels / last.labels,
		span: (w.width + lanes - 1) / lanes * lanes, mean: w.newField(sum + 1), shifts: w.newScratch(sum),
		marginals: w.newScratch(sum + 1), lines: w.newScratch(lineCount), shifted: w.newScratch(labels)}
	for _, t := range w.terms {
		m.duals = append(m.duals, newDualField(t))
	}
	m.energy = w.eachSum(func(worker, y int, tally []float32) {
		copy(tally, w.line(m.mean.row(y), sum))
		for _, d := range m.duals {
			d.addEnergy(worker, tally, m.mean, y)
		}
	})
	m.lowest = w.eachSum(func(worker, y int, tally []float32) { m.least(worker, y, tally, m.safeShifts(worker, y)) })
	return m
}

// softmin returns the marginals of 2^(-sharpness·(costs + shifts)) at row y in scratch, and moves
// mean by a share of the way to them.
func (m *product) softmin(worker, y int, shifts []float32, sharpness, share float32) []float32 {
	marginals, lines := m.marginals.row(worker), m.lines.row(worker)
	least, mass, total := m.line(lines, leastLine), m.line(lines, massLine), m.line(lines, totalLine)
	m.least(worker, y, least, shifts)
	clear(marginals)
	clear(total)
	for run := range m.runs {
		m.run.addSoftminRun(0, m.span, marginals[m.last.first*m.stride:], mass, total, m.runOf(m.costs.row(y), run),
			m.last.own(shifts), m.base(worker, shifts, run), least, m.last.labels, m.stride, sharpness)
		for _, t := range m.terms[:len(m.terms)-1] {
			m.run.addScaled(0, m.span, m.lineOf(t, marginals, run), mass, 1)
		}
	}
	m.run.normalizeAndMean(0, m.span, marginals, m.mean.row(y), total, len(marginals)/m.stride, m.stride, share)
	return marginals
}

// noShifts returns zeros for the labels of each factor in turn, in scratch.
func (m *product) noShifts(worker int) []float32 {
	shifts := m.shifts.row(worker)
	clear(shifts)
	return shifts
}

// safeShifts returns Kᵀp at row y for feasible dual fields, in scratch.
func (m *product) safeShifts(worker, y int) []float32 {
	shifts := m.noShifts(worker)
	for _, d := range m.duals {
		d.addSafeShift(worker, d.own(shifts), y)
	}
	return shifts
}

// least sets dst to the least shifted cost of each pixel of row y.
func (m *product) least(worker, y int, dst, shifts []float32) {
	fill(dst, aboveAllCosts)
	for run := range m.runs {
		m.run.lowerToRun(0, m.span, dst, m.runOf(m.costs.row(y), run), m.last.own(shifts), m.base(worker, shifts, run), m.last.labels, m.stride)
	}
}

// base returns the shift that the labels of a run share: that of all factors but the last.
func (m *product) base(worker int, shifts []float32, run int) []float32 {
	first := m.lineOf(m.terms[0], shifts, run)
	if len(m.terms) == 2 {
		return first
	}
	sum := m.line(m.lines.row(worker), baseLine)
	copy(sum, first)
	for _, t := range m.terms[1 : len(m.terms)-1] {
		m.run.addScaled(0, m.span, sum, m.lineOf(t, shifts, run), 1)
	}
	return sum
}

// runOf returns a run of a row that has all labels of the product.
func (m *product) runOf(row []float32, run int) []float32 {
	return row[run*m.last.labels*m.stride:][:m.last.labels*m.stride]
}

// lineOf returns the line of the label that a run has along a factor, from a row that has the labels
// of each factor in turn.
func (m *product) lineOf(t *term, row []float32, run int) []float32 {
	return m.line(row, t.first+t.coordinate(int32(run*m.last.labels)))
}

func (m *product) bounds() (relaxed, lower float64) {
	for _, d := range m.duals {
		d.certify()
	}
	return m.total(m.energy), m.total(m.lowest)
}

func (m *product) relaxed(_, y int) []float32 { return m.mean.row(y)[:m.shifts.size] }

func (m *product) reparametrized(worker, y int) []float32 {
	row, shifts := m.shifted.row(worker), m.safeShifts(worker, y)
	for run := range m.runs {
		m.run.shiftRun(0, m.span, m.runOf(row, run), m.runOf(m.costs.row(y), run), m.last.own(shifts), m.base(worker, shifts, run), m.last.labels, m.stride)
	}
	return row
}
