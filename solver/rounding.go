package solver

import (
	"fmt"
	"math"

	"github.com/saddle-vision/saddle/internal/kernel/team"
)

// Rounding names a way from the relaxed solution to a labeling. The empty string tries each one
// that the method allows and keeps the labeling of least energy. With one label axis it goes on
// to merge the regions that do not pay for their boundaries.
type Rounding string

// The roundings. Each takes the first of equal labels.
const (
	// FirstMaximum takes the label with the largest share.
	FirstMaximum Rounding = "first-max"
	// Nearest takes the label nearest to the relaxed solution in the regularizer's own metric
	// (Lellmann and Schnörr §5.6).
	Nearest Rounding = "nearest"
	// LeastCost takes the label of least reparametrized cost.
	LeastCost Rounding = "least-cost"
)

// Shares this close are equal, or else float32's errors would speckle the areas where labels tie.
const equalShares = 1e-4

var roundings = []Rounding{FirstMaximum, Nearest, LeastCost}

// A rounder turns a method's solution into the labeling, energy and relaxed solution of a result.
type rounder struct {
	*workspace
	method  method
	result  *Result
	choices []Rounding
	current Rounding
	// distances holds for each factor the matrix that turns a point of the simplex into numbers that
	// rank the labels by their distance from it.
	distances     [][]float32
	trial         []int32
	scores        field // scratch
	export, round team.Job
	energy        team.Job
	exactness     *exactness
	merger        *merger // nil if the rounded labels stay as they are
}

func newRounder(w *workspace, m method, rounding Rounding, result *Result) (*rounder, error) {
	pixels := int64(w.width * w.height)
	r := &rounder{workspace: w, method: m, result: result, choices: []Rounding{rounding}, trial: allocate[int32](w, pixels)}
	result.Labels = allocate[int32](w, pixels)
	_, hasCosts := m.(reparametrizing)
	switch {
	case rounding == LeastCost && !hasCosts:
		return nil, fmt.Errorf("%s has no reparametrized costs to round by; choose one of %v", result.Method, roundings[:2])
	case rounding == "" && hasCosts:
		r.choices = roundings
	case rounding == "":
		r.choices = roundings[:2]
	}
	if rounding == "" || rounding == Nearest {
		most := 0
		for _, t := range w.terms {
			r.distances, most = append(r.distances, t.distanceMatrix()), max(most, t.labels)
		}
		r.scores = w.newScratch(most)
	}
	r.export = eachRow(func(worker, y int) { w.unpad(result.Relaxed, m.relaxed(worker, y), y) })
	r.round, r.energy = eachRow(r.roundRow), eachRow(r.rowEnergy)
	r.exactness = newExactness(w, m)
	// Merging would flatten the slopes of a soft regularizer.
	if rounding == "" && len(w.terms) == 1 && w.terms[0].alpha == 0 {
		r.merger = newMerger(w.terms[0])
	}
	return r, nil
}

// distanceMatrix serves equation (93) of Lellmann and Schnörr. The distance from u to label l is
// Σⱼ uⱼ·d(j, l), except under a joint ball, where its square is Σⱼ uⱼ·d(j, l)² less a constant.
func (t *term) distanceMatrix() []float32 {
	matrix := allocate[float32](t.workspace, int64(t.labels*t.labels))
	for i := range matrix {
		distance := t.distance(i/t.labels, i%t.labels)
		if t.form == jointBall {
			distance *= distance
		}
		matrix[i] = float32(distance)
	}
	return matrix
}

func (r *rounder) finish() {
	r.pass(r.export)
	r.result.Energy = math.Inf(1)
	for _, r.current = range r.choices {
		r.pass(r.round)
		if r.keepIfBetter() {
			r.result.Rounding = r.current
		}
	}
	if r.merger != nil && r.result.Energy > r.result.LowerBound {
		copy(r.trial, r.result.Labels)
		r.merger.Merge(r.trial, r.width)
		r.keepIfBetter()
		r.merger.fillWithCheapest(r.trial)
		r.keepIfBetter()
	}
	r.result.Exact = r.exactness.proves(r.result.Energy)
}

// keepIfBetter makes the trial the result if it has less energy.
func (r *rounder) keepIfBetter() bool {
	energy := r.total(r.energy) + r.offset
	better := energy < r.result.Energy
	if better {
		r.result.Energy = energy
		copy(r.result.Labels, r.trial)
	}
	return better
}

func (r *rounder) roundRow(worker, y int) {
	labels := r.trial[y*r.width:][:r.width]
	clear(labels)
	pick := func(scores []float32, count, place int, sign, tie float32) {
		best := r.tally.row(worker)
		r.run.firstLeast(0, r.stride, best, scores, count, r.stride, sign, tie)
		for x := range labels {
			labels[x] += int32(best[x]) * int32(place)
		}
	}
	if r.current == LeastCost {
		costs := r.method.(reparametrizing).reparametrized(worker, y)
		pick(costs, len(costs)/r.stride, 1, 1, 0)
		return
	}
	u := r.method.relaxed(worker, y)
	for i, t := range r.terms {
		if r.current == FirstMaximum {
			pick(t.own(u), t.labels, t.place, -1, equalShares)
			continue
		}
		scores := r.scores.row(worker)
		clear(scores)
		r.run.addProduct(0, r.stride, scores, t.own(u), r.distances[i], t.labels, t.labels, r.stride)
		pick(scores, t.labels, t.place, 1, 0)
	}
}

func (r *rounder) rowEnergy(_, y int) {
	costs, sum := r.costs.row(y), 0.0
	for x, label := range r.trial[y*r.width:][:r.width] {
		sum += float64(costs[int(label)*r.stride+x])
	}
	for _, t := range r.terms {
		sum += t.boundaryEnergy(r.trial, y)
	}
	r.rowSums[y] = sum
}
