package mapio_test

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/mapio"
	"github.com/saddle-vision/saddle/sink"
)

func TestEachProductIsWrittenAsTheCommandsReadIt(t *testing.T) {
	values, levels := []float32{1.5, 2.25}, []uint8{1, 2}
	for product, name := range map[mapio.Product]string{
		mapio.Depth: "a.PNG", mapio.Disparity: "a.pfm", mapio.Flow: "a.flo", mapio.Labels: "a.png", mapio.Confidence: "a.npy",
	} {
		m := &sink.Map{Task: sink.Stereo, Width: 2, Height: 1, Camera: &sink.Camera{Focal: 1, Baseline: 1}}
		want := mapfile.Map{Kind: mapfile.Kind(product), Width: 2, Height: 1}
		switch product {
		case mapio.Depth:
			m.Depth, want.Values = values, values
		case mapio.Disparity:
			m.Disparity, want.Values = values, values
		case mapio.Flow:
			m.Task, m.U, m.V, want.U, want.V = sink.Flow, values, []float32{-1, 0}, values, []float32{-1, 0}
		case mapio.Labels:
			m.Task, m.Labels, want.Labels = sink.Segment, levels, levels
		default:
			m.Confidence, want.Labels = levels, levels
		}
		path := filepath.Join(t.TempDir(), name)
		if err := mapio.Write(path, product, m); err != nil {
			t.Fatal(err)
		}
		if got, err := mapfile.Read(path, want.Kind); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s came back as %+v, %v", product, got, err)
		}
	}
}

func TestARefusalNamesTheFileAndWritesNothing(t *testing.T) {
	folder := t.TempDir()
	m := &sink.Map{Task: sink.Stereo, Width: 2, Height: 1, Disparity: []float32{1, 2}, Depth: []float32{1, 2}}
	for _, c := range []struct {
		name    string
		product mapio.Product
		want    string
	}{
		{"a.txt", mapio.Disparity, "must end with .pfm"},
		{"a.pfm", mapio.Depth, "needs its Camera"},
		{"a.png", mapio.Confidence, "2 values in Confidence, not 0"},
		{"a.png", "normals", "unknown product"},
	} {
		path := filepath.Join(folder, c.name)
		if err := mapio.Write(path, c.product, m); err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s gave %v; want %q", c.product, err, c.want)
		}
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("the folder holds %v", left)
	}
}
