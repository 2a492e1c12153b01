package solver_test

import (
	"math/rand/v2"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/papers"
	"github.com/saddle-vision/saddle/solver"
)

// BenchmarkFourColours solves Lellmann and Schnörr's problem to a relative gap of 1e-4 on one thread.
func BenchmarkFourColours(b *testing.B) {
	problem := papers.FourColours(256)
	for _, kind := range []solver.Kind{solver.PottsEuclidean, solver.Potts, solver.Envelope} {
		problem.Factors[0].Regularizer.Kind = kind
		for _, method := range []solver.Method{solver.PrimalDual, solver.DouglasRachford} {
			b.Run(string(kind)+"/"+string(method), func(b *testing.B) {
				for b.Loop() {
					result, err := solver.Solve(b.Context(), problem, solver.Options{Method: method, Gap: 1e-4, Threads: 1})
					if err != nil || result.Stop != solver.GapReached {
						b.Fatal("the gap is not reached: ", err)
					}
					b.ReportMetric(float64(result.Iterations), "iterations")
				}
			})
		}
	}
}

// BenchmarkFrame runs 24 iterations on the cells of a VGA stereo frame, as a task does.
func BenchmarkFrame(b *testing.B) {
	const width, height, labels = 160, 120, 16
	costs, random := make([]float32, width*height*labels), rand.New(rand.NewPCG(1, 1))
	for i := range costs {
		costs[i] = random.Float32()
	}
	problem := solver.Problem{Width: width, Height: height, Costs: costs,
		Factors: []solver.Factor{{Labels: labels, Regularizer: solver.Regularizer{Kind: solver.Window, Truncation: 2, Weight: 0.2, Anisotropic: true}}}}
	for _, method := range []solver.Method{solver.NesterovDual, solver.Nesterov} {
		b.Run(string(method), func(b *testing.B) {
			s, err := solver.New(problem, solver.Options{Method: method, Iterations: 24, Rounding: solver.LeastCost, Threads: 1})
			if err != nil {
				b.Fatal(err)
			}
			defer s.Close()
			b.ReportAllocs()
			for b.Loop() {
				if _, err := s.Solve(b.Context()); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
