package joint

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lucasb-eyer/go-colorful"

	"github.com/saddle-vision/saddle/solver"
)

func quick(iterations int) Options {
	return Options{Smoothness: 1, Solver: solver.Options{Iterations: iterations, Threads: 1}}
}

func paint(width, height int, colour func(x, y int) color.Color) *image.RGBA {
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	for i := range width * height {
		picture.Set(i%width, i/width, colour(i%width, i/width))
	}
	return picture
}

// A square at disparity 8 hides a strip of the wall at disparity 2 from the right eye.
func TestStereoFindsTheHiddenStrip(t *testing.T) {
	const width, height, near, far = 48, 28, 8, 2
	random := rand.New(rand.NewPCG(1, 1))
	speckle := func(_, _ int) color.Color {
		return color.RGBA{uint8(random.Uint32()), uint8(random.Uint32()), uint8(random.Uint32()), 255}
	}
	left, wall, square := paint(width, height, speckle), paint(width, height, speckle), image.Rect(22, 6, 38, 22)
	right := paint(width, height, func(x, y int) color.Color {
		switch {
		case image.Pt(x+near, y).In(square):
			return left.At(x+near, y)
		case x+far >= width || image.Pt(x+far, y).In(square):
			return wall.At(x, y)
		}
		return left.At(x+far, y)
	})
	got, err := Stereo{Disparities: 12, OcclusionCost: 30}.Solve(t.Context(), left, right, quick(200))
	if err != nil {
		t.Fatal(err)
	}
	hidden, missed, wrong := 0, 0, 0
	for i, disparity := range got.Disparity.Values {
		at, want := image.Pt(i%width, i/width), float32(far)
		if at.In(square) {
			want = near
		} else if at.X < far || at.Add(image.Pt(near-far, 0)).In(square) {
			want = float32(math.Inf(1))
			if hidden++; got.Occluded.Labels[i] != 255 {
				missed++
			}
		}
		if disparity != want {
			wrong++
		}
	}
	if missed > hidden/10 || wrong > width*height/50 {
		t.Errorf("%d of %d hidden pixels were missed, and %d pixels are wrong", missed, hidden, wrong)
	}
}

// Hues of 340° and 20° are near only the short way round, and speckle of the two must melt into red.
func TestColoursTakeTheHueAsACircle(t *testing.T) {
	const width, height = 24, 12
	picture := paint(width, height, func(x, y int) color.Color {
		if x >= width/2 {
			return colorful.Hsv(240, 1, 1)
		}
		return colorful.Hsv([]float64{340, 20}[(x+y)%2], 1, 1)
	})
	options := quick(300)
	options.Smoothness = 10
	got, err := Colours{Space: "hsv"}.Solve(t.Context(), picture, options)
	if err != nil {
		t.Fatal(err)
	}
	if red, blue := got.Picture.RGBAAt(5, 5), got.Picture.RGBAAt(18, 5); red != (color.RGBA{255, 0, 0, 255}) || blue != (color.RGBA{0, 0, 255, 255}) {
		t.Errorf("the halves are %v and %v", red, blue)
	}
	// The boundary from red to blue is four steps of the hue one way, and eight the other.
	pure := paint(width, height, func(x, _ int) color.Color { return colorful.Hsv(float64(2*x/width*240), 1, 1) })
	if got, err = (Colours{Space: "hsv"}).Solve(t.Context(), pure, quick(300)); err != nil || math.Abs(got.Energy-height*0.15*4/12) > 1e-3 {
		t.Errorf("got an energy of %v and %v", got.Result, err)
	}
}

func TestEverySpaceKeepsItsOwnColours(t *testing.T) {
	for name, s := range spaces {
		palette := s.palette()
		picture := paint(16, 8, func(x, _ int) color.Color { return palette[[]int{len(palette) / 2, len(palette) - 1}[x/8]] })
		got, err := Colours{Space: name}.Solve(t.Context(), picture, Options{Smoothness: 0.01, Solver: quick(100).Solver})
		if err != nil {
			t.Fatal(err)
		}
		for _, x := range []int{2, 13} {
			if want := picture.RGBAAt(x, 4); colourDistance(got.Picture.RGBAAt(x, 4), want) > 2 {
				t.Errorf("%s turned %v into %v", name, want, got.Picture.RGBAAt(x, 4))
			}
		}
	}
}

func TestDenoiseFindsWhereTheNoiseIs(t *testing.T) {
	const width, height, loud = 47, 24, 35
	random, picture := rand.New(rand.NewPCG(2, 2)), image.NewGray(image.Rect(0, 0, width, height))
	clean := func(i int) float64 { return []float64{85, 170}[2*(i/width)/height] }
	for i := range picture.Pix {
		picture.Pix[i] = uint8(min(max(clean(i)+[]float64{3, loud}[2*(i%width)/width]*random.NormFloat64(), 0), 255))
	}
	for _, prior := range []string{"tv", "constant", "smooth"} {
		got, err := Denoise{Greys: 16, Noises: 8, Prior: prior}.Solve(t.Context(), picture, quick(300))
		if err != nil {
			t.Fatal(err)
		}
		var before, after float64
		var noise [2][]uint8
		for i, grey := range got.Picture.Pix {
			before, after = math.Hypot(before, float64(picture.Pix[i])-clean(i)), math.Hypot(after, float64(grey)-clean(i))
			noise[2*(i%width)/width] = append(noise[2*(i%width)/width], got.Noise.Labels[i])
		}
		median := func(values []uint8) uint8 { return slices.Sorted(slices.Values(values))[len(values)/2] }
		if after > before/2 || median(noise[0]) > 10 || math.Abs(float64(median(noise[1]))/loud-1) > 0.3 {
			t.Errorf("%s: the error went from %.0f to %.0f, and the noise is put at %d and %d", prior, before, after, median(noise[0]), median(noise[1]))
		}
	}
}

func TestTooManyCostsAreRefusedWithAFactorThatFits(t *testing.T) {
	huge := &image.RGBA{Rect: image.Rect(0, 0, 8000, 6000)}
	if _, err := (Colours{Space: "hsv"}).Solve(t.Context(), huge, quick(1)); err == nil || !strings.Contains(err.Error(), "shrink") {
		t.Errorf("got %v", err)
	}
}

func TestShrinkAveragesPartBlocksToo(t *testing.T) {
	small := shrink(paint(3, 3, func(x, y int) color.Color { return color.Gray{uint8(10*x + 100*y)} }), 2)
	for i, want := range []uint8{55, 70, 205, 220} {
		if got := small.RGBAAt(i%2, i/2); got != (color.RGBA{want, want, want, 255}) || small.Rect.Max != image.Pt(2, 2) {
			t.Errorf("pixel %d of %v is %v, not %d", i, small.Rect, got, want)
		}
	}
}
