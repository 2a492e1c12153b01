package labeling

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/task"
)

// blobs returns a solver for noisy patches of labels, with rubbish in the padding.
func blobs(t testing.TB, shape Shape, settings task.Settings, seed uint64) *Solver {
	t.Helper()
	settings, err := settings.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	pool := team.New(settings.Threads)
	t.Cleanup(pool.Close)
	s, err := New(shape, settings, pool)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	random := rand.New(rand.NewPCG(seed, 1))
	for i := range s.Costs {
		x, label, y := i%s.Stride, i/s.Stride%s.Labels, i/s.Stride/s.Labels
		s.Costs[i] = int16(random.IntN(5000))
		if label != (x/11+2*(y/7))%s.Labels {
			s.Costs[i] += 2000
		}
	}
	for i := range s.Right {
		s.Right[i], s.Down[i] = int16(200+random.IntN(MaxRadius-199)), int16(200+random.IntN(MaxRadius-199))
	}
	return s
}

func solved(t testing.TB, s *Solver) task.Stats {
	t.Helper()
	stats, err := s.Solve()
	if err != nil {
		t.Fatal(err)
	}
	return stats
}

func TestSameResultOnEveryLevelAndThreadCount(t *testing.T) {
	for _, shape := range []Shape{
		{Width: 1, Height: 1, Labels: 2, Window: 1}, {Width: 3, Height: 40, Labels: 5, Window: 2}, {Width: 49, Height: 37, Labels: 9, Window: 2},
		{Width: 33, Height: 21, Labels: 4, Window: 1}, {Width: 19, Height: 30, Labels: 15, Columns: 5, Window: 2},
		{Width: 33, Height: 70, Labels: 4, Window: 1, InRounds: true},
	} {
		want := blobs(t, shape, task.Settings{Iterations: 35, Threads: 1, SIMD: simd.Portable}, 1)
		wantStats := solved(t, want)
		for _, level := range simd.Available() {
			for _, threads := range []int{1, 2, 3, 8} {
				got := blobs(t, shape, task.Settings{Iterations: 35, Threads: threads, SIMD: level}, 1)
				stats := solved(t, got)
				if !slices.Equal(got.Chosen, want.Chosen) || !slices.Equal(got.Margins, want.Margins) ||
					stats.Energy != wantStats.Energy || stats.LowerBound != wantStats.LowerBound {
					t.Errorf("%v on %v with %d threads differs from the portable result", shape, level, threads)
				}
			}
		}
	}
}

// optimum tries every labeling.
func optimum(s *Solver) float64 {
	labels, best := make([]int, s.Width*s.Height), math.MaxInt
	price := func(radius int16, a, b int) int { return 2 * int(radius) * min(max(a-b, b-a), s.Window) }
	for done := false; !done; {
		energy := 0
		for i, label := range labels {
			x, y := i%s.Width, i/s.Width
			energy += int(s.CostRow(y)[label*s.Stride+x])
			if x+1 < s.Width {
				energy += price(s.Right[y*s.Stride+x], label, labels[i+1])
			}
			if y+1 < s.Height {
				energy += price(s.Down[y*s.Stride+x], label, labels[i+s.Width])
			}
		}
		best, done = min(best, energy), true
		for i := 0; done && i < len(labels); i++ {
			labels[i] = (labels[i] + 1) % s.Labels
			done = labels[i] == 0
		}
	}
	return float64(best)
}

func TestBoundsEncloseTheOptimum(t *testing.T) {
	for _, method := range []task.Solver{task.Realtime, task.NesterovDual, task.Nesterov} {
		for seed := range uint64(20) {
			s := blobs(t, Shape{Width: 3, Height: 2, Labels: 4, Window: 1 + int(seed%2), InRounds: seed%4 == 0}, task.Settings{Solver: method, Iterations: 1 + 10*int(seed), Threads: 1}, seed)
			stats, best := solved(t, s), optimum(s)
			if stats.LowerBound > best+0.1 || stats.Energy < best || seed > 10 && method != task.Nesterov && stats.LowerBound < 0.97*best {
				t.Errorf("%s, seed %d: bounds %v and %v around an optimum of %v", method, seed, stats.LowerBound, stats.Energy, best)
			}
		}
	}
}

