package mcap

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

// FuzzSummarize checks that any file gives a summary that ends no earlier than it begins.
func FuzzSummarize(f *testing.F) {
	file, err := os.Create(filepath.Join(f.TempDir(), "seed.mcap"))
	if err != nil {
		f.Fatal(err)
	}
	defer file.Close()
	w := NewWriter(file, 1<<20)
	for _, time := range []uint64{7, 5} {
		_ = w.Write(Chunk{Time: time, Messages: []Message{{Channel{1, "/scan", "sensor_msgs/msg/LaserScan", ""}, []byte("data")}}})
	}
	for range 2 { // without the index, and with it
		seed, _ := os.ReadFile(file.Name())
		if s := Summarize(file, int64(len(seed))); s.First != 5 || s.Last != 7 || s.Counts[Stream{"/scan", "sensor_msgs/msg/LaserScan"}] != 2 {
			f.Errorf("%+v", s)
		}
		f.Add(seed)
		f.Add(seed[:len(seed)-20])
		_ = w.Finish()
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if s := Summarize(bytes.NewReader(data), int64(len(data))); s.First > s.Last {
			t.Errorf("%+v of %d bytes", s, len(data))
		}
	})
}
