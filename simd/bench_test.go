package simd_test

import (
	"fmt"
	"math"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/simd"
)

// benchmarkLevels reports how many times faster each level is than portable Go, and than OpenCV if
// its time is not 0. It compares the shortest times, which other load on the machine does not change.
func benchmarkLevels(b *testing.B, rows, width int, openCV float64, prepare func(simd.Level) func(data []float32)) {
	fresh := randomRows(rows, width, width, 0.5, 0)
	data, portable := slices.Clone(fresh), 0.0
	for _, level := range simd.Available() {
		b.Run(fmt.Sprintf("%dx%d/%v", width, rows, level), func(b *testing.B) {
			kernel, shortest := prepare(level), math.Inf(1)
			for b.Loop() {
				copy(data, fresh)
				begin := time.Now()
				kernel(data)
				shortest = min(shortest, time.Since(begin).Seconds())
			}
			if b.ReportMetric(shortest*1e9, "ns/op"); level == simd.Portable {
				portable = shortest
			} else if portable > 0 {
				b.ReportMetric(portable/shortest, "x-portable")
			}
			if openCV > 0 {
				b.ReportMetric(openCV/shortest, "x-OpenCV")
			}
		})
	}
}

func BenchmarkSimplex(b *testing.B) {
	for _, labels := range []int{4, 16} {
		benchmarkLevels(b, labels, 640, 0, func(level simd.Level) func([]float32) {
			return func(u []float32) { simd.ProjectSimplex(level, u, labels, 640, 640) }
		})
	}
}

func BenchmarkBall(b *testing.B) {
	radius := slices.Repeat([]float32{0.7}, 640)
	for _, components := range []int{2, 8} {
		benchmarkLevels(b, components, 640, 0, func(level simd.Level) func([]float32) {
			return func(p []float32) { simd.ProjectBall(level, p, components, 640, radius) }
		})
	}
}

// timeOpenCV prints the shortest time of a transform at 640×480, in seconds.
const timeOpenCV = `
import timeit, cv2, numpy
cv2.setNumThreads(1)
plane = numpy.random.default_rng(1).standard_normal((480, 640), numpy.float32)
out = plane.copy()
print(min(timeit.repeat(lambda: cv2.dct(plane, out), number=1, repeat=200)))
`

func BenchmarkDCT(b *testing.B) {
	transform := func(width, height int, openCV float64) {
		benchmarkLevels(b, height, width, openCV, func(level simd.Level) func([]float32) {
			dct, err := simd.NewDCT(level, width, height)
			if err != nil {
				b.Fatal(err)
			}
			return func(plane []float32) { dct.Forward(plane, width) }
		})
	}
	transform(641, 479, 0) // two primes
	var openCV float64
	out, err := exec.CommandContext(b.Context(), "/usr/bin/python3", "-c", timeOpenCV).Output()
	if err == nil {
		_, err = fmt.Sscan(string(out), &openCV)
	}
	if err != nil {
		shareddata.Missing(b, "this needs python3-opencv: "+err.Error())
	}
	transform(640, 480, openCV)
}
