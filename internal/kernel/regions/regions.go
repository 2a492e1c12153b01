// Package regions lowers the energy of a labeling by merging its connected regions.
//
// Where labels nearly tie, rounding leaves specks that do not pay for their boundaries. A region takes a
// neighbour's label if that lowers the energy, the smallest regions first. This is iterated conditional
// modes on regions in place of pixels.
package regions

import (
	"iter"
	"math"
)

// Problem is an energy on a grid with four neighbours to a cell.
type Problem[C int16 | float32] struct {
	Width, Height, Labels int
	Stride                int
	Costs                 []C // [row][label][Stride]
	// Right and Down are [row][Stride]. A boundary costs one of them times the Price of its two labels.
	Right, Down []C
	Price       func(a, b int) float64
}

// A run is a stretch of one label in a row. A region is a tree of runs, whose root speaks for it.
type run struct {
	y, from, to  int32
	above, below int32 // the first runs of those rows that touch it
	parent       int32
	next         int32 // in a ring of the region's runs
	size         int32 // of the region, in cells
	label        int16
	settled      bool // nothing around the region has changed since it was last tried
	joining      bool // it is in the Merger's list of that name
}

// BytesPerCell is the memory of a Merger.
const BytesPerCell = 40

// maxPasses bounds the work. Ten passes reach regions of 4¹⁰ cells, and few merge after that.
const maxPasses = 16

// Merger holds the memory for labelings of one problem, whose slices it reads anew each time.
type Merger[C int16 | float32, L int16 | int32] struct {
	Problem[C]
	runs []run
	// contact has the weight of a region's boundary with each label, and touched the labels that have any.
	contact []float64
	touched []int
	joining []int32 // the neighbours that have the label a region takes
}

// New allocates all that merging needs.
func New[C int16 | float32, L int16 | int32](p Problem[C]) *Merger[C, L] {
	return &Merger[C, L]{p, make([]run, 0, p.Width*p.Height), make([]float64, p.Labels), make([]int, 0, p.Labels), make([]int32, 0, p.Width*p.Height)}
}

// Merge improves labels, which are [row][stride].
func (m *Merger[C, L]) Merge(labels []L, stride int) {
	m.findRegions(labels, stride)
	for pass, largest, busy := 0, int64(1), true; busy && pass < maxPasses; pass, largest = pass+1, 4*largest {
		busy = false
		for i := range m.runs {
			if r := &m.runs[i]; r.parent == int32(i) && !r.settled {
				if busy = true; int64(r.size) <= largest {
					m.try(int32(i))
				}
			}
		}
	}
	for i := range m.runs {
		r := &m.runs[i]
		row, label := labels[int(r.y)*stride:][r.from:r.to], L(m.runs[m.root(int32(i))].label)
		for x := 0; x < len(row) && row[x] != label; x++ {
			row[x] = label
		}
	}
}

func (m *Merger[C, L]) findRegions(labels []L, stride int) {
	m.runs = m.runs[:0]
	var above int32
	for y := range m.Height {
		row, first := labels[y*stride:][:m.Width], int32(len(m.runs))
		for from, to := 0, 0; from < len(row); from = to {
			for to < len(row) && row[to] == row[from] {
				to++
			}
			i := int32(len(m.runs))
			m.runs = append(m.runs, run{y: int32(y), from: int32(from), to: int32(to), above: above, parent: i, next: i, size: int32(to - from), label: int16(row[from])})
			for j := above; j < first && int(m.runs[j].from) < to; j++ {
				other := &m.runs[j]
				if int(other.from) >= from {
					other.below = i
				}
				if int(other.to) <= to {
					above = j + 1
				}
				if other.label == int16(row[from]) {
					m.unite(i, j)
				}
			}
		}
	}
}

func (m *Merger[C, L]) root(i int32) int32 {
	for r := &m.runs[i]; r.parent != i; r = &m.runs[i] {
		r.parent = m.runs[r.parent].parent
		i = r.parent
	}
	return i
}

