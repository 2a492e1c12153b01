package segment_test

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/task"
)

// An odd size leaves part of a cell at the borders, and a tail for every kernel.
const width, height = 203, 149

func TestEverySourceFindsTheShapes(t *testing.T) {
	truth := shapes(width, height, 0)
	picture := noisy(paint(truth, palette), 15, 1)
	for name, opts := range sources(t, truth, picture) {
		for _, opts.Settings = range []task.Settings{{Preset: task.Fast}, {}, {Preset: task.Accurate}, {Solver: task.NesterovDual, Iterations: 60}, {Solver: task.Nesterov, Iterations: 200}} {
			out := run(t, picture, opts)
			if wrong := differing(out.Labels, truth.Pix); wrong > 0.3 {
				t.Errorf("%s, %+v: %.2f%% of pixels are wrong", name, opts.Settings, wrong)
			}
			stats := out.Stats
			if stats.LowerBound > stats.Energy*1.001 || stats.LowerBound < stats.Energy/2 || math.IsInf(stats.APrioriBound, 1) != (opts.Solver == "") {
				t.Errorf("%s, %+v: the bounds are %+v", name, opts.Settings, stats)
			}
		}
	}
}

// video segments a few frames of moving shapes and returns all their labels.
func video(t *testing.T, opts segment.Options) (labels []uint8) {
	opts.WarmStart = true
	s := must(segment.New(width, height, opts))
	defer s.Close()
	for frame := range 3 {
		labels = append(labels, must(s.Segment(noisy(paint(shapes(width, height, 3*frame), palette), 40, uint64(frame)))).Labels...)
	}
	return labels
}

func TestThreadsGiveTheSameBytes(t *testing.T) {
	truth := shapes(width, height, 0)
	for name, opts := range sources(t, truth, noisy(paint(truth, palette), 40, 1)) {
		opts.Threads = 1
		want := video(t, opts)
		for _, opts.Threads = range []int{2, 3, 8, 50} {
			if !slices.Equal(video(t, opts), want) {
				t.Errorf("%s: %d threads give another map than one", name, opts.Threads)
			}
		}
	}
}

func TestLevelsGiveTheSameMap(t *testing.T) {
	truth := shapes(width, height, 0)
	for name, opts := range sources(t, truth, noisy(paint(truth, palette), 40, 1)) {
		opts.Threads, opts.SIMD = 1, simd.Portable
		want := video(t, opts)
		for _, opts.SIMD = range simd.Available()[1:] {
			if share := differing(video(t, opts), want); share > 0.05 {
				t.Errorf("%s: %.3f%% of pixels differ on %v", name, share, opts.SIMD)
			}
		}
	}
}

func TestFramesDoNotAllocate(t *testing.T) {
	truth := shapes(width, height, 0)
	picture := noisy(paint(truth, palette), 15, 1)
	for name, opts := range sources(t, truth, picture) {
		for _, opts.Settings = range []task.Settings{{Threads: 1}, {Threads: 2, WarmStart: true}, {Threads: 1, Solver: task.NesterovDual}} {
			s := segmenter(t, picture, opts)
			regions := make([]segment.Region, 0, segment.MaxClasses)
			if n := testing.AllocsPerRun(10, func() { must(s.Segment(picture)).AppendRegions(regions) }); n > 0 {
				t.Errorf("%s, %+v: %v allocations for a frame", name, opts.Settings, n)
			}
		}
	}
}

func TestAFrameOwesNothingToThoseBeforeAReset(t *testing.T) {
	truth := shapes(width, height, 0)
	picture, other := noisy(paint(truth, palette), 40, 1), noisy(paint(shapes(width, height, 30), palette), 40, 2)
	for name, opts := range sources(t, truth, picture) {
		want := run(t, picture, opts).Labels
		for _, opts.WarmStart = range []bool{false, true} {
			s := segmenter(t, picture, opts)
			must(s.Segment(other))
			must(s.Segment(other))
			if opts.WarmStart {
				s.Reset()
			}
			if !slices.Equal(must(s.Segment(picture)).Labels, want) {
				t.Errorf("%s, warm start %v: the map differs from a new segmenter's", name, opts.WarmStart)
			}
		}
	}
}

func TestPartOfALargerImage(t *testing.T) {
	truth := shapes(width, height, 0)
	picture, marks := noisy(paint(truth, palette), 15, 1), strokes(truth)
	sheet, place := image.Rect(-5, -5, 300, 200), truth.Rect.Add(image.Pt(17, 9))
	largePicture, largeMarks := image.NewRGBA(sheet), image.NewGray(sheet)
	draw.Draw(largePicture, place, picture, image.Point{}, draw.Src)
	draw.Draw(largeMarks, place, marks, image.Point{}, draw.Src)
	got := run(t, largePicture.SubImage(place).(*image.RGBA), segment.Options{Scribbles: largeMarks.SubImage(place).(*image.Gray)})
	if !slices.Equal(got.Labels, run(t, picture, segment.Options{Scribbles: marks}).Labels) {
		t.Error("a part of an image gives another map than its copy")
	}
}