func TestGapFallsWithIterations(t *testing.T) {
	for window := 1; window <= MaxWindow; window++ {
		for iterations, most := range map[int]float64{10: 0.1, 200: 0.015} {
			stats := solved(t, blobs(t, Shape{Width: 60, Height: 40, Labels: 8, Window: window}, task.Settings{Iterations: iterations}, 2))
			if gap := 1 - stats.LowerBound/stats.Energy; gap < 0 || gap > most {
				t.Errorf("window %d, %d iterations: relative gap %.4f, want at most %v", window, iterations, gap, most)
			}
		}
	}
}

// Where many labels tie, too long a step makes the dual field oscillate.
func TestLongRunsSettleAmongTies(t *testing.T) {
	for window := 1; window <= MaxWindow; window++ {
		s := blobs(t, Shape{Width: 48, Height: 40, Labels: 6, Window: window}, task.Settings{Iterations: 400}, 4)
		for i := range s.Costs {
			s.Costs[i] = 1000 + s.Costs[i]/20
		}
		uniform := 0.0 // the energy of label 0 everywhere
		for y := range s.Height {
			for _, cost := range s.CostRow(y)[:s.Width] {
				uniform += float64(cost)
			}
		}
		if stats := solved(t, s); stats.LowerBound < 0.98*uniform {
			t.Errorf("window %d: the lower bound %v is far below %v", window, stats.LowerBound, uniform)
		}
	}
}

func TestSolveDoesNotAllocate(t *testing.T) {
	for _, method := range []task.Solver{task.Realtime, task.NesterovDual, task.Nesterov} {
		for _, shape := range []Shape{{Width: 40, Height: 30, Labels: 6, Window: 2}, {Width: 40, Height: 30, Labels: 6, Window: 1, InRounds: true}} {
			s := blobs(t, shape, task.Settings{Solver: method, Iterations: 25, Threads: 2}, 3)
			if n := testing.AllocsPerRun(3, func() { solved(t, s) }); n > 0 {
				t.Errorf("%s allocates %v times for %+v", method, n, shape)
			}
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, level := range simd.Available() {
		b.Run(fmt.Sprint(level), func(b *testing.B) {
			s := blobs(b, Shape{Width: 160, Height: 120, Labels: 16, Window: 2}, task.Settings{Iterations: 10, Threads: 1, SIMD: level}, 1)
			for b.Loop() {
				solved(b, s)
			}
		})
	}
}

// Momentum is what makes the method converge as 1/n² and not as 1/n. It shows where the smoothing is
// strong, since the dual field must then carry evidence far.
func TestMomentumClosesTheGap(t *testing.T) {
	for _, c := range []struct {
		shape Shape
		most  float64
	}{
		{Shape{Width: 60, Height: 40, Labels: 4, Window: 1}, 0.0007},           // 0.002 without momentum
		{Shape{Width: 60, Height: 40, Labels: 4, Columns: 2, Window: 2}, 0.05}, // 0.09 without
	} {
		bound := func(method task.Solver, iterations int) float64 {
			s := blobs(t, c.shape, task.Settings{Solver: method, Iterations: iterations, Threads: 1}, 2)
			for i := range s.Costs {
				s.Costs[i] /= 4
			}
			return solved(t, s).LowerBound
		}
		if gap := 1 - bound(task.Realtime, 30)/bound(task.NesterovDual, 500); gap > c.most {
			t.Errorf("%+v: the lower bound is %.4f short, want at most %v", c.shape, gap, c.most)
		}
	}
}
