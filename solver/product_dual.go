package solver

import "github.com/saddle-vision/saddle/internal/team"

// productDual is Nesterov's method on the smoothed dual for a product of label axes. Each factor has
// a dual field of its own, and the softmax runs over the whole product of c + Σ Kᵀp. That is the dual
// of the convex-envelope data term of Goldluecke, Strekalovskiy and Cremers (§4.2). Only the marginals
// of the softmax are kept, so the state grows with the sum of the factors.
//
// The labels of the last factor form a run, and the kernels take one run at a time.
type productDual struct {
	*workspace
	dualSchedule
	p, ahead, latest []field // one for each factor
	last             *term
	runs             int
	span             int // the width, rounded up to whole vectors

	// mean holds the marginals of the relaxed solution, then one line with its expected cost.
	mean field

	shifts, marginals, lines, shifted field // scratch
	primalStep, dualStep              team.Job
	energy, lowest                    team.Job
}

// The lines of productDual.lines.
const (
	leastLine = iota
	baseLine
	massLine
	totalLine
	lineCount
)

func acceptsProductOfBalls(terms []*term) error {
	for i := range terms {
		if err := acceptsBalls(terms[i : i+1]); err != nil {
			return err
		}
	}
	return nil
}

func newProductDual(w *workspace) method {
	last := w.terms[len(w.terms)-1]
	sum, product := last.first+last.labels, w.terms[0].place*w.terms[0].labels
	m := &productDual{workspace: w, dualSchedule: newDualSchedule(w), last: last, runs: product / last.labels,
		span: (w.width + lanes - 1) / lanes * lanes, mean: w.newField(sum + 1), shifts: w.newScratch(sum),
		marginals: w.newScratch(sum + 1), lines: w.newScratch(lineCount), shifted: w.newScratch(product)}
	for _, t := range w.terms {
		m.p, m.ahead, m.latest = append(m.p, t.newDual()), append(m.ahead, t.newDual()), append(m.latest, t.newField(t.channels))
	}
	m.primalStep, m.dualStep = eachRow(m.primal), eachRow(m.dual)
	m.energy = w.eachSum(func(worker, y int, tally []float32) {
		copy(tally, w.line(m.mean.row(y), sum))
		for _, t := range w.terms {
			t.addVariation(worker, tally, m.mean, y)
		}
	})
	m.lowest = w.eachSum(func(worker, y int, tally []float32) { m.least(worker, y, tally, m.shiftsOf(worker, m.p, y)) })
	return m
}

func (m *productDual) start(iterations int, warm bool) {
	m.begin(iterations)
	for i, p := range m.p {
		if !warm {
			clear(p.data)
		}
		copy(m.ahead[i].data, p.data)
	}
	clear(m.mean.data)
}

func (m *productDual) iterate(k int) {
	m.advance(k)
	m.pass(m.primalStep)
	m.pass(m.dualStep)
}

func (m *productDual) primal(worker, y int) {
	shifts, marginals, lines := m.shiftsOf(worker, m.ahead, y), m.marginals.row(worker), m.lines.row(worker)
	least, mass, total := m.line(lines, leastLine), m.line(lines, massLine), m.line(lines, totalLine)
	m.least(worker, y, least, shifts)
	clear(marginals)
	clear(total)
	for run := range m.runs {
		m.run.addSoftminRun(0, m.span, marginals[m.last.first*m.stride:], mass, total, m.runOf(m.costs.row(y), run),
			m.last.own(shifts), m.base(worker, shifts, run), least, m.last.labels, m.stride, m.sharpness)
		for _, t := range m.terms[:len(m.terms)-1] {
			m.run.addScaled(0, m.span, m.lineOf(t, marginals, run), mass, 1)
		}
	}
	m.run.normalizeAndMean(0, m.span, marginals, m.mean.row(y), total, len(marginals)/m.stride, m.stride, m.share)
	for i, t := range m.terms {
		t.liftInto(m.latest[i].row(y), t.own(marginals))
	}
}

func (m *productDual) dual(_, y int) {
	for i, t := range m.terms {
		m.climb(t, m.p[i], m.ahead[i], m.latest[i], y)
	}
}

// shiftsOf returns Kᵀp at row y for each factor in turn, in scratch.
func (m *productDual) shiftsOf(worker int, p []field, y int) []float32 {
	shifts := m.shifts.row(worker)
	clear(shifts)
	for i, t := range m.terms {
		t.addAdjoint(worker, t.own(shifts), p[i], y, 1)
	}
	return shifts
}

// least sets dst to the least shifted cost of each pixel of row y.
func (m *productDual) least(worker, y int, dst, shifts []float32) {
	fill(dst, aboveAllCosts)
	for run := range m.runs {
		m.run.lowerToRun(0, m.span, dst, m.runOf(m.costs.row(y), run), m.last.own(shifts), m.base(worker, shifts, run), m.last.labels, m.stride)
	}
}

// base returns the shift that the labels of a run share: that of all factors but the last.
func (m *productDual) base(worker int, shifts []float32, run int) []float32 {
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
func (m *productDual) runOf(row []float32, run int) []float32 {
	return row[run*m.last.labels*m.stride:][:m.last.labels*m.stride]
}

// lineOf returns the line of the label that a run has along a factor, from a row that has the labels
// of each factor in turn.
func (m *productDual) lineOf(t *term, row []float32, run int) []float32 {
	return m.line(row, t.first+t.coordinate(int32(run*m.last.labels)))
}

func (m *productDual) bounds() (relaxed, lower float64) { return m.total(m.energy), m.total(m.lowest) }

func (m *productDual) relaxed(_, y int) []float32 { return m.mean.row(y)[:m.shifts.size] }

func (m *productDual) reparametrized(worker, y int) []float32 {
	row, shifts := m.shifted.row(worker), m.shiftsOf(worker, m.p, y)
	for run := range m.runs {
		m.run.shiftRun(0, m.span, m.runOf(row, run), m.runOf(m.costs.row(y), run), m.last.own(shifts), m.base(worker, shifts, run), m.last.labels, m.stride)
	}
	return row
}
