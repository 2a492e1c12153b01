package segment_test

import (
	"fmt"
	"image"
	"runtime"
	"testing"

	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/task"
)

// BenchmarkFrame times four classes from each source, at VGA and at ten times its pixels.
func BenchmarkFrame(b *testing.B) {
	for _, size := range []image.Point{{640, 480}, {2024, 1518}} {
		truth := shapes(size.X, size.Y, 0)
		picture := noisy(paint(truth, palette), 8, 1)
		all := sources(b, truth, picture)
		all["metric"] = segment.Options{Colors: palette, Metric: [][]float64{{0, 1, 2, 2}, {1, 0, 1, 2}, {2, 1, 0, 1}, {2, 2, 1, 0}}}
		for _, name := range []string{"learned", "model", "classes", "scribbles", "scores", "metric"} {
			for _, threads := range []int{1, 2} {
				b.Run(fmt.Sprintf("%s/%dx%d/threads=%d", name, size.X, size.Y, threads), func(b *testing.B) {
					opts := all[name]
					opts.Settings = task.Settings{Threads: threads, WarmStart: opts.Model != nil}
					var before, after runtime.MemStats
					runtime.ReadMemStats(&before)
					s := segmenter(b, picture, opts)
					runtime.ReadMemStats(&after)
					for b.Loop() {
						must(s.Segment(picture))
					}
					b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/1e6, "MB")
				})
			}
		}
	}
}
