//go:build linux

package ros_test

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
)

// vgaMap is the sample, stretched.
func vgaMap() *sink.Map {
	const w, h = 640, 480
	m := sampleMap()
	small := m.Depth
	m.Width, m.Height, m.Depth, m.Confidence = w, h, make([]float32, w*h), slices.Repeat([]uint8{255}, w*h)
	m.Camera = &sink.Camera{Focal: 512, Cx: w / 2, Cy: h / 2, Baseline: 0.12, MinDepth: 0.98}
	for i := range m.Depth {
		m.Depth[i] = small[i/w*height/h*width+i%w*width/w]
	}
	m.Expires = time.Now().Add(24 * time.Hour)
	return m
}

func residentMB(pid int) float64 {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", pid))
	var total, resident int
	_, _ = fmt.Sscan(string(text), &total, &resident)
	return float64(resident*os.Getpagesize()) / 1e6
}

func liveHeapMB() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}

// BenchmarkDDS publishes VGA depth and the scan at 30 Hz to one subscriber. An operation is a map,
// so -benchtime 18000x takes ten minutes. Delays run from the finished map to the decoded message,
// and their growth from the first tenth to the last.
func BenchmarkDDS(b *testing.B) {
	for _, c := range []struct {
		name string
		peertest.Subscription
	}{
		{"fastdds/reliable", peertest.Subscription{Library: "fastdds", Reliable: true}},
		{"fastdds/best-effort", peertest.Subscription{Library: "fastdds"}},
		{"fastdds/large-socket", peertest.Subscription{Library: "fastdds", Socket: 4 << 20}}, // if net.core.rmem_max allows
		{"cyclone/reliable", peertest.Subscription{Library: "cyclone", Reliable: true}},
		{"cyclone/best-effort", peertest.Subscription{Library: "cyclone"}},
	} {
		c.Bytes, c.Topics = stampBytes, ddsTopics("depth/image", "scan")
		b.Run(c.name, func(b *testing.B) { benchmarkDDS(b, c.Subscription) })
	}
}

func benchmarkDDS(b *testing.B, o peertest.Subscription) {
	r, m := openDDS(b, config.DDS{}, options), vgaMap()
	s := r.subscribe(o)
	for topic := range o.Topics {
		writeUntil(b, r, m, topic, hears(s, topic, time.Time{}))
	}
	var memory []float64
	heap, start, tick := liveHeapMB(), time.Now(), time.Tick(time.Second/30)
	for pid := r.workerPID(); b.Loop(); memory = append(memory, residentMB(pid)) {
		<-tick
		m.Captured = time.Now()
		if err := r.Write(b.Context(), m); err != nil {
			b.Fatal(err)
		}
	}
	time.Sleep(time.Second)
	seen, maps := s.Leave(), len(memory)
	for name, topic := range map[string]string{"depth": depthTopic, "scan": scanTopic} {
		var delays []float64
		for _, message := range seen.Messages[topic] {
			if stamp(message).After(start) {
				delays = append(delays, sink.Milliseconds(message.Arrival.Sub(stamp(message))))
			}
		}
		b.ReportMetric(100*float64(maps-len(delays))/float64(maps), name+"-lost-%")
		if len(delays) > 0 {
			tenth := (len(delays) + 9) / 10
			b.ReportMetric(quantile(delays, 0.5), name+"-median-ms")
			b.ReportMetric(quantile(delays, 0.99), name+"-p99-ms")
			b.ReportMetric(quantile(delays[len(delays)-tenth:], 0.5)-quantile(delays[:tenth], 0.5), name+"-growth-ms")
		}
	}
	b.ReportMetric(memory[maps-1], "worker-MB")
	b.ReportMetric(memory[maps-1]-memory[maps/10], "worker-growth-MB")
	clear(seen.Messages)
	b.ReportMetric(liveHeapMB()-heap, "daemon-growth-MB")
	runtime.KeepAlive(m)
}

func quantile(values []float64, share float64) float64 {
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)-1))]
}
