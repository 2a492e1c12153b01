package runtime

import (
	"bytes"
	"fmt"
	"image"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/sink"
)

// vgaClip returns 30 pairs, whose rows are filled by a function.
func vgaClip(fill func(frame int, eye string, picture *image.Gray)) (clip []capture.Picture) {
	for frame := range 30 {
		left, right := image.NewGray(image.Rect(0, 0, 640, 480)), image.NewGray(image.Rect(0, 0, 640, 480))
		fill(frame, "left", left)
		fill(frame, "right", right)
		clip = append(clip, capture.Picture{Image: left, Right: right})
	}
	return clip
}

// BenchmarkJitter runs the daemon on a 30 fps VGA camera under a budget of 33 ms, and gives the spread
// of its compute times. Each iteration is one map: use -benchtime 300x, on a quiet machine.
func BenchmarkJitter(b *testing.B) {
	const budget = 33 * time.Millisecond
	noise := rand.NewChaCha8([32]byte{})
	clips := map[string][]capture.Picture{
		"blank": vgaClip(func(int, string, *image.Gray) {}),
		"noisy": vgaClip(func(_ int, _ string, picture *image.Gray) { _, _ = noise.Read(picture.Pix) }),
		"real": vgaClip(func(frame int, eye string, picture *image.Gray) {
			paths, _ := filepath.Glob(filepath.Join(shareddata.Path(b, "data", "sequence", "kitti-odometry", eye), "*"))
			road, err := imagefile.ReadGray(paths[frame])
			if err != nil {
				b.Fatal(err)
			}
			for y := range 480 {
				copy(picture.Pix[y*640:][:640], road.Pix[y%road.Rect.Dy()*road.Stride+300:])
			}
		}),
	}
	for _, kind := range []string{"stereo", "flow", "segment"} {
		for _, content := range []string{"blank", "noisy", "real"} {
			b.Run(fmt.Sprint(kind, "/", content), func(b *testing.B) {
				c := config.Default()
				c.Task, c.Plan.Budget, c.HTTP.Listen = kind, budget, "127.0.0.1:0"
				r := launch(b, c, new(camera).show(clips[content]...).source(budget))
				r.watch(func(m *sink.Map) bool { return m.Sequence < 30 })
				var times []float64
				for b.Loop() {
					r.watch(func(m *sink.Map) bool {
						times = append(times, sink.Milliseconds(m.Compute))
						return false
					})
				}
				reportSpread(b, times)
				b.ReportMetric(float64(r.Status().Iterations), "iterations")
			})
		}
	}
}

// BenchmarkJitterOfTheMachine does a fixed piece of vector work at the same rate, without Saddle.
func BenchmarkJitterOfTheMachine(b *testing.B) {
	data, frames := make([]byte, 1<<18), time.NewTicker(33*time.Millisecond)
	defer frames.Stop()
	var times []float64
	for b.Loop() {
		<-frames.C
		start := time.Now()
		for i := range 2500 {
			data[i] = byte(bytes.Count(data, []byte{1}))
		}
		times = append(times, sink.Milliseconds(time.Since(start)))
	}
	reportSpread(b, times)
}

func reportSpread(b *testing.B, times []float64) {
	slices.Sort(times)
	median, p99 := times[len(times)/2], times[len(times)*99/100]
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(median, "median-ms")
	b.ReportMetric(p99, "p99-ms")
	b.ReportMetric(p99/median, "p99/median")
}