func TestAnySize(t *testing.T) {
	for _, size := range []image.Point{{2, 1}, {1, 2}, {3, 3}, {17, 5}, {1, 9001}, {9001, 2}, {5, 2000}, {67, 131}} {
		truth := layout(size.X, size.Y, func(x, y int) int { return 1 + 2*(y*size.X+x)/(size.X*size.Y) })
		if size.X > size.Y {
			truth = layout(size.X, size.Y, func(x, _ int) int { return 1 + 2*x/size.X })
		}
		marks := image.NewGray(truth.Rect)
		marks.Pix[0], marks.Pix[len(marks.Pix)-1] = 1, 2
		for _, opts := range []segment.Options{{Classes: 2}, {Colors: palette}, {Scribbles: marks}} {
			opts.WarmStart, opts.Threads = true, 3
			picture := paint(truth, palette)
			s := segmenter(t, picture, opts)
			for frame := range 2 {
				if wrong := differing(must(s.Segment(picture)).Labels, truth.Pix); wrong > 2 {
					t.Errorf("%v, %d classes, %d colours, frame %d: %.1f%% of pixels are wrong", size, opts.Classes, len(opts.Colors), frame, wrong)
				}
			}
		}
	}
	if out := run(t, image.NewRGBA(image.Rect(0, 0, 1, 1)), segment.Options{Classes: 3}); out.Labels[0] != 1 {
		t.Errorf("a single pixel has the class %d", out.Labels[0])
	}
}

func TestSixtyFourClasses(t *testing.T) {
	var colors []color.RGBA
	for i := range uint8(segment.MaxClasses) {
		colors = append(colors, color.RGBA{20 + 70*(i&3), 20 + 70*(i>>2&3), 20 + 70*(i>>4), 255})
	}
	truth := layout(200, 168, func(x, y int) int { return 1 + (x/25+y/21*8)*27%64 })
	marks := layout(200, 168, func(x, y int) int {
		if x%25/5 != 2 || y%21 != 10 {
			return 0
		}
		return int(truth.GrayAt(x, y).Y)
	})
	picture := noisy(paint(truth, colors), 4, 1)
	for name, opts := range map[string]segment.Options{"colors": {Colors: colors}, "scribbles": {Scribbles: marks}, "classes": {Classes: 64}} {
		labels := run(t, picture, opts).Labels
		if name == "classes" { // K-means has its own numbers
			var numbers [256]uint8
			for i, class := range marks.Pix {
				numbers[labels[i]] = max(numbers[labels[i]], class)
			}
			for i, label := range labels {
				labels[i] = numbers[label]
			}
		}
		if wrong := differing(labels, truth.Pix); wrong > 2 {
			t.Errorf("%s: %.1f%% of pixels are wrong", name, wrong)
		}
	}
}

func areas(m *segment.Map) (pixels []int) {
	for _, region := range m.AppendRegions(nil) {
		pixels = append(pixels, region.Area)
	}
	return pixels
}

func TestMoreClassesThanColors(t *testing.T) {
	blank := paint(layout(160, 120, func(int, int) int { return 1 }), palette)
	halves := paint(layout(160, 120, func(x, y int) int { return 1 + min((x+y)/140, 1) }), palette)
	for name, c := range map[string]struct {
		picture *image.RGBA
		want    []int
	}{
		"black":        {image.NewRGBA(blank.Rect), []int{19200, 0, 0, 0, 0}},
		"blank":        {blank, []int{19200, 0, 0, 0, 0}},
		"noisy blank":  {noisy(blank, 5, 1), []int{19200, 0, 0, 0, 0}},
		"halves":       {halves, []int{9660, 9540, 0, 0, 0}},
		"noisy halves": {noisy(halves, 5, 1), []int{9660, 9540, 0, 0, 0}},
	} {
		if got := areas(run(t, c.picture, segment.Options{Classes: 5})); !slices.Equal(got, c.want) {
			t.Errorf("%s: the areas are %v, want %v", name, got, c.want)
		}
	}
}

func TestScribblesOnABlankImageShareItByDistance(t *testing.T) {
	marks := layout(200, 100, func(x, _ int) int { return map[int]int{30: 7, 170: 200}[x] })
	out := run(t, image.NewRGBA(marks.Rect), segment.Options{Scribbles: marks})
	want := layout(200, 100, func(x, _ int) int { return []int{7, 200}[x/100] })
	if wrong := differing(out.Labels, want.Pix); wrong > 10 {
		t.Errorf("%.0f%% of pixels are not with the nearer stroke", wrong)
	}
}

