package flow

import (
	"fmt"
	"runtime"
	"testing"

	"github.com/saddle-vision/saddle/task"
)

// allocated returns the bytes that a call takes from the heap.
func allocated(call func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	call()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// The larger frame has ten times the pixels.
func BenchmarkEstimate(b *testing.B) {
	for _, c := range []struct{ width, height, searchRange int }{{640, 480, DefaultRange}, {640, 480, MaxRange}, {2024, 1518, DefaultRange}} {
		first, second, _ := boxScene(c.width, c.height)
		for _, preset := range allPresets {
			b.Run(fmt.Sprintf("%dx%d/range=%d/%s", c.width, c.height, c.searchRange, preset), func(b *testing.B) {
				var e *Estimator
				bytes := allocated(func() {
					e = mustNew(b, first.Rect.Size(), Options{Settings: task.Settings{Preset: preset}, Range: c.searchRange})
				})
				e.must(b, first, second)
				for b.Loop() {
					e.must(b, first, second)
				}
				b.ReportMetric(float64(bytes)/1e6, "MB")
			})
		}
	}
}
