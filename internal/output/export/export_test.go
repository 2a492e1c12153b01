package export

import (
	"bytes"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/catalog"
	"github.com/saddle-vision/saddle/sink"
)

func sample(task sink.Task) *sink.Map {
	values, view := []float32{1, 2}, sink.View{Width: 2, Height: 1, Channels: 1, Pix: []uint8{3, 4}}
	return &sink.Map{
		Task: task, Width: 2, Height: 1, Disparity: values, Depth: values, U: values, V: values, Confidence: view.Pix, Labels: view.Pix,
		Views: [2]sink.View{view, view}, Camera: &sink.Camera{Focal: 1, Baseline: 1},
	}
}

func TestEveryNameGivesAFileOfItsFormat(t *testing.T) {
	magics := map[string]string{"pfm": "Pf\n", "png": "\x89PNG", "npy": "\x93NUMPY", "flo": "PIEH", "jpg": "\xff\xd8", "ply": "ply\n", "json": "{"}
	for task, first := range map[sink.Task]string{sink.Stereo: "depth.pfm", sink.Flow: "flow.flo", sink.Segment: "labels.png"} {
		names := catalog.Files(task, true)
		if names[0] != first {
			t.Errorf("%s begins with %s", task, names[0])
		}
		for _, name := range names {
			var file bytes.Buffer
			_, ending, _ := strings.Cut(name, ".")
			if err := Write(&file, sample(task), name); err != nil || magics[ending] == "" || !strings.HasPrefix(file.String(), magics[ending]) {
				t.Errorf("%s of %s gave %.10q, %v", name, task, &file, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	m := sample(sink.Stereo)
	m.Camera = nil
	for name, want := range map[string]string{"depth.png": "needs metres", "cloud.ply": "needs metres", "flow.flo": "choose from disparity.pfm"} {
		if err := Write(&bytes.Buffer{}, m, name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v; want %q", name, err, want)
		}
	}
}