func TestMarkedPixelsKeepTheirClass(t *testing.T) {
	truth := shapes(width, height, 0)
	marks := strokes(truth)
	marks.Pix[5*width+5], marks.Pix[5*width+6] = 3, 4
	for i, label := range run(t, paint(truth, palette), segment.Options{Scribbles: marks}).Labels {
		if marks.Pix[i] != 0 && label != marks.Pix[i] {
			t.Fatalf("pixel %d is marked %d and labeled %d", i, marks.Pix[i], label)
		}
	}
}

func TestSmoothnessRemovesSmallParts(t *testing.T) {
	truth := layout(200, 160, func(x, y int) int {
		if x > 100 || x/4 == 10 && y/4 == 10 {
			return 2
		}
		return 1
	})
	picture := noisy(paint(truth, palette), 25, 1)
	for smoothness, want := range map[float64]uint8{0.01: 2, 1: 2, 10: 1} {
		out := run(t, picture, segment.Options{Colors: palette, Smoothness: smoothness})
		if got := out.Labels[42*200+42]; got != want || differing(out.Labels, truth.Pix) > 1 {
			t.Errorf("smoothness %v: the spot has class %d, want %d; %.1f%% wrong", smoothness, got, want, differing(out.Labels, truth.Pix))
		}
	}
}

func TestRegions(t *testing.T) {
	m := segment.Map{Width: 4, Height: 3, Labels: []uint8{1, 1, 1, 1, 1, 9, 9, 1, 1, 1, 9, 9}, Classes: []segment.Class{{1, "a"}, {5, "b"}, {9, "c"}}}
	want := []segment.Region{{m.Classes[0], 8, image.Rect(0, 0, 4, 3)}, {m.Classes[1], 0, image.Rectangle{}}, {m.Classes[2], 4, image.Rect(1, 1, 4, 3)}}
	if got := m.AppendRegions(nil); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestIterationsForKeepsItsPromise(t *testing.T) {
	picture := noisy(paint(shapes(160, 120, 0), palette), 30, 1)
	if _, err := segmenter(t, picture, segment.Options{Classes: 4}).IterationsFor(1); err == nil {
		t.Error("the realtime solver claims a bound")
	}
	const gap, cells = 0.5, 40 * 30
	s := segmenter(t, picture, segment.Options{Settings: task.Settings{Solver: task.NesterovDual}, Classes: 4})
	n := must(s.IterationsFor(gap))
	if err := s.SetIterations(n); err != nil {
		t.Fatal(err)
	}
	stats := must(s.Segment(picture)).Stats
	if stats.Iterations != n || s.Iterations() != n || stats.APrioriBound > gap*cells || stats.APrioriBound < gap*cells/4 {
		t.Errorf("planned %d iterations for a gap of %v, and got %+v", n, gap*cells, stats)
	}
}

func TestMistakesAreNamed(t *testing.T) {
	marks := func(width, classes int) *image.Gray {
		return layout(width, 10, func(x, _ int) int { return x % (classes + 1) })
	}
	for text, opts := range map[string]segment.Options{
		"exactly one source":   {},
		"one source of":        {Classes: 2, Colors: palette},
		"classes is 1":         {Classes: 1},
		"classes is -3":        {Classes: -3},
		"classes is 65":        {Scribbles: marks(100, 65)},
		"classes is 0":         {Model: &segment.Model{}},
		"the same colour":      {Colors: []color.RGBA{palette[0], palette[1], palette[0]}},
		"mark nothing":         {Scribbles: marks(100, 0)},
		"only one class":       {Scribbles: marks(100, 1)},
		"99x10 pixels and the": {Scribbles: marks(99, 2)},
		"1 names for 2":        {Classes: 2, Names: []string{"a"}},
		"one line of text":     {Classes: 2, Names: []string{"a", "b\nc"}},
		"smoothness is NaN":    {Classes: 2, Smoothness: math.NaN()},
		"1 rows for 2":         {Classes: 2, Metric: [][]float64{{0}}},
		"not 2×2×2":            {Scores: &segment.Scores{Width: 2, Height: 2, Classes: 2, Values: make([]float32, 6)}},
		"unknown preset":       {Classes: 2, Settings: task.Settings{Preset: "best"}},
	} {
		if _, err := segment.New(100, 10, opts); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got %v, want %q", err, text)
		}
	}
	if _, err := segment.New(8000, 8000, segment.Options{Classes: 64, Settings: task.Settings{Preset: task.Accurate}}); err == nil {
		t.Error("a billion costs were accepted")
	}
	s := segmenter(t, image.NewRGBA(image.Rect(0, 0, 8, 6)), segment.Options{Classes: 2})
	if _, err := s.Segment(image.NewRGBA(image.Rect(0, 0, 6, 8))); err == nil || !strings.Contains(err.Error(), "6x8 pixels, but the segmenter was made for 8x6") {
		t.Errorf("a frame of another size gave %v", err)
	}
	if _, err := s.Model(); err == nil {
		t.Error("there is a model before any frame")
	}
}