// unite joins the regions of two runs, which have one label.
func (m *Merger[C, L]) unite(i, j int32) {
	if i, j = m.root(i), m.root(j); i == j {
		return
	}
	large, small := &m.runs[i], &m.runs[j]
	if large.size < small.size {
		large, small = small, large
	}
	small.parent, large.size, large.settled = large.parent, large.size+small.size, false
	large.next, small.next = small.next, large.next
}

// neighbours visits the root of each other region that a run touches, with the weight of their boundary.
func (m *Merger[C, L]) neighbours(i int32, visit func(root int32, weight float64)) {
	r, own := &m.runs[i], m.root(i)
	meet := func(j int32, weights []C) {
		if other := m.root(j); other != own {
			visit(other, sum(weights))
		}
	}
	right := m.Right[int(r.y)*m.Stride:]
	if r.from > 0 {
		meet(i-1, right[r.from-1:r.from])
	}
	if int(r.to) < m.Width {
		meet(i+1, right[r.to-1:r.to])
	}
	for _, side := range [...]struct{ first, y int32 }{{r.above, r.y - 1}, {r.below, r.y + 1}} {
		for j := side.first; int(j) < len(m.runs) && m.runs[j].y == side.y && m.runs[j].from < r.to; j++ {
			meet(j, m.Down[int(min(r.y, side.y))*m.Stride:][max(r.from, m.runs[j].from):min(r.to, m.runs[j].to)])
		}
	}
}

func sum[C int16 | float32](values []C) (total float64) {
	if C(1)/2 == 0 { // integers add up several times as fast
		var whole int64
		for _, value := range values {
			whole += int64(value)
		}
		return float64(whole)
	}
	for _, value := range values {
		total += float64(value)
	}
	return total
}

// try gives a region the label of a neighbour, if any lowers the energy.
func (m *Merger[C, L]) try(root int32) {
	region := &m.runs[root]
	region.settled = true
	m.measureBoundary(root)
	own := int(region.label)
	boundary := m.boundaryPrice(own)
	best, least := own, 0.0
	for _, label := range m.touched {
		if change := m.costChange(root, label, 2*boundary) + m.boundaryPrice(label) - boundary; change < least {
			best, least = label, change
		}
	}
	if best == own {
		return
	}
	region.label, m.joining = int16(best), m.joining[:0]
	for i := range m.ring(root) {
		m.neighbours(i, func(other int32, _ float64) {
			r := &m.runs[other]
			if r.settled = false; r.label == region.label && !r.joining {
				r.joining, m.joining = true, append(m.joining, other)
			}
		})
	}
	for _, other := range m.joining {
		m.runs[other].joining = false
		m.unite(root, other)
	}
}

// ring yields the runs of a region.
func (m *Merger[C, L]) ring(root int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i := root; yield(i) && m.runs[i].next != root; {
			i = m.runs[i].next
		}
	}
}

func (m *Merger[C, L]) measureBoundary(root int32) {
	for _, label := range m.touched {
		m.contact[label] = 0
	}
	m.touched = m.touched[:0]
	for i := range m.ring(root) {
		m.neighbours(i, func(other int32, weight float64) {
			label := int(m.runs[other].label)
			if m.contact[label] == 0 && weight > 0 {
				m.touched = append(m.touched, label)
			}
			m.contact[label] += weight
		})
	}
}

// boundaryPrice is what the measured boundary costs around a region of some label.
func (m *Merger[C, L]) boundaryPrice(label int) (price float64) {
	for _, other := range m.touched {
		price += float64(m.contact[other] * m.Price(label, other)) // never fused, so that every CPU decides alike
	}
	return price
}

// costChange is what a region's cells pay more with another label. It gives up once that passes hopeless.
func (m *Merger[C, L]) costChange(root int32, label int, hopeless float64) (change float64) {
	own := int(m.runs[root].label)
	for i := range m.ring(root) {
		r := &m.runs[i]
		costs := m.Costs[int(r.y)*m.Labels*m.Stride:]
		if change += sum(costs[label*m.Stride:][r.from:r.to]) - sum(costs[own*m.Stride:][r.from:r.to]); change > hopeless {
			return math.Inf(1)
		}
	}
	return change
}
