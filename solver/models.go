package solver

import (
	"fmt"
	"math"

	"github.com/saddle-vision/saddle/internal/format/metric"
)

// A model is a regularizer for a number of labels, at unit weight. Its relaxation is
//
//	J(u) = max ⟨∇Au, p⟩ over the fields p that lie in a convex set at each pixel.
type model struct {
	embedding
	form form
	// radius is that of the balls, or the unit of the links' lengths.
	radius float64
	// links bound the set of the linked form. The first labels-1 of them chain the labels in order.
	links []link
	// spoke, if not 0, is the length of a link from every label to a hub. There is then no chain.
	spoke float32
	// alpha, if not 0, makes the chain quadratic for slopes below it: see softCost.
	alpha float64
	// distance is d(i, j), and metricError its largest difference from the metric that was asked for.
	distance    func(i, j int) float64
	metricError float64
	// corner is the isotropic energy of a pixel, given its label and its neighbours'.
	corner func(here, right, below int) float64
}

// form is the shape of the set that the dual vectors of a pixel lie in.
type form int

const (
	discs     form = iota // one ball for each channel
	jointBall             // one ball for all channels
	linked                // limits on the differences between labels
	staggered             // one ball for the four sides of a pixel, for each channel
)

func pottsModel(labels int, _ *Regularizer) (*model, error) {
	return bandModel(identity(labels), 0.5), nil
}

func pottsEuclideanModel(labels int, _ *Regularizer) (*model, error) {
	return jointModel(identity(labels), 1/math.Sqrt2, differ), nil
}

func linearModel(labels int, _ *Regularizer) (*model, error) {
	return bandModel(embedding{labels: labels, channels: labels - 1, window: labels, norm: sumsNorm(labels)}, 1), nil
}

func windowModel(labels int, r *Regularizer) (*model, error) {
	if r.Truncation != math.Floor(r.Truncation) {
		return nil, fmt.Errorf("a window holds a whole number of labels, not %g", r.Truncation)
	}
	// A wider window only adds channels that are always 1.
	window := int(min(r.Truncation, float64(labels-1)))
	// Each channel is the difference of two running sums.
	norm := min(float64(window), 2*sumsNorm(labels))
	return bandModel(embedding{labels: labels, channels: labels + window - 1, window: window, norm: norm}, 0.5), nil
}

// sumsNorm is the norm of the matrix of running sums, on vectors that sum to 0.
func sumsNorm(labels int) float64 { return 0.5 / math.Sin(math.Pi/float64(2*labels)) }

func euclideanModel(_ int, r *Regularizer) (*model, error) {
	closest := metric.Closest(r.Metric)
	e, scale := denseEmbedding(closest.Points)
	table := metric.Table(e.labels, closest.Distance)
	m := jointModel(e, scale, func(i, j int) float64 { return table[i][j] })
	if closest.Error > 1e-9*scale { // less is rounding
		m.metricError = closest.Error
	}
	return m, nil
}

// bandModel sums the total variations of channels that are 0 or 1 on labelings.
func bandModel(e embedding, radius float64) *model {
	distance := func(i, j int) float64 { return min(gap(i, j), float64(e.window)) }
	return &model{embedding: e, form: discs, radius: radius, distance: distance,
		corner: func(here, right, below int) float64 {
			across, down := distance(here, right), distance(here, below)
			both := (across + down - distance(right, below)) / 2 // channels that change both ways
			return across + down - (2-math.Sqrt2)*both
		}}
}

// jointModel is the vector total variation of the channels.
func jointModel(e embedding, radius float64, distance func(i, j int) float64) *model {
	return &model{embedding: e, form: jointBall, radius: radius, distance: distance,
		corner: func(here, right, below int) float64 {
			return math.Hypot(distance(here, right), distance(here, below))
		}}
}

func gap(i, j int) float64 { return math.Abs(float64(i - j)) }

func differ(i, j int) float64 { return min(gap(i, j), 1) }

// separation is the distance between the channel vectors of two labels.
func (m *model) separation(i, j int) float64 {
	if m.form == discs {
		return math.Sqrt(m.distance(i, j) / m.radius)
	}
	return m.distance(i, j) / m.radius
}

// diameter2 is the largest squared separation.
func (m *model) diameter2() float64 {
	if m.identity() {
		return 2
	}
	largest := m.separation(0, m.labels-1)
	if m.matrix != nil {
		for i := range m.labels {
			for j := range i {
				largest = max(largest, m.separation(i, j))
			}
		}
	}
	return largest * largest
}
