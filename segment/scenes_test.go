package segment_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/task"
)

// overlap is the intersection over the union of class 2, where the truth is known.
func overlap(labels, truth []uint8) float64 {
	var both, either float64
	for i, want := range truth {
		if want == 2 && labels[i] == 2 {
			both++
		}
		if want == 2 || want != 0 && labels[i] == 2 {
			either++
		}
	}
	return both / either
}

func TestScribblesCutOutTheGrabCutObjects(t *testing.T) {
	root := shareddata.Path(t, "data", "segment")
	scenes := must(os.ReadDir(root))
	floors := map[task.Preset]float64{task.Fast: 0.88, task.Balanced: 0.9, task.Accurate: 0.9}
	means := map[task.Preset]float64{}
	for _, scene := range scenes {
		path := func(name string) string { return filepath.Join(root, scene.Name(), name) }
		photo, marks, truth := must(imagefile.ReadRGBA(path("image.png"))), must(imagefile.ReadGray(path("scribbles.png"))), must(imagefile.ReadGray(path("truth.png")))
		for preset := range floors {
			out := run(t, photo, segment.Options{Settings: task.Settings{Preset: preset, Threads: 1}, Scribbles: marks})
			means[preset] += overlap(out.Labels, truth.Pix) / float64(len(scenes))
		}
	}
	t.Log(means)
	for preset, floor := range floors {
		if means[preset] < floor {
			t.Errorf("%s: mean IoU is %.3f, below %.2f", preset, means[preset], floor)
		}
	}
}
