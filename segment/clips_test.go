package segment_test

import (
	"image"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/obstacle/objects"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/sink"
)

// readClip returns the frames of a real clip, and their truths, which are nil where there is none.
func readClip(t *testing.T, kind, name string) (pictures []*image.RGBA, truths []*image.Gray) {
	if testing.Short() {
		t.Skip("slow")
	}
	root := shareddata.Path(t, "field", kind, name)
	for _, file := range must(os.ReadDir(filepath.Join(root, "image"))) {
		truth, _ := imagefile.ReadGray(filepath.Join(root, "truth", strings.TrimSuffix(file.Name(), filepath.Ext(file.Name()))+".png"))
		pictures, truths = append(pictures, must(imagefile.ReadRGBA(filepath.Join(root, "image", file.Name())))), append(truths, truth)
	}
	return pictures, truths
}

// hatched marks every eighth row of the truth, clear of its outlines.
func hatched(truth *image.Gray) *image.Gray {
	return layout(truth.Rect.Dx(), truth.Rect.Dy(), func(x, y int) int {
		class := truth.GrayAt(x, y).Y
		for around := range 9 {
			if y%8 != 0 || truth.GrayAt(x+2*(around%3-1), y+2*(around/3-1)).Y != class {
				return 0
			}
		}
		return int(class)
	})
}

func TestModelsLastThroughRealClips(t *testing.T) {
	for clip, floor := range map[string]float64{"cwfid": 0.91, "davis-dog": 0.7, "hyta": 0.8} {
		pictures, truths := readClip(t, "track", clip)
		model := learn(pictures[0], hatched(truths[0]))
		for _, gains := range [][3]float64{{1, 1, 1}, {0.66, 0.6, 0.54}} {
			s := segmenter(t, pictures[0], segment.Options{Settings: live, Model: model})
			var found tally
			for i, picture := range pictures[1:] {
				found.add(must(s.Segment(relit(picture, gains))).Labels, truths[i+1].Pix)
			}
			if t.Logf("%s under %v: F is %.3f", clip, gains, found.f()); !(found.f() >= floor) {
				t.Errorf("%s should reach %v", clip, floor)
			}
		}
	}
}

// A seedling is a plant of 16 to 399 pixels. It is found if half of the plant pixels in its box are.
func TestSeedlingsAreFound(t *testing.T) {
	pictures, truths := readClip(t, "track", "cwfid")
	finder := objects.NewFinder(pictures[0].Rect.Size(), nil, 16)
	for name, marks := range map[string]*image.Gray{"strokes": hatched(truths[0]), "every pixel": truths[0]} {
		s := segmenter(t, pictures[0], segment.Options{Settings: live, Model: learn(pictures[0], marks)})
		var found, touched, all int
		for i, truth := range truths[1:] {
			labels, plants := must(s.Segment(pictures[i+1])).Labels, &sink.Map{Width: truth.Stride, Labels: truth.Pix}
			finder.Measure(plants)
			for _, plant := range plants.Objects {
				if plant.Class != 2 || plant.Area >= 400 {
					continue
				}
				var pixels tally
				for y := range plant.Box.Height {
					at := (plant.Box.Y+y)*truth.Stride + plant.Box.X
					pixels.add(labels[at:], truth.Pix[at:][:plant.Box.Width])
				}
				if all, touched = all+1, touched+min(int(pixels.right), 1); 2*pixels.right >= pixels.present {
					found++
				}
			}
		}
		if t.Logf("marked by %s: of %d seedlings, %d are found and %d touched", name, all, found, touched); 10*found <= 7*all || 10*touched <= 9*all {
			t.Fail()
		}
	}
}
