package solver

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/metric"
	"github.com/saddle-vision/saddle/internal/format/npy"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

// noisyProblem has costs in [0, 1).
func noisyProblem(seed uint64, width, height, labels int, r Regularizer) Problem {
	random := rand.New(rand.NewPCG(seed, 1))
	p := Problem{Width: width, Height: height, Factors: []Factor{{labels, r}}, Costs: make([]float32, width*height*labels)}
	for i := range p.Costs {
		p.Costs[i] = random.Float32()
	}
	return p
}

func mustSolve(t testing.TB, p Problem, o Options) *Result {
	t.Helper()
	result, err := Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// ableMethods lists the methods that accept a problem.
func ableMethods(p Problem) (able []Method) {
	for _, method := range Methods() {
		if s, err := New(p, Options{Method: method, Threads: 1}); err == nil {
			s.Close()
			able = append(able, method)
		}
	}
	return able
}

// reachableGap is a gap that a method closes quickly on noise. Those that anneal a smoothing are
// slow to close the last of it.
func reachableGap(method Method) float64 {
	if method == SmoothedDual || method == FISTA {
		return 5e-4
	}
	return 1e-4
}

// bracket asks the reference tool, which is written in NumPy, for bounds on the optimum.
func bracket(t *testing.T, p Problem) (lower, upper float64) {
	t.Helper()
	const python = "/usr/bin/python3"
	script := shareddata.Path(t, "tools", "oracle.py")
	labels, r := p.Factors[0].Labels, p.Factors[0].Regularizer
	costs := make([]float32, len(p.Costs))
	for i, cost := range p.Costs {
		x, label, y := i%p.Width, i/p.Width%labels, i/p.Width/labels
		costs[(y*p.Width+x)*labels+label] = cost
	}
	path := filepath.Join(t.TempDir(), "costs.npy")
	if err := npy.Write(path, []int{p.Height, p.Width, labels}, costs); err != nil {
		t.Fatal(err)
	}
	args := []string{script, path, string(r.Kind), fmt.Sprint(r.Weight), strconv.Itoa(int(r.Truncation))}
	if r.Anisotropic {
		args = append(args, "anisotropic")
	}
	out, err := exec.CommandContext(t.Context(), python, args...).CombinedOutput()
	if err != nil {
		shareddata.Missing(t, fmt.Sprintf("the oracle needs %s with NumPy: %v: %s", python, err, out))
	}
	if _, err := fmt.Sscan(string(out), &lower, &upper); err != nil {
		t.Fatalf("the oracle printed %q: %v", out, err)
	}
	return lower, upper
}

// sameEnergies returns a regularizer, and the others that come down to it.
func sameEnergies(r Regularizer, labels int) []Regularizer {
	all := []Regularizer{r}
	add := func(other Regularizer) {
		other.Weight, other.Anisotropic = r.Weight, r.Anisotropic
		all = append(all, other)
	}
	switch {
	case r.Kind == PottsEuclidean:
		add(Regularizer{Kind: Euclidean, Metric: metric.Table(labels, differ)})
	case r.Kind == Linear:
		add(Regularizer{Kind: Envelope, Metric: metric.Table(labels, gap)})
		add(Regularizer{Kind: TruncatedLinear, Truncation: float64(labels)})
	case r.Kind == Potts && r.Anisotropic:
		add(Regularizer{Kind: Envelope})
	}
	return all
}

func TestEveryMethodReachesTheOraclesOptimum(t *testing.T) {
	if testing.Short() {
		t.Skip("the oracle takes some seconds")
	}
	const labels = 5
	for _, r := range []Regularizer{
		{Kind: Potts, Weight: 0.3}, {Kind: PottsEuclidean, Weight: 0.3},
		{Kind: Linear, Weight: 0.1}, {Kind: Window, Weight: 0.15, Truncation: 2},
	} {
		for _, r.Anisotropic = range []bool{false, true} {
			t.Run(fmt.Sprintf("%s anisotropic=%v", r.Kind, r.Anisotropic), func(t *testing.T) {
				p := noisyProblem(1, 11, 8, labels, r)
				lower, upper := bracket(t, p)
				for _, same := range sameEnergies(r, labels) {
					p.Factors[0].Regularizer = same
					checkEveryMethodReaches(t, p, lower, upper)
				}
			})
		}
	}
}

func checkEveryMethodReaches(t *testing.T, p Problem, lower, upper float64) {
	const rounding = 2e-6
	for _, method := range ableMethods(p) {
		wanted := reachableGap(method)
		got := mustSolve(t, p, Options{Method: method, Gap: wanted, Threads: 1})
		if got.Stop != GapReached || got.LowerBound > upper*(1+rounding) ||
			min(got.RelaxedEnergy, got.Energy) < lower*(1-rounding) || got.RelaxedEnergy > upper*(1+2*wanted) {
			t.Errorf("%s with %s stopped on %s at %+v with energy %v; the optimum is in [%v, %v]",
				p.Factors[0].Regularizer.Kind, method, got.Stop, got.Progress, got.Energy, lower, upper)
		}
	}
}
