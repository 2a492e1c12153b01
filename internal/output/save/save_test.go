package save

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

// A map of this size takes three blocks as disparity.pfm.
func mapAt(second int) *sink.Map {
	return &sink.Map{
		Task: sink.Stereo, Width: 50, Height: 50, Disparity: make([]float32, 2500),
		Sequence: uint64(second), Captured: time.Date(2030, 1, 2, 3, 4, second, 0, time.UTC),
	}
}

var camera = Host{IsBatch: func() bool { return false }, Say: func(string, ...any) {}}

func run(t *testing.T, options config.Save, seconds ...int) (names []string) {
	t.Helper()
	s, err := Open(options, camera)
	if err != nil {
		t.Fatal(err)
	}
	for _, second := range seconds {
		if err := s.Write(t.Context(), mapAt(second)); err != nil {
			t.Fatal(err)
		}
	}
	entries, _ := os.ReadDir(options.Folder)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func TestOnlyOwnOldestFilesMakeRoom(t *testing.T) {
	options := config.Save{Folder: t.TempDir(), MaxMB: 0.03}
	if err := os.WriteFile(filepath.Join(options.Folder, "0-notes.txt"), make([]byte, 1e5), 0o600); err != nil {
		t.Fatal(err)
	}
	run(t, options, 0, 1, 2)
	want := []string{"0-notes.txt", "20300102T030402.000Z-000002-disparity.pfm", "20300102T030403.000Z-000003-disparity.pfm"}
	if got := run(t, options, 3); !slices.Equal(got, want) {
		t.Errorf("after two runs the folder has %q", got)
	}
}

func TestABatchKeepsEveryResultAndSaysSo(t *testing.T) {
	var said []string
	folder := t.TempDir()
	s, _ := Open(config.Save{Folder: folder, MaxMB: 0.01}, Host{
		IsBatch: func() bool { return true }, Say: func(format string, _ ...any) { said = append(said, format) },
	})
	for second := range 4 {
		if err := s.Write(t.Context(), mapAt(second)); err != nil {
			t.Fatal(err)
		}
	}
	if files, _ := os.ReadDir(folder); len(files) != 4 || len(said) != 1 {
		t.Errorf("it left %v and said %q", files, said)
	}
}

func TestIntervalThinsMapsOut(t *testing.T) {
	options := config.Save{Folder: t.TempDir(), MaxMB: 1, Interval: 3 * time.Second, Files: []string{"meta.json", "disparity.npy"}}
	if got := run(t, options, 0, 1, 2, 3, 4); len(got) != 4 || !strings.HasSuffix(got[3], "000003-meta.json") {
		t.Errorf("got %q", got)
	}
}

func TestSavingResumesWhenTheDiskDoes(t *testing.T) {
	folder := t.TempDir()
	// Files are written through links, and this device is always full.
	if _, err := os.Stat("/dev/full"); err != nil {
		t.Skip(err)
	}
	if err := os.Symlink("/dev/full", filepath.Join(folder, "20300102T030400.000Z-000000-disparity.pfm")); err != nil {
		t.Fatal(err)
	}
	s, _ := Open(config.Save{Folder: folder, MaxMB: 1}, camera)
	if err := s.Write(t.Context(), mapAt(0)); err == nil || !strings.Contains(err.Error(), "no space") {
		t.Errorf("a full disk gave %v", err)
	}
	if err := s.Write(t.Context(), mapAt(1)); err != nil {
		t.Error(err)
	}
}
