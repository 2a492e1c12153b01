package solver

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// Method names an algorithm for the relaxed problem.
type Method string

// The methods of Lellmann and Schnörr, "Continuous Multiclass Labeling Approaches and Algorithms".
const (
	// NesterovDual is Nesterov's method on the entropy-smoothed dual. It has an a priori bound.
	NesterovDual Method = "nesterov-dual"
	// Nesterov is Algorithm 2, on the smoothed primal. It has an a priori bound.
	Nesterov Method = "nesterov"
	// PrimalDual is Algorithm 1 with a step size for each pixel. It enforces the tight regularizers
	// by multipliers.
	PrimalDual Method = "primal-dual"
	// PrimalDualDykstra projects onto the tight regularizers' sets by Algorithm 4 instead.
	PrimalDualDykstra Method = "primal-dual-dykstra"
	// DouglasRachford is Algorithm 3. Its iterations are dearer and far fewer, above all under strong
	// regularization.
	DouglasRachford Method = "douglas-rachford"
)

// An algorithm is a row of the table of methods.
type algorithm struct {
	// accepts gives the reason why the method cannot solve a problem, as a clause that follows "it".
	accepts func(terms []*term) error
	// build allocates through the workspace, and touches no field: see allocate.
	build func(w *workspace) method
}

var algorithms = map[Method]algorithm{
	NesterovDual:      {acceptsProductOfBalls, newNesterovDual},
	Nesterov:          {acceptsProductOfBalls, newNesterov},
	PrimalDual:        {acceptsPointwise, newPrimalDual},
	PrimalDualDykstra: {acceptsHardLinks, newPrimalDualDykstra},
	DouglasRachford:   {acceptsDouglasRachford, newDouglasRachford},

	SmoothedDual:           {acceptsSmoothedDual, newSmoothedDual},
	ADMM:                   {acceptsBalls, newClassicalADMM},
	ADMMFortinGlowinski:    {acceptsBalls, newFortinGlowinskiADMM},
	ADMMEcksteinBertsekas:  {acceptsBalls, newEcksteinBertsekasADMM},
	MaxFlowDouglasRachford: {acceptsBalls, newFlowSplitting},
	Junctions:              {acceptsHardLinks, newRefinement},
	FISTA:                  {acceptsHardLinks, newFISTA},
}

// Methods lists the methods.
func Methods() []Method { return slices.Sorted(maps.Keys(algorithms)) }

// A method is an algorithm at work on one workspace. Its energies leave out the workspace's offset.
type method interface {
	// start begins a run of the given length, from nothing or from where the last run ended. The
	// costs and weights are loaded, and may have changed.
	start(iterations int, warm bool)
	// iterate does iteration k of the run, counted from 0.
	iterate(k int)
	// bounds returns the energy of the relaxed solution, or a number above it, and a number below the
	// energy of every labeling. It follows at least one iteration and leaves the run undisturbed.
	bounds() (relaxed, lower float64)
	// relaxed returns a row of the relaxed solution, with the labels of each factor in turn. It
	// follows bounds.
	relaxed(worker, y int) []float32
}

// A scheduled method sets its steps by the length of the run, and knows beforehand where it ends.
type scheduled interface {
	// aPriori bounds the gap after a cold run, for the loaded weights. It falls as the run grows.
	aPriori(iterations int) float64
}

// A reparametrizing method can show the costs plus Kᵀp, whose least values sum to the lower bound.
type reparametrizing interface {
	// reparametrized returns a row, with all labels of the product. It follows bounds.
	reparametrized(worker, y int) []float32
}

// A resumable method holds its solution in a pair, and starts warm from whatever that holds.
type resumable interface{ solution() *pair }

func acceptsOneFactor(terms []*term) error {
	if len(terms) > 1 {
		return errors.New("handles one label axis, not a product of several")
	}
	return nil
}

func acceptsBalls(terms []*term) error {
	for _, t := range terms {
		if t.form != discs && t.form != jointBall {
			return fmt.Errorf("needs an exact projection, which the %s regularizer lacks, and diverges without one", t.Kind)
		}
	}
	return acceptsOneFactor(terms)
}

func acceptsPointwise(terms []*term) error {
	for _, t := range terms {
		if t.form == staggered {
			return fmt.Errorf("needs limits that hold pixel by pixel, and those of %s overlap", t.Kind)
		}
	}
	return nil
}

func acceptsProjections(terms []*term) error {
	if t := terms[0]; t.alpha > 0 {
		return fmt.Errorf("needs a regularizer that depends on ∇u alone, which %s does not", t.Kind)
	}
	if t := terms[0]; t.spoke > 0 {
		return fmt.Errorf("has no step for the wild-card jumps of %s", t.Kind)
	}
	return cmp.Or(acceptsPointwise(terms), acceptsOneFactor(terms))
}

func acceptsDouglasRachford(terms []*term) error {
	if t := terms[0]; t.width*t.height > maxTransform || t.labels > maxAxes && !t.identity() {
		return fmt.Errorf("transforms at most %d pixels, and %d labels of linear or window", maxTransform, maxAxes)
	}
	return acceptsProjections(terms)
}

func acceptsHardLinks(terms []*term) error {
	if t := terms[0]; t.form != linked {
		return fmt.Errorf("is for the tight regularizers, and %s is not one", t.Kind)
	}
	return acceptsProjections(terms)
}

// choose returns the named algorithm, or one that suits the problem if there is no name.
func choose(name Method, terms []*term) (Method, error) {
	able := slices.DeleteFunc(Methods(), func(m Method) bool { return algorithms[m].accepts(terms) != nil })
	if name == "" {
		// Douglas-Rachford loses a little on easy problems and gains much on hard ones, unless narrow
		// windows on many labels make it spend its time on their axes.
		t := terms[0]
		if name = PrimalDual; (t.window <= 1 || t.labels <= 32*t.window) && slices.Contains(able, DouglasRachford) {
			name = DouglasRachford
		}
		if len(terms) == 1 && t.isCut() { // the quickest in benchmarks/maxflow.py
			name = ADMMEcksteinBertsekas
		}
		if len(able) > 0 && !slices.Contains(able, name) {
			name = able[0]
		}
	}
	chosen, known := algorithms[name]
	if !known {
		return "", fmt.Errorf("unknown method %q; choose one of %v", name, Methods())
	}
	reason := chosen.accepts(terms)
	switch {
	case reason == nil:
		return name, nil
	case len(able) == 0:
		return "", fmt.Errorf("%s cannot solve this problem: it %w; nor can any other method", name, reason)
	}
	return "", fmt.Errorf("%s cannot solve this problem: it %w; choose one of %v", name, reason, able)
}
