package segment_test

import (
	"image/color"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/segment"
)

// A spot of class 3 and one of class 2 lie in class 1. Only that with a cheap boundary is worth keeping.
func TestTheMetricDecidesWhichBoundariesAreWorthIt(t *testing.T) {
	truth := layout(200, 160, func(x, y int) int {
		if y/12 != 5 {
			return 1
		}
		return max(map[int]int{4: 2, 12: 3}[x/12], 1)
	})
	picture := noisy(paint(truth, []color.RGBA{{100, 100, 100, 255}, {130, 100, 100, 255}, {100, 100, 130, 255}}), 8, 1)
	for _, c := range []struct {
		metric [][]float64
		want   []bool // whether each class remains
	}{
		{[][]float64{{0, 1, 1}, {1, 0, 1}, {1, 1, 0}}, []bool{true, true, true}},
		{[][]float64{{0, 1, 30}, {1, 0, 30}, {30, 30, 0}}, []bool{true, true, false}},
		{[][]float64{{0, 30, 1}, {30, 0, 30}, {1, 30, 0}}, []bool{true, false, true}},
	} {
		opts := segment.Options{Colors: []color.RGBA{{100, 100, 100, 255}, {130, 100, 100, 255}, {100, 100, 130, 255}}, Metric: c.metric}
		got := areas(run(t, picture, opts))
		if !slices.EqualFunc(got, c.want, func(area int, remains bool) bool { return remains == (area > 100) && remains == (area > 0) }) {
			t.Errorf("%v: the areas are %v", c.metric, got)
		}
	}
}

func TestEverySourceTakesAMetric(t *testing.T) {
	truth := shapes(width, height, 0)
	picture := noisy(paint(truth, palette), 15, 1)
	for name, opts := range sources(t, truth, picture) {
		classes := len(run(t, picture, opts).Classes)
		for i := range classes {
			opts.Metric = append(opts.Metric, nil)
			for j := range classes {
				opts.Metric[i] = append(opts.Metric[i], float64(min(max(i-j, j-i), 2)))
			}
		}
		opts.Threads = 1
		s := segmenter(t, picture, opts)
		if wrong := differing(must(s.Segment(picture)).Labels, truth.Pix); wrong > 0.5 {
			t.Errorf("%s: %.2f%% of pixels are wrong", name, wrong)
		}
		if n := testing.AllocsPerRun(10, func() { must(s.Segment(picture)) }); n > 0 {
			t.Errorf("%s: %v allocations for a frame", name, n)
		}
	}
}

func TestWhatIsNoMetricIsRefused(t *testing.T) {
	for text, metric := range map[string][][]float64{
		"the most is 100": {{0, 101}, {101, 0}},
		"symmetric":       {{0, 1}, {2, 0}},
		"row":             {{0, 1}, {1}},
	} {
		if err := (segment.Options{Classes: 2, Metric: metric}).Check(); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("%v: got %v, want %q", metric, err, text)
		}
	}
}
