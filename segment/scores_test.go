package segment_test

import (
	"image"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/segment"
)

func TestScoresAreRecognisedInEveryLayout(t *testing.T) {
	last, first := []float32{1, 7, 2, 8, 3, 9, 4, 10, 5, 11, 6, 12}, []float32{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}
	for _, c := range []struct {
		shape        []int
		values, want []float32
	}{
		{[]int{2, 3, 2}, last, last},
		{[]int{1, 2, 3, 2}, last, last},
		{[]int{2, 2, 3}, first, last},
		{[]int{1, 2, 2, 3}, first, last},
		{[]int{2, 3}, first[:6], []float32{0, 1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6}},
		{[]int{1, 1, 2, 3}, []float32{0, 1, 0.25, 0, 0, 0}, []float32{1, 0, 0, 1, 0.75, 0.25, 1, 0, 1, 0, 1, 0}},
	} {
		s, err := segment.ScoresFrom(c.shape, c.values, image.Pt(3, 2))
		if err != nil || s.Width != 3 || s.Height != 2 || s.Classes != 2 || !slices.Equal(s.Values, c.want) || s.Probabilities != (slices.Max(c.values) == 1) {
			t.Errorf("%v: got %+v, %v", c.shape, s, err)
		}
	}
	// A network's square output covers an image of any shape.
	for _, shape := range [][]int{{21, 33, 33}, {33, 33, 21}, {1, 21, 128, 128}, {28, 28, 21}} {
		n := shape[len(shape)-2]
		if s, err := segment.ScoresFrom(shape, make([]float32, 21*n*n), image.Pt(640, 480)); err != nil || s.Classes != 21 {
			t.Errorf("%v: got %v", shape, err)
		}
	}
}

func TestScoresOfNoUsableShapeAreRefused(t *testing.T) {
	for text, shape := range map[string][]int{
		"one image's":        {2, 3, 8, 8},
		"[row][x][class]":    {384},
		"1 to 64 classes":    {65, 100, 100},
		"is empty":           {0, 4},
		"do not fill":        {4, 9, 9},
		"which axis holds":   {8, 8, 8},
		"neither the first ": {0, 5, 0},
	} {
		if _, err := segment.ScoresFrom(shape, make([]float32, 384), image.Pt(50, 50)); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("%v: got %v, want %q", shape, err, text)
		}
	}
}

func TestLogitsAndProbabilitiesAreRefinedAlike(t *testing.T) {
	truth := shapes(width, height, 0)
	picture := noisy(paint(truth, palette), 15, 1)
	for name, c := range map[string]struct{ low, high float32 }{
		"logits": {-3, 3}, "probabilities": {0.01, 0.96}, "one-hot": {0, 1}, "logarithms": {float32(math.Inf(-1)), 0},
	} {
		scores := coarseScores(truth, 3)
		for i, v := range scores.Values {
			scores.Values[i] = []float32{c.low, c.high}[int(v)/6]
		}
		scores = must(segment.ScoresFrom([]int{scores.Height, scores.Width, scores.Classes}, scores.Values, truth.Rect.Size()))
		if wrong := differing(run(t, picture, segment.Options{Scores: scores}).Labels, truth.Pix); wrong > 0.3 {
			t.Errorf("%s: %.2f%% of pixels are wrong", name, wrong)
		}
	}
}

func TestScoresAreReadAtEachFrame(t *testing.T) {
	blank, scores := image.NewRGBA(image.Rect(0, 0, 40, 30)), &segment.Scores{Width: 1, Height: 1, Classes: 3, Values: make([]float32, 3)}
	s := segmenter(t, blank, segment.Options{Settings: live, Scores: scores})
	for class := range 3 {
		clear(scores.Values)
		scores.Values[class] = 5
		if got := areas(must(s.Segment(blank))); got[class] != 1200 {
			t.Errorf("class %d scores highest, but the areas are %v", class, got)
		}
	}
	scores.Values[1] = float32(math.NaN())
	if _, err := s.Segment(blank); err == nil || !strings.Contains(err.Error(), "NaN") {
		t.Errorf("NaN gave %v", err)
	}
}
