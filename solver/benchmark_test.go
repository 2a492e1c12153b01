package solver_test

import (
	"testing"

	"github.com/saddle-vision/saddle/internal/papers"
	"github.com/saddle-vision/saddle/solver"
)

// BenchmarkFourColours solves Lellmann and Schnörr's problem to a relative gap of 1e-4 on one thread.
func BenchmarkFourColours(b *testing.B) {
	problem := papers.FourColours(256)
	for _, method := range []solver.Method{solver.PrimalDual, solver.DouglasRachford} {
		b.Run(string(method), func(b *testing.B) {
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
