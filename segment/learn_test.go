package segment_test

import (
	"encoding/json"
	"image"
	"image/color"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/segment"
)

// relit multiplies red, green and blue.
func relit(picture *image.RGBA, gains [3]float64) *image.RGBA {
	out := image.NewRGBA(picture.Rect)
	for i, v := range picture.Pix {
		if i%4 < 3 {
			out.Pix[i] = uint8(min(float64(v)*gains[i%4]+0.5, 255))
		}
	}
	return out
}

func TestAModelFollowsTheLightAndComesBack(t *testing.T) {
	// Under these lights each class takes on another's colour.
	greys := []color.RGBA{{100, 100, 100, 255}, {150, 150, 150, 255}, {120, 100, 80, 255}, {60, 60, 60, 255}}
	first := shapes(width, height, 0)
	s := segmenter(t, paint(first, greys), segment.Options{Settings: live, Model: learn(noisy(paint(first, greys), 3, 1), strokes(first))})
	for i, gains := range [][3]float64{{1, 1, 1}, {0.6, 0.6, 0.6}, {1.5, 1.5, 1.5}, {1.2, 1, 0.8}, {0, 0, 0}, {0.83, 1, 1.25}, {1, 1, 1}} {
		truth := shapes(width, height, 3*i)
		out := must(s.Segment(noisy(relit(paint(truth, greys), gains), 3, uint64(i))))
		if blind := gains[0] == 0; out.PoorFit() != blind {
			t.Errorf("under %v the misfit is %.2f", gains, out.Misfit)
		} else if wrong := differing(out.Labels, truth.Pix); !blind && wrong > 1 {
			t.Errorf("under %v, %.1f%% of pixels are wrong", gains, wrong)
		}
	}
}

func TestTextureTellsApartClassesOfOneColour(t *testing.T) {
	scene := func(rough func(x int) bool) (*image.RGBA, *image.Gray) {
		truth := layout(320, 240, func(x, _ int) int { return map[bool]int{false: 1, true: 2}[rough(x)] })
		picture := paint(truth, []color.RGBA{palette[2], palette[2]})
		for i, v := range noisy(picture, 20, 1).Pix {
			if truth.Pix[i/4] == 2 {
				picture.Pix[i] = v
			}
		}
		return noisy(picture, 2, 2), truth
	}
	picture, truth := scene(func(x int) bool { return x > 160 })
	model := learn(picture, strokes(truth))
	picture, truth = scene(func(x int) bool { return x < 120 })
	if wrong := differing(run(t, picture, segment.Options{Model: model}).Labels, truth.Pix); wrong > 4 {
		t.Errorf("%.1f%% of pixels are wrong", wrong)
	}
}

func TestPlaceTellsApartClassesThatLookAlike(t *testing.T) {
	truth := layout(320, 240, func(_, y int) int { return 1 + y/80 })
	colors := []color.RGBA{palette[0], palette[3], palette[0]}
	marks := layout(320, 240, func(_, y int) int { return (1 + y/80) * map[bool]int{true: 1}[y%80/4 == 10] })
	model := learn(noisy(paint(truth, colors), 4, 1), marks)
	if wrong := differing(run(t, noisy(paint(truth, colors), 4, 2), segment.Options{Model: model}).Labels, truth.Pix); wrong > 1 {
		t.Errorf("%.1f%% of pixels are wrong", wrong)
	}
}

func TestThinThingsAreFoundWhereTheyHaveNeverBeen(t *testing.T) {
	first := layout(640, 480, func(x, y int) int { return 1 + map[bool]int{true: 1}[x > 60 && x < 200 && y > 100 && y < 220] })
	model := learn(noisy(paint(first, palette), 4, 1), strokes(first))
	stem := image.Rect(501, 300, 503, 340)
	later := layout(640, 480, func(x, y int) int {
		return max(int(first.GrayAt(x, y).Y), map[bool]int{true: 2}[image.Pt(x, y).In(stem)])
	})
	if wrong := differing(run(t, noisy(paint(later, palette), 4, 2), segment.Options{Model: model}).Labels, later.Pix); wrong*640*480/100 > 10 {
		t.Errorf("%.0f pixels are wrong, and the stem has 80", wrong*640*480/100)
	}
}

