package solver

import (
	"slices"

	"github.com/saddle-vision/saddle/internal/kernel/regions"
)

// A merger repairs a rounded labeling. A loose relaxation mixes labels at little cost, and the largest
// shares of such a mixture are noise. It prices boundaries as if the term were anisotropic.
type merger struct {
	*regions.Merger[float32, int32]
	term   *term
	totals []float32 // the costs of each label, summed down each column
	sums   []float64 // and along the row
}

func newMerger(t *term) *merger {
	m := &merger{term: t, totals: allocate[float32](t.workspace, int64(t.costs.size)), sums: make([]float64, t.labels)}
	if t.reserve(int64(t.width) * int64(t.height) * regions.BytesPerCell / 4) {
		m.Merger = regions.New[float32, int32](regions.Problem[float32]{Width: t.width, Height: t.height, Labels: t.labels, Stride: t.stride,
			Costs: t.costs.data[t.costs.size:], Right: t.radiusX.data[t.stride:], Down: t.radiusY.data[t.stride:],
			Price: func(a, b int) float64 { return t.distance(a, b) / t.radius }})
	}
	return m
}

// fillWithCheapest writes the best labeling that has one region.
func (m *merger) fillWithCheapest(labels []int32) {
	t := m.term
	clear(m.totals)
	clear(m.sums)
	for y := range t.height {
		t.run.addScaled(0, len(m.totals), m.totals, t.costs.row(y), 1)
	}
	for i, total := range m.totals {
		m.sums[i/t.stride] += float64(total)
	}
	cheapest := int32(slices.Index(m.sums, slices.Min(m.sums)))
	for i := range labels {
		labels[i] = cheapest
	}
}
