package flow

import (
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/internal/labeling"
	"github.com/saddle-vision/saddle/simd"
)

// The softening narrows with the root of the iteration count, as far as 16 bits allow.
const (
	spreadInRadii = 12
	leastSpread   = 64
	stepInSpreads = 0.06
)

// realtime is Nesterov's method on the dual of the product label space, in 16 bits. Each axis has a
// dual field of its own. In place of the softmax's marginals it softens the least belief of each row
// and column of labels, which takes two sums and two minima a label.
//
// Its fields are [y][channel][stride], with the channels of the vertical axis first.
type realtime struct {
	*labeler
	team     *team.Team
	size     int // of a row of a field
	p, ahead duals
	pull     []int16   // step·A·u, whose gradient is the dual step
	scratch  [][]int16 // by worker: a row of shifts, then one of least beliefs
	lower    []int64   // by row

	spread, momentum     int16
	step                 float32
	soften, climb, round team.Job
}

// duals lie on the edges to the right of and below each cell. A row of zeros comes first.
type duals struct{ right, down []int16 }

func newRealtime(l *labeler, threads *team.Team) *realtime {
	m := &realtime{labeler: l, team: threads, size: (l.rows() + l.columns() + 2*(window-1)) * l.stride, lower: make([]int64, l.height)}
	for _, f := range []*[]int16{&m.p.right, &m.p.down, &m.ahead.right, &m.ahead.down, &m.pull} {
		*f = make([]int16, (l.height+1)*m.size)
	}
	for range threads.Size() {
		m.scratch = append(m.scratch, make([]int16, 2*m.size))
	}
	m.soften, m.climb, m.round = m.softenRows, m.climbRows, m.roundRows
	return m
}

func (m *realtime) solve(iterations int) (lower, aPriori float64, err error) {
	for _, f := range [...][]int16{m.p.right, m.p.down, m.ahead.right, m.ahead.down} {
		clear(f)
	}
	spread := max(spreadInRadii*radius/math.Sqrt(float64(iterations+1)), leastSpread)
	m.spread, m.step = int16(spread), float32(spread*stepInSpreads)
	for k := range iterations {
		m.momentum = int16(int64(full) * int64(k) / int64(k+3))
		m.team.Split(m.height, m.soften)
		m.team.Split(m.height, m.climb)
	}
	m.team.Split(m.height, m.round)
	for _, sum := range m.lower {
		lower += float64(sum)
	}
	return lower, math.Inf(1), nil
}

// horizontal is where the second axis begins in a row of a field.
func (m *realtime) horizontal() int { return (m.rows() + window - 1) * m.stride }

// believe returns Kᵀp at row y, and the least of c + Kᵀp for each label of each axis.
func (m *realtime) believe(worker, y int, p duals) (shifts, least []int16) {
	shifts, least = m.scratch[worker][:m.size], m.scratch[worker][m.size:]
	at, second := (y+1)*m.size, m.horizontal()
	m.run.adjoint(0, m.size-(window-1)*m.stride, shifts, least, p.right[at-1:], p.right[at:], p.down[at-m.size:], p.down[at:], m.stride)
	for row := range m.rows() {
		m.run.lowerBeliefs(0, m.stride, least[row*m.stride:], least[second:], m.costsAt(y, row*m.columns()),
			shifts[row*m.stride:], shifts[second:], m.columns(), m.stride)
	}
	return shifts, least
}

func (m *realtime) softenRows(worker, from, to int) {
	for y := from; y < to; y++ {
		_, least := m.believe(worker, y, m.ahead)
		pull, second := m.pull[y*m.size:], m.horizontal()
		m.run.softenAxis(0, m.stride, pull, least, m.rows(), m.stride, m.spread, full/m.spread, m.step)
		m.run.softenAxis(0, m.stride, pull[second:], least[second:], m.columns(), m.stride, m.spread, full/m.spread, m.step)
	}
}

func (m *realtime) climbRows(_, from, to int) {
	for y := from; y < to; y++ {
		at, pull := (y+1)*m.size, m.pull[y*m.size:]
		labeling.Climb(simd.Level(m.run), m.p.right[at:], m.ahead.right[at:], pull, pull[1:], m.line(m.right, y), m.size, m.stride, m.momentum)
		labeling.Climb(simd.Level(m.run), m.p.down[at:], m.ahead.down[at:], pull, pull[m.size:], m.line(m.down, y), m.size, m.stride, m.momentum)
	}
}

// roundRows chooses the labels of least belief, whose sum is the lower bound.
func (m *realtime) roundRows(worker, from, to int) {
	for y := from; y < to; y++ {
		shifts, least := m.believe(worker, y, m.p)
		m.run.chooseLeast(0, m.stride, m.line(m.chosen, y), least, m.costsAt(y, 0), shifts, shifts[m.horizontal():], m.rows(), m.columns(), m.columns()*m.stride, m.stride)
		m.lower[y] = 0
		for _, belief := range least[:m.width] {
			m.lower[y] += int64(belief)
		}
	}
}

func (m *realtime) iterationsFor(float64) (int, error) {
	return 0, labeling.ErrNoBound
}

func (m *realtime) close() {}

// adjoint sums the inflow of the channels that each label belongs to, and starts least above all beliefs.
//
//saddle:kernel int16
func adjoint(from, to int, shifts, least, left, right, up, down []int16, stride int) {
	for x := from; x < to; x++ {
		sum := int16(0)
		for i := range window {
			sum += left[i*stride+x] - right[i*stride+x] + up[i*stride+x] - down[i*stride+x]
		}
		shifts[x], least[x] = sum, full
	}
}

// lowerBeliefs takes one row of labels. It sets their least belief, and lowers that of each column.
//
//saddle:kernel int16
func lowerBeliefs(from, to int, ofRow, ofColumns, costs, rowShift, columnShifts []int16, columns, stride int) {
	for x := from; x < to; x++ {
		least, shift := int16(full), rowShift[x]
		for i := range columns {
			belief := costs[i*stride+x] + columnShifts[i*stride+x] + shift
			least, ofColumns[i*stride+x] = min(least, belief), min(ofColumns[i*stride+x], belief)
		}
		ofRow[x] = least
	}
}

// softenAxis writes step·A·softmin(beliefs), and spoils the beliefs. A parabola that reaches zero at
// spread above the least belief stands in for the exponential; gain is full/spread.
//
//saddle:kernel int16
func softenAxis(from, to int, pull, beliefs []int16, labels, stride int, spread, gain int16, step float32) {
	for x := from; x < to; x++ {
		least, sum := int16(full), int16(0)
		for i := range labels {
			least = min(least, beliefs[i*stride+x])
		}
		for i := range labels {
			depth := max(least+spread-beliefs[i*stride+x], 0) * gain
			weight := lane.MulQ15(depth, depth) >> 7
			beliefs[i*stride+x] = weight
			sum += weight
		}
		share, previous := int16(int32(step*(1<<15)/float32(sum))), int16(0)
		for i := range labels {
			next := lane.MulQ15(beliefs[i*stride+x], share)
			pull[i*stride+x] = previous + next
			previous = next
		}
		pull[labels*stride+x] = previous
	}
}

// chooseLeast finds the first label of least belief, and that belief.
//
//saddle:kernel int16
func chooseLeast(from, to int, chosen, lowest, costs, rowShifts, columnShifts []int16, rows, columns, run, stride int) {
	for x := from; x < to; x++ {
		least, best, label := int16(full), int16(0), int16(0)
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
