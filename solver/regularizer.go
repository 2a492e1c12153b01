package solver

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
)

// Kind names a regularizer. A boundary between labels i and j costs d(i, j) per unit length, times
// the weight.
type Kind string

// The regularizers whose energy has a closed form.
const (
	// Potts has d = 1, as half the sum of each label's total variation.
	Potts Kind = "potts"
	// PottsEuclidean has d = 1, as the vector total variation over √2.
	PottsEuclidean Kind = "potts-euclidean"
	// Linear has d = |i-j|.
	Linear Kind = "linear"
	// Window has d = min(|i-j|, Truncation), from sums over windows of neighbouring labels.
	Window Kind = "window"
)

// Regularizer prices the boundaries of a labeling. A field that its Kind does not use must be zero.
type Regularizer struct {
	Kind   Kind
	Weight float64
	// Anisotropic prices horizontal and vertical steps separately, as a 4-connected graph does.
	Anisotropic bool
	// Truncation is the largest label distance. For Window it is a whole number.
	Truncation float64
	// Alpha is the slope, in labels per pixel, below which Huber and MumfordShah are quadratic.
	Alpha float64
	// Metric is d[i][j], for Euclidean and Envelope.
	Metric [][]float64
	// Edges, if not nil, multiplies Weight between each pixel and its right and lower neighbours. It
	// is [row][x].
	Edges []float32
	// EdgesDown, if not nil, takes the place of Edges towards the lower neighbour. It needs
	// Anisotropic.
	EdgesDown []float32
}

// A recipe says which parameters a Kind takes and makes its model.
type recipe struct {
	truncation, alpha, metric bool
	build                     func(labels int, r *Regularizer) (*model, error)
}

var recipes = map[Kind]recipe{
	Potts:          {build: pottsModel},
	PottsEuclidean: {build: pottsEuclideanModel},
	Linear:         {build: linearModel},
	Window:         {build: windowModel, truncation: true},

	PottsStaggered: {build: pottsStaggeredModel},
}

// Kinds lists the regularizers.
func Kinds() []Kind { return slices.Sorted(maps.Keys(recipes)) }

// A model is a regularizer for a number of labels, at unit weight. Its relaxation is
//
//	J(u) = max ⟨∇Au, p⟩ over the fields p that lie in a convex set at each pixel.
type model struct {
	embedding
	form form
	// radius is that of the balls, for the forms that have them.
	radius float64
	// distance is d(i, j).
	distance func(i, j int) float64
	// corner is the isotropic energy of a pixel, given its label and its neighbours'.
	corner func(here, right, below int) float64
}

// form is the shape of the set that the dual vectors of a pixel lie in.
type form int

const (
	discs     form = iota // one ball for each channel
	jointBall             // one ball for all channels
	linked                // limits on the differences between labels
	staggered             // one ball for each channel, of the four sides of a pixel
)

func (r *Regularizer) check(pixels int) error {
	recipe, known := recipes[r.Kind]
	if !known {
		return fmt.Errorf("unknown regularizer %q; choose one of %v", r.Kind, Kinds())
	}
	if r.Weight != 0 && !inRange(r.Weight) {
		return fmt.Errorf("cannot use a weight of %g; choose 0, or %g to %g", r.Weight, minWeight, maxMagnitude)
	}
	for _, parameter := range []struct {
		name                 string
		wanted, given, valid bool
	}{
		{"truncation", recipe.truncation, r.Truncation != 0, inRange(r.Truncation)},
		{"alpha", recipe.alpha, r.Alpha != 0, inRange(r.Alpha)},
		{"metric", recipe.metric, r.Metric != nil, r.Metric != nil},
	} {
		if parameter.wanted && !parameter.valid {
			return fmt.Errorf("the %s regularizer needs a positive, finite %s", r.Kind, parameter.name)
		}
		if parameter.given && !parameter.wanted {
			return fmt.Errorf("the %s regularizer takes no %s; leave it out", r.Kind, parameter.name)
		}
	}
	for _, edges := range [][]float32{r.Edges, r.EdgesDown} {
		if edges != nil && len(edges) != pixels {
			return fmt.Errorf("%d pixels need as many edge weights, not %d", pixels, len(edges))
		}
	}
	if r.EdgesDown != nil && !r.Anisotropic {
		return errors.New("an isotropic regularizer has one edge weight a pixel; make it anisotropic to weigh the two directions apart")
	}
	return nil
}

func inRange(positive float64) bool { return positive >= minWeight && positive <= maxMagnitude }

func pottsModel(labels int, _ *Regularizer) (*model, error) {
	return bandModel(embedding{labels: labels, channels: labels, window: 1}, 0.5), nil
}

func pottsEuclideanModel(labels int, _ *Regularizer) (*model, error) {
	return jointModel(embedding{labels: labels, channels: labels, window: 1}, 1/math.Sqrt2, func(i, j int) float64 {
		return min(gap(i, j), 1)
	}), nil
}

func linearModel(labels int, _ *Regularizer) (*model, error) {
	return bandModel(embedding{labels: labels, channels: labels - 1, window: labels}, 1), nil
}

func windowModel(labels int, r *Regularizer) (*model, error) {
	if r.Truncation != math.Floor(r.Truncation) {
		return nil, fmt.Errorf("a window holds a whole number of labels, not %g", r.Truncation)
	}
	// A wider window only adds channels that are always 1.
	window := int(min(r.Truncation, float64(labels-1)))
	return bandModel(embedding{labels: labels, channels: labels + window - 1, window: window}, 0.5), nil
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

// diameter2 is the largest squared distance between the channel vectors of two labels.
func (m *model) diameter2() float64 {
	if m.form == discs {
		return m.distance(0, m.labels-1) / m.radius
	}
	largest := 0.0
	for i := range m.labels {
		for j := range i {
			largest = max(largest, m.distance(i, j)/m.radius)
		}
	}
	return largest * largest
}
