package segment_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/segment"
)

// firstVersion must stay readable for ever.
const firstVersion = `{"format": "saddle-segment-model", "version": 1, "classes": [
	{"number": 7, "name": "ball", "colors": [{"weight": 1, "mean": [190, 60, 50], "covariance": [[90, 10, 0], [10, 90, 0], [0, 0, 90]]}]},
	{"number": 3, "name": "sea", "colors": [{"weight": 0.5, "mean": [30, 40, 110], "covariance": [[80, 0, 0], [0, 80, 0], [0, 0, 80]]}]}]}`

func TestTheFirstVersionOfTheFormatLoads(t *testing.T) {
	var model segment.Model
	if err := json.Unmarshal([]byte(firstVersion), &model); err != nil {
		t.Fatal(err)
	}
	out := run(t, paint(layout(80, 60, func(x, _ int) int { return 1 + x/50 }), palette), segment.Options{Model: &model})
	if want := []segment.Class{{3, "sea"}, {7, "ball"}}; !slices.Equal(out.Classes, want) || !slices.Equal(areas(out), []int{3000, 1800}) {
		t.Errorf("got the classes %v with the areas %v", out.Classes, areas(out))
	}
}

func TestASavedModelOfAnySourceLabelsOtherSizes(t *testing.T) {
	truth, later := shapes(width, height, 0), shapes(320, 200, 20)
	picture, laterPicture := noisy(paint(truth, palette), 10, 1), noisy(paint(later, palette), 10, 2)
	for name, opts := range sources(t, truth, picture) {
		if name != "scores" {
			opts.Names = []string{"sea", ` "ball" `, "Wiese <grün>", "箱"}
		}
		s := segmenter(t, picture, opts)
		classes := must(s.Segment(picture)).Classes
		var loaded segment.Model
		if err := json.Unmarshal(must(json.Marshal(must(s.Model()))), &loaded); err != nil {
			t.Fatal(name, err)
		}
		out := run(t, laterPicture, segment.Options{Model: &loaded})
		if !slices.Equal(out.Labels, run(t, laterPicture, segment.Options{Model: must(s.Model())}).Labels) || !slices.Equal(out.Classes, classes) {
			t.Errorf("%s: saving changed the model", name)
		}
		if wrong := differing(out.Labels, later.Pix); wrong > 0.3 {
			t.Errorf("%s: %.2f%% of pixels are wrong", name, wrong)
		}
	}
}

func TestDamagedModelsAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		{"saddle-segment-model", "other", "not a segmentation model"},
		{`"version": 1`, `"version": 3, "new": 0`, "version 3"},
		{`"version": 1,`, ``, "no version"},
		{`"name": "sea"`, `"nmae": "sea"`, "nmae"},
		{`"number": 3`, `"number": 7`, "class 7 twice"},
		{`"number": 3`, `"number": 256`, "0 to 255"},
		{`"number": 3, `, ``, "no number"},
		{`"sea"`, `"s\u001ba"`, "one line of text"},
		{`"number": 3`, `"number": "3"`, "number cannot be a JSON string"},
		{`"ball", `, `"ball"}, {"number": 8, `, "no list of colours"},
		{`0.5`, `0`, "weight"},
		{`[30, 40, 110]`, `[30, 40]`, "3 numbers"},
		{`[30, 40, 110]`, `[30, 40, 300]`, "0 to 255"},
		{`[10, 90, 0]`, `[11, 90, 0]`, "symmetric"},
		{`[0, 0, 90]`, `[0, 0, -90]`, "positive definite"},
		{`[0, 0, 90]`, `[0, 0, 0]`, "positive definite"},
	} {
		err := json.Unmarshal([]byte(strings.Replace(firstVersion, c[0], c[1], 1)), &segment.Model{})
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s for %s: got %v, want %q", c[1], c[0], err, c[2])
		}
	}
}

func FuzzModel(f *testing.F) {
	f.Add([]byte(firstVersion))
	f.Add([]byte(strings.ReplaceAll(firstVersion, "80", "1e300")))
	picture := noisy(paint(shapes(20, 9, 0), palette), 30, 1)
	f.Add(must(json.Marshal(learn(picture, shapes(20, 9, 0)))))
	f.Fuzz(func(t *testing.T, data []byte) {
		var model, again segment.Model
		if json.Unmarshal(data, &model) != nil {
			return
		}
		if err := json.Unmarshal(must(json.Marshal(&model)), &again); err != nil {
			t.Fatalf("a model that loaded does not after saving: %v", err)
		}
		out, total := run(t, picture, segment.Options{Model: &again}), 0
		for _, area := range areas(out) {
			total += area
		}
		if total != len(out.Labels) || !(out.Energy >= 0) {
			t.Errorf("%d pixels have a class, and the energy is %v", total, out.Energy)
		}
	})
}
