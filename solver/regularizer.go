package solver

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/saddle-vision/saddle/internal/format/metric"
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
	// Euclidean has the Euclidean metric that is closest to Metric, as the vector total variation of
	// the labels' points. [Result.MetricError] says how close that is.
	Euclidean Kind = "euclidean"
)

// The tight regularizers. Their relaxations are nearer to the labeling problem and slower to solve.
const (
	// Envelope has d = Metric, or d = 1 without one.
	Envelope Kind = "envelope"
	// TruncatedLinear has d = min(|i-j|, Truncation).
	TruncatedLinear Kind = "truncated-linear"
	// Cyclic has d = |i-j| the shorter way round a circle of labels.
	Cyclic Kind = "cyclic"
	// Huber is Linear, but a slope s below Alpha costs s²/(2·Alpha) a pixel.
	Huber Kind = "huber"
	// MumfordShah prices a slope s at s²/(2·Alpha) a pixel, and a jump at Truncation.
	MumfordShah Kind = "mumford-shah"
)

// Regularizer prices the boundaries of a labeling. A field that its Kind does not use must be zero.
type Regularizer struct {
	Kind   Kind
	Weight float64
	// Anisotropic prices horizontal and vertical steps separately, as a 4-connected graph does.
	Anisotropic bool
	// Truncation is the price of the largest jumps. For Window it is a whole number.
	Truncation float64
	// Alpha makes smooth slopes cheaper under Huber and MumfordShah. It is in labels per pixel.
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

	Euclidean:       {build: euclideanModel, metric: true},
	Envelope:        {build: envelopeModel, metric: true},
	TruncatedLinear: {build: truncatedLinearModel, truncation: true},
	Cyclic:          {build: cyclicModel},
	Huber:           {build: huberModel, alpha: true},
	MumfordShah:     {build: mumfordShahModel, alpha: true, truncation: true},
	TruncatedFast:   {build: fast(truncatedLinearModel), truncation: true},
	EnvelopeFast:    {build: fast(envelopeModel), metric: true},
	PottsStaggered:  {build: pottsStaggeredModel},
}

// Takes reports whether the kind uses a parameter: "truncation", "alpha" or "metric".
func (k Kind) Takes(parameter string) bool {
	r := recipes[k]
	return map[string]bool{"truncation": r.truncation, "alpha": r.alpha, "metric": r.metric}[parameter]
}

// Kinds lists the regularizers.
func Kinds() []Kind { return slices.Sorted(maps.Keys(recipes)) }

func (r *Regularizer) check(pixels, labels int) error {
	if _, known := recipes[r.Kind]; !known {
		return fmt.Errorf("unknown regularizer %q; choose one of %v", r.Kind, Kinds())
	}
	if r.Weight != 0 && !(r.Weight >= minWeight && r.Weight <= maxMagnitude) {
		return fmt.Errorf("cannot use a weight of %g; choose 0, or %g to %g", r.Weight, minWeight, maxMagnitude)
	}
	if err := r.checkParameters(labels); err != nil {
		return err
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

func (r *Regularizer) checkParameters(labels int) error {
	for _, p := range []struct {
		name  string
		value float64
	}{{"truncation", r.Truncation}, {"alpha", r.Alpha}} {
		switch wanted := r.Kind.Takes(p.name); {
		case wanted && !(p.value >= 1/maxParameter && p.value <= maxParameter):
			return fmt.Errorf("the %s regularizer needs its %s, from %g to %g, not %g", r.Kind, p.name, 1/maxParameter, maxParameter, p.value)
		case !wanted && p.value != 0:
			return fmt.Errorf("the %s regularizer takes no %s; leave it out", r.Kind, p.name)
		}
	}
	switch {
	case r.Metric == nil && r.Kind != Euclidean:
		return nil
	case !r.Kind.Takes("metric"):
		return fmt.Errorf("the %s regularizer takes no metric; leave it out, or choose %s or %s", r.Kind, Envelope, Euclidean)
	case len(r.Metric) != labels:
		return fmt.Errorf("the %s regularizer needs a metric with a row for each of the %d labels, not %d rows", r.Kind, labels, len(r.Metric))
	}
	return metric.Check(r.Metric)
}
