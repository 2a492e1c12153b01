package simd_test

import (
	"fmt"
	"math"
	"os/exec"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/shareddata"
	"github.com/saddle-vision/saddle/simd"
)

// timeOpenCV prints the shortest time of a transform, in seconds.
const timeOpenCV = `
import timeit, cv2, numpy
cv2.setNumThreads(1)
plane = numpy.random.default_rng(1).standard_normal((480, 640), numpy.float32)
out = plane.copy()
print(min(timeit.repeat(lambda: cv2.dct(plane, out), number=1, repeat=200)))
`

// BenchmarkDCTBesideOpenCV reports our shortest time at 640×480 as a share of OpenCV's.
func BenchmarkDCTBesideOpenCV(b *testing.B) {
	var peer float64
	out, err := exec.CommandContext(b.Context(), "/usr/bin/python3", "-c", timeOpenCV).Output()
	if err == nil {
		_, err = fmt.Sscan(string(out), &peer)
	}
	if err != nil {
		shareddata.Missing(b, "this needs python3-opencv: "+err.Error())
	}
	for _, level := range simd.Available() {
		b.Run(level.String(), func(b *testing.B) {
			dct, err := simd.NewDCT(level, 640, 480)
			if err != nil {
				b.Fatal(err)
			}
			plane, shortest := randomRows(480, 640, 640, 1, 0), math.Inf(1)
			for b.Loop() {
				begin := time.Now()
				dct.Forward(plane, 640)
				shortest = min(shortest, time.Since(begin).Seconds())
			}
			b.ReportMetric(shortest/peer, "of-OpenCV")
		})
	}
}
