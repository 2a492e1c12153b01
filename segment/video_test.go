package segment_test

import (
	"image"
	"image/color"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/task"
)

var live = task.Settings{WarmStart: true, Threads: 1}

// flicker is the greatest percentage of pixels that change from one frame to the next.
func flicker(t *testing.T, frames []*image.RGBA, opts segment.Options) (most float64) {
	opts.Settings = live
	s := segmenter(t, frames[0], opts)
	before := slices.Clone(must(s.Segment(frames[0])).Labels)
	for _, frame := range frames[1:] {
		labels := must(s.Segment(frame)).Labels
		most = max(most, differing(labels, before))
		copy(before, labels)
	}
	return most
}

func checkFlicker(t *testing.T, name string, photo *image.RGBA, marks *image.Gray) {
	fitted := segmenter(t, photo, segment.Options{Scribbles: marks})
	must(fitted.Segment(photo))
	learned := learn(photo, marks)
	for _, deviation := range []float64{3, 10} {
		frames := make([]*image.RGBA, 6)
		for i := range frames {
			frames[i] = noisy(photo, deviation, uint64(i))
		}
		for source, opts := range map[string]segment.Options{"learned": {Model: learned}, "model": {Model: must(fitted.Model())}, "classes": {Classes: 6}, "colors": {Colors: palette}} {
			share := flicker(t, frames, opts)
			t.Logf("%s, %s, noise %v: %.4f%%", name, source, deviation, share)
			if share >= 0.1 {
				t.Errorf("%s, %s, noise %v: %.3f%% of pixels change", name, source, deviation, share)
			}
		}
	}
}

func TestAStillRenderedSceneDoesNotFlicker(t *testing.T) {
	renderer := scene.New(scene.Courtyard(), scene.NewCamera(320, 240))
	photo := renderer.Color(nil, scene.Shot{})
	checkFlicker(t, "courtyard", photo, &image.Gray{Pix: renderer.Truth(nil, 0).Scribbles(), Stride: 320, Rect: photo.Rect})
}

func TestStillPhotosDoNotFlicker(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	root := shareddata.Path(t, "data", "segment")
	for _, folder := range must(os.ReadDir(root)) {
		path := filepath.Join(root, folder.Name())
		checkFlicker(t, folder.Name(), must(imagefile.ReadRGBA(filepath.Join(path, "image.png"))), must(imagefile.ReadGray(filepath.Join(path, "scribbles.png"))))
	}
}

func TestMovingShapesKeepTheirNumbersAndLeaveNoTrail(t *testing.T) {
	first := shapes(width, height, 0)
	all := sources(t, first, noisy(paint(first, palette), 6, 1))
	delete(all, "scores")
	for name, opts := range all {
		opts.Settings = live
		s := must(segment.New(width, height, opts))
		defer s.Close()
		for frame, shift := range []int{0, 1, 2, 3, 10, 25, 25, 0} {
			truth := shapes(width, height, shift)
			if wrong := differing(must(s.Segment(noisy(paint(truth, palette), 6, uint64(frame)))).Labels, truth.Pix); wrong > 0.3 {
				t.Errorf("%s, frame %d: %.2f%% of pixels are wrong", name, frame, wrong)
			}
		}
	}
}

func TestHoldingLabelsCostsNoAccuracyWhereBallsMove(t *testing.T) {
	courtyard := scene.Courtyard()
	courtyard.Path = nil
	renderer := scene.New(courtyard, scene.NewCamera(320, 240))
	photo := renderer.Color(nil, scene.Shot{Noise: 4})
	fitted := segmenter(t, photo, segment.Options{Scribbles: &image.Gray{Pix: renderer.Truth(nil, 0).Scribbles(), Stride: 320, Rect: photo.Rect}})
	must(fitted.Segment(photo))
	model := must(fitted.Model())
	s := segmenter(t, photo, segment.Options{Settings: live, Model: model})
	const last = 24
	for frame := range last {
		must(s.Segment(renderer.Color(photo, scene.Shot{Frame: frame, Noise: 4})))
	}
	truth := renderer.Truth(nil, last).Classes
	renderer.Color(photo, scene.Shot{Frame: last, Noise: 4})
	held, cold := differing(must(s.Segment(photo)).Labels, truth), differing(run(t, photo, segment.Options{Model: model}).Labels, truth)
	t.Logf("%.2f%% of pixels are wrong in the video, and %.2f%% in its last frame alone", held, cold)
	if held > cold+0.1 || held > 2 {
		t.Fail()
	}
}

func TestKMeansKeepsItsNumbersThroughChanges(t *testing.T) {
	truth := shapes(width, height, 0)
	s := must(segment.New(width, height, segment.Options{Settings: live, Classes: 4}))
	defer s.Close()
	colors := slices.Clone(palette)
	show := func(what string, truth *image.Gray, colors []color.RGBA) {
		t.Helper()
		if wrong := differing(must(s.Segment(noisy(paint(truth, colors), 4, uint64(len(what))))).Labels, truth.Pix); wrong > 0.5 {
			t.Fatalf("%s: %.1f%% of pixels are wrong", what, wrong)
		}
	}
	must(s.Segment(image.NewRGBA(truth.Rect)))
	show("after a black first frame", truth, colors)
	for range 25 {
		colors[1].G, colors[2].G = colors[1].G+3, colors[2].G-3
		show("as two classes swap their order of brightness", truth, colors)
	}
	show("without the disc", layout(width, height, func(x, y int) int { return []int{0, 1, 1, 3, 4}[truth.GrayAt(x, y).Y] }), colors)
	show("with the disc again", truth, colors)
	must(s.Segment(image.NewRGBA(truth.Rect)))
	show("after a black frame", truth, colors)
	show("after a cut", layout(width, height, func(x, _ int) int { return 4 - 4*x/width }), colors)
}