func TestAFrameAddsAClassToASavedModel(t *testing.T) {
	full := shapes(width, height, 0)
	without := layout(width, height, func(x, y int) int { return []int{0, 1, 2, 3, 1}[full.GrayAt(x, y).Y] })
	first := segment.MarkedFrame{Picture: noisy(paint(without, palette), 5, 1), Scribbles: strokes(without)}
	saved := must(json.Marshal(must(segment.Learn(nil, map[uint8]string{1: "sea", 2: "ball"}, first))))
	var base segment.Model
	if err := json.Unmarshal(saved, &base); err != nil {
		t.Fatal(err)
	}
	picture := noisy(paint(full, palette), 5, 2)
	before := run(t, picture, segment.Options{Model: &base, Other: "strange"})
	if wrong := differing(before.Labels, full.Pix); wrong > 1 || before.Classes[3] != (segment.Class{Number: 4, Name: "strange"}) || before.Misfit < 0.07 || before.Misfit > 0.12 {
		t.Errorf("with a class for the rest, %.1f%% of pixels are wrong, the misfit is %.2f, and the classes are %v", wrong, before.Misfit, before.Classes)
	}
	marks := strokes(full)
	onlyBox := layout(width, height, func(x, y int) int { return int(marks.GrayAt(x, y).Y) / 4 * 4 })
	after := run(t, picture, segment.Options{Model: must(segment.Learn(&base, map[uint8]string{4: "box"}, segment.MarkedFrame{Picture: picture, Scribbles: onlyBox}))})
	if wrong := differing(after.Labels, full.Pix); wrong > 0.5 || after.Misfit > before.Misfit-0.04 || !slices.Equal(after.Classes, []segment.Class{{1, "sea"}, {2, "ball"}, {3, ""}, {4, "box"}}) {
		t.Errorf("%.1f%% of pixels are wrong, the misfit is %.2f, and the classes are %v", wrong, after.Misfit, after.Classes)
	}
	if !slices.Equal(saved, must(json.Marshal(&base))) {
		t.Error("adding a frame changed the base")
	}
}

func TestBadInputIsAnError(t *testing.T) {
	truth := shapes(64, 48, 0)
	picture, marks := paint(truth, palette), strokes(truth)
	var colorsAlone segment.Model
	if err := json.Unmarshal([]byte(firstVersion), &colorsAlone); err != nil {
		t.Fatal(err)
	}
	s := segmenter(t, picture, segment.Options{Classes: 3})
	learning := func(base *segment.Model, picture *image.RGBA, marks *image.Gray) error {
		_, err := segment.Learn(base, nil, segment.MarkedFrame{Picture: picture, Scribbles: marks})
		return err
	}
	segmenting := func(pix []uint8, stride int) error {
		_, err := s.Segment(&image.RGBA{Pix: pix, Stride: stride, Rect: picture.Rect})
		return err
	}
	for i, c := range []struct {
		err  error
		want string
	}{
		{segmenting(picture.Pix[1:], picture.Stride), "too few"},
		{segmenting(nil, picture.Stride), "too few"},
		{segmenting(picture.Pix, 0), "too few"},
		{segmenting(picture.Pix, -picture.Stride), "too few"},
		{segment.Options{Scribbles: &image.Gray{Stride: 64, Rect: marks.Rect}}.Check(), "too few"},
		{segment.Options{Model: &segment.Model{}, Other: "rest"}.Check(), "number of classes"},
		{segment.Options{Classes: 2, Other: "rest"}.Check(), "needs a model"},
		{learning(nil, nil, marks), "no image"},
		{learning(nil, picture, nil), "no scribbles"},
		{learning(nil, picture, strokes(shapes(32, 48, 0))), "one size"},
		{learning(nil, picture, image.NewGray(marks.Rect)), "mark nothing"},
		{learning(nil, picture, layout(64, 48, func(x, _ int) int { return x / 60 })), "only one class"},
		{learning(&colorsAlone, picture, marks), "mark class 7"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("case %d: got %v, want %q", i, c.err, c.want)
		}
	}
	if regions := (&segment.Map{Width: 9, Height: 9, Classes: colorsAlone.Classes()}).AppendRegions(nil); regions != nil {
		t.Errorf("a map without labels has the regions %v", regions)
	}
}

func TestDamagedLearnedModelsAreRefused(t *testing.T) {
	truth := shapes(64, 48, 0)
	saved := string(must(json.Marshal(learn(paint(truth, palette), strokes(truth)))))
	for _, key := range []string{"hidden", "output", "places", "marked", "grown", "pixels"} {
		err := json.Unmarshal([]byte(strings.Replace(saved, `"`+key+`":"`, `"`+key+`":"AAAAAAAA`, 1)), &segment.Model{})
		if err == nil || !strings.Contains(err.Error(), "damaged") {
			t.Errorf("with longer %s: got %v", key, err)
		}
	}
}

func TestAStrokeOverrulesWhatAnotherClassGrewOver(t *testing.T) {
	truth := layout(320, 240, func(_, y int) int { return 1 + y/80 })
	picture := noisy(paint(truth, palette), 5, 1)
	stroke := func(classes ...int) segment.MarkedFrame {
		return segment.MarkedFrame{Picture: picture, Scribbles: layout(320, 240, func(x, y int) int {
			if y%80/4 == 10 && x > 100 && x < 220 && slices.Contains(classes, 1+y/80) {
				return 1 + y/80
			}
			return 0
		})}
	}
	model := must(segment.Learn(nil, nil, stroke(1, 3), stroke(2)))
	if wrong := differing(run(t, picture, segment.Options{Model: model}).Labels, truth.Pix); wrong > 2 {
		t.Errorf("%.1f%% of pixels are wrong", wrong)
	}
}
