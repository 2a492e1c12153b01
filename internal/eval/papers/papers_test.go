package papers

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
)

// The papers' findings must hold on inputs that are small enough for a test, too.
func TestFindings(t *testing.T) {
	type figures func(what string) float64
	findings := map[string]struct {
		size  int
		holds func(figure figures) bool
	}{
		"four-colours": {32, func(f figures) bool { return f("That bound over the gap") > 1 && f("Energy added") < 5.64 }},
		"triple-junction": {64, func(f figures) bool {
			return f("binary pixels, envelope") > f("binary pixels, Euclidean")+5 &&
				f("Least angle at the junction, sectors") > 114 && f("Largest angle, sectors") < 126
		}},
		"rounding":      {15, func(f figures) bool { return f("`nearest`") < f("`first-max`") }},
		"smoothed-dual": {15, func(f figures) bool { return f("exact, anisotropic") >= 5 }},
		"max-flow":      {64, func(f figures) bool { return f("2 labels, 64 wide, `admm-eb`") < 0.9 }},
		"refinement": {31, func(f figures) bool {
			return f("`junctions`, distance") < f("Fast optimum")/3 && f("`junctions`, memory") < f("Memory of the tight")/2
		}},
		"products": {31, func(f figures) bool { return f("is 0.25") > 3*f("is 0.02") }},
	}
	if testing.Short() {
		t.Skip("these are thousands of iterations on one thread")
	}
	for _, experiment := range Experiments {
		t.Run(experiment.Name, func(t *testing.T) {
			finding := findings[experiment.Name]
			experiment.size = finding.size
			report, err := experiment.Run(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			if !finding.holds(func(what string) float64 {
				for _, figure := range report.Figures {
					if strings.Contains(figure.What, what) {
						return figure.Ours
					}
				}
				return math.NaN()
			}) {
				t.Errorf("the finding does not hold:\n%v", report)
			}
		})
	}
}

func TestACancelledExperimentGivesNoFigures(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if report, err := Experiments[0].Run(ctx); !errors.Is(err, context.Canceled) || report.Figures != nil {
		t.Errorf("got %v and %v", report, err)
	}
}
