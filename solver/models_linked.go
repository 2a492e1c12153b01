package solver

import (
	"math"

	"github.com/saddle-vision/saddle/internal/format/metric"
)

// A link asks that the dual vectors of two labels differ by at most its length times the radius.
// Links make the local envelope of Lellmann and Schnörr (§4.3), and the regularizers of Goldluecke,
// Strekalovskiy and Cremers (§5).
type link struct {
	from, to uint16
	length   float32
}

// linkedModel has a link for each pair of neighbouring labels, and for each other pair that the
// rest do not imply.
func linkedModel(labels int, distance func(i, j int) float64, implied func(i, j int) bool) *model {
	m := &model{embedding: identity(labels), form: linked, distance: distance,
		corner: func(here, right, below int) float64 {
			return junction(distance(here, right), distance(here, below), distance(right, below))
		}}
	for i := range labels - 1 {
		m.radius += distance(i, i+1) / float64(labels-1)
	}
	for apart := 1; apart < labels; apart++ {
		for i, j := 0, apart; j < labels; i, j = i+1, j+1 {
			if apart == 1 || !implied(i, j) {
				m.links = append(m.links, link{uint16(i), uint16(j), float32(distance(i, j) / m.radius)})
			}
		}
	}
	return m
}

// linkNorm bounds the norm of the links' graph Laplacian: by its number of nodes, and by twice its
// largest degree.
func (m *model) linkNorm() float64 {
	degrees, largest := make([]int, m.labels), 1
	for _, l := range m.links {
		degrees[l.from]++
		degrees[l.to]++
		largest = max(largest, degrees[l.from], degrees[l.to])
	}
	return float64(min(m.labels, 2*largest))
}

func none(_, _ int) bool { return false }

// junction is the envelope's energy at a pixel whose label is the distances a and b from its
// neighbours', and those c from each other: the most that the dual vectors of the three can gain.
func junction(a, b, c float64) float64 {
	a, b = min(a, b), max(a, b)
	switch {
	case c*c >= a*a+b*b:
		return a + b
	case b*b >= a*a+c*c+math.Sqrt2*a*c:
		return math.Sqrt2*a + c
	}
	area := math.Sqrt(max((a+b+c)*(b+c-a)*(a+c-b)*(a+b-c), 0)) / 4
	return math.Sqrt(a*a + b*b + 4*area)
}

func envelopeModel(labels int, r *Regularizer) (*model, error) {
	if r.Metric == nil {
		return linkedModel(labels, differ, none), nil
	}
	d := metric.Table(labels, func(i, j int) float64 { return min(r.Metric[i][j], r.Metric[j][i]) })
	// Shortest paths remove the breaches of the triangle inequality that the check forgives.
	for k := range d {
		for i := range d {
			for j := range d {
				d[i][j] = min(d[i][j], d[i][k]+d[k][j])
			}
		}
	}
	return linkedModel(labels, func(i, j int) float64 { return d[i][j] }, func(i, j int) bool {
		for k := range d {
			if max(d[i][k], d[k][j]) < d[i][j] && d[i][k]+d[k][j] <= d[i][j]*(1+1e-9) {
				return true
			}
		}
		return false
	}), nil
}

func truncatedLinearModel(labels int, r *Regularizer) (*model, error) {
	limit := r.Truncation
	return linkedModel(labels, func(i, j int) float64 { return min(gap(i, j), limit) },
		func(i, j int) bool { return gap(i, j) <= limit }), nil
}

func cyclicModel(labels int, _ *Regularizer) (*model, error) {
	distance := func(i, j int) float64 { return min(gap(i, j), float64(labels)-gap(i, j)) }
	return linkedModel(labels, distance, func(i, j int) bool { return distance(i, j) > 1 }), nil
}

func huberModel(labels int, r *Regularizer) (*model, error) {
	m := linkedModel(labels, gap, func(_, _ int) bool { return true })
	hard, alpha := m.corner, r.Alpha
	m.soften(alpha, func(here, right, below int) float64 {
		energy := hard(here, right, below)
		for _, flow := range [2]float64{
			math.Hypot(differ(max(right, here), here), differ(max(below, here), here)),
			math.Hypot(differ(min(right, here), here), differ(min(below, here), here)),
		} {
			energy += stepCost(flow, alpha) - flow
		}
		return energy
	})
	return m, nil
}

func mumfordShahModel(labels int, r *Regularizer) (*model, error) {
	jump := r.Truncation
	m := linkedModel(labels, func(i, j int) float64 { return jump * differ(i, j) }, none)
	hard, alpha := m.corner, r.Alpha*jump // in units of the radius
	change := func(i, j int, flow float64) float64 {
		if gap(i, j) == 1 {
			return jump * stepCost(flow, alpha)
		}
		return jump * differ(i, j) * flow
	}
	m.soften(alpha, func(here, right, below int) float64 {
		if right == below {
			return change(here, right, math.Sqrt2)
		}
		return min(hard(here, right, below), change(here, right, 1)+change(here, below, 1))
	})
	return m, nil
}

// soften adds the constraints b ≥ α/2·|∂p|² of Goldluecke's (5.16) and (5.18) to the chain. The two
// labels of a link pay half of its b each, so that steps up and down cost the same.
func (m *model) soften(alpha float64, corner func(here, right, below int) float64) {
	m.alpha, m.corner = alpha, corner
	m.distance = func(i, j int) float64 { return corner(i, j, i) }
}

// stepCost is what a labeling pays on a soft link next to its label.
func stepCost(flow, alpha float64) float64 {
	return float64(softCost(float32(flow), float32(alpha/2), 1))
}

// softCost is the energy of a flow along a link of the chain. Softness is alpha times the mean share
// of the link's two labels.
func softCost(flow, softness, length float32) float32 {
	dual := min(flow/max(softness, tiny), length)
	return dual * (flow - 0.5*softness*dual)
}
