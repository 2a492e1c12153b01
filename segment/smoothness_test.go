package segment_test

import (
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/task"
)

// regionAreas lists the areas of a map's regions, whose pixels have four neighbours, in rising order.
func regionAreas(m *segment.Map) (found []int) {
	seen := make([]bool, len(m.Labels))
	var region []int
	for first, label := range m.Labels {
		if seen[first] {
			continue
		}
		region, seen[first] = append(region[:0], first), true
		for next := 0; next < len(region); next++ {
			x, y := region[next]%m.Width, region[next]/m.Width
			for _, i := range [...]int{y*m.Width + max(x-1, 0), y*m.Width + min(x+1, m.Width-1), max(y-1, 0)*m.Width + x, min(y+1, m.Height-1)*m.Width + x} {
				if !seen[i] && m.Labels[i] == label {
					region, seen[i] = append(region, i), true
				}
			}
		}
		found = append(found, len(region))
	}
	slices.Sort(found)
	return found
}

// eachPhoto checks the GrabCut photographs, each with a model of its six main colours.
func eachPhoto(t *testing.T, check func(name string, photo *image.RGBA, opts segment.Options)) {
	if testing.Short() {
		t.Skip("slow")
	}
	root, settings := shareddata.Path(t, "data", "segment"), task.Settings{Threads: 1}
	for _, scene := range must(os.ReadDir(root)) {
		photo := must(imagefile.ReadRGBA(filepath.Join(root, scene.Name(), "image.png")))
		s := segmenter(t, photo, segment.Options{Settings: settings, Classes: 6})
		must(s.Segment(photo))
		check(scene.Name(), photo, segment.Options{Settings: settings, Model: must(s.Model())})
	}
}

func TestMoreSmoothnessGivesLessSpeckleInPhotos(t *testing.T) {
	const cellArea, speckArea = 16, 64
	eachPhoto(t, func(name string, photo *image.RGBA, opts segment.Options) {
		var regions, specks []int
		for _, opts.Smoothness = range []float64{0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10} {
			all := regionAreas(run(t, photo, opts))
			if float64(all[0]) < opts.Smoothness*cellArea {
				t.Errorf("%s at smoothness %v has a region of %d pixels", name, opts.Smoothness, all[0])
			}
			small, _ := slices.BinarySearch(all, speckArea)
			if n := len(regions); n > 0 && (small > specks[n-1] || len(all) > regions[n-1]+1) {
				t.Errorf("%s has more speckle at smoothness %v", name, opts.Smoothness)
			}
			regions, specks = append(regions, len(all)), append(specks, small)
		}
		t.Logf("%s: regions %v, of which specks %v", name, regions, specks)
	})
}

func TestMoreIterationsNeverRaiseTheEnergyInPhotos(t *testing.T) {
	counts, photos, sums := [...]int{16, 20, 24, 32, 64, 200}, 0.0, map[float64]*[6]float64{1: {}, 4: {}, 10: {}}
	eachPhoto(t, func(name string, photo *image.RGBA, opts segment.Options) {
		photos++
		for opts.Smoothness = range sums {
			s, before := segmenter(t, photo, opts), math.Inf(1)
			for i, n := range counts {
				if err := s.SetIterations(n); err != nil {
					t.Fatal(err)
				}
				energy := must(s.Segment(photo)).Energy
				if energy > before {
					t.Errorf("%s at smoothness %v: the energy rises from %.0f to %.0f at %d iterations", name, opts.Smoothness, before, energy, n)
				}
				before = energy
				sums[opts.Smoothness][i] += energy
			}
		}
	})
	for smoothness, means := range sums {
		for i := range means {
			means[i] /= photos
		}
		t.Logf("smoothness %v: mean energies %.0f after %v iterations", smoothness, *means, counts)
	}
}

// Pictures this small have cells of one pixel, and boundaries this cheap leave specks on every border.
func TestNoRegionIsBelowTheLeastArea(t *testing.T) {
	cheap := [][]float64{{0, 0.01, 0.01, 0.01}, {0.01, 0, 0.01, 0.01}, {0.01, 0.01, 0, 0.01}, {0.01, 0.01, 0.01, 0}}
	for seed := range uint64(60) {
		picture := noisy(paint(shapes(12+int(seed%7), 3+int(seed%11), 0), palette), 120, seed)
		opts := segment.Options{Settings: task.Settings{Threads: 1}, Colors: palette, Smoothness: float64(2 + seed%9), Metric: cheap}
		if all := regionAreas(run(t, picture, opts)); float64(all[0]) < opts.Smoothness {
			t.Errorf("seed %d: smoothness %v leaves regions of %v pixels", seed, opts.Smoothness, all)
		}
	}
}
