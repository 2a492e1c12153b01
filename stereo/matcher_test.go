package stereo_test

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

var allPresets = []task.Preset{task.Fast, task.Balanced, task.Accurate}

func matcherFor(t testing.TB, size image.Point, options stereo.Options) *stereo.Matcher {
	t.Helper()
	m, err := stereo.New(size.X, size.Y, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return m
}

func matched(t testing.TB, m *stereo.Matcher, left, right *image.Gray) *stereo.Map {
	t.Helper()
	out, err := m.Match(left, right)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func match(t testing.TB, left, right *image.Gray, options stereo.Options) *stereo.Map {
	t.Helper()
	return matched(t, matcherFor(t, left.Rect.Size(), options), left, right)
}

func speckles(width, height int, seed uint64) *image.Gray {
	img, random := image.NewGray(image.Rect(0, 0, width, height)), rand.New(rand.NewPCG(seed, 0))
	for i := range img.Pix {
		img.Pix[i] = uint8(random.Uint32())
	}
	return img
}

// speckledWall returns two views of one picture, which have a stride and an origin of their own.
func speckledWall(width, height, disparity int) (left, right *image.Gray) {
	all, area := speckles(width+max(disparity, -disparity), height, 7), image.Rect(0, 0, width, height)
	return all.SubImage(area.Add(image.Pt(max(-disparity, 0), 0))).(*image.Gray), all.SubImage(area.Add(image.Pt(max(disparity, 0), 0))).(*image.Gray)
}

// shareWhere returns the share of an area's pixels for which the test holds.
func shareWhere(out *stereo.Map, area image.Rectangle, test func(d float64, confidence uint8) bool) float64 {
	count := 0
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for i := y*out.Width + area.Min.X; i < y*out.Width+area.Max.X; i++ {
			if test(float64(out.Disparity[i]), out.Confidence[i]) {
				count++
			}
		}
	}
	return float64(count) / float64(area.Dx()*area.Dy())
}

func isValid(d float64, _ uint8) bool { return !math.IsInf(d, 1) }

func isNear(want, slack float64) func(float64, uint8) bool {
	return func(d float64, _ uint8) bool { return math.Abs(d-want) <= slack }
}

func isWrong(want float64) func(float64, uint8) bool {
	return func(d float64, confidence uint8) bool { return confidence > 0 && math.Abs(d-want) > 2 }
}

func TestSameMapOnEveryLevelAndThreadCount(t *testing.T) {
	for i, size := range []image.Point{{261, 75}, {150, 41}, {67, 130}} {
		left, right := scene.New(scene.Courtyard(), scene.NewCamera(size.X, size.Y)).Pair(3)
		options := stereo.Options{Settings: task.Settings{Preset: allPresets[i], Threads: 1, SIMD: simd.Portable}, Disparities: 27, Dense: true}
		want := match(t, left, right, options)
		for _, options.SIMD = range simd.Available() {
			for _, options.Threads = range []int{1, 2, 4, 8} {
				m := matcherFor(t, size, options)
				matched(t, m, speckles(size.X, size.Y, 1), right) // must leave no trace
				got := matched(t, m, left, right)
				if !slices.Equal(got.Disparity, want.Disparity) || !slices.Equal(got.Confidence, want.Confidence) || got.Energy != want.Energy {
					t.Errorf("%v, %s: %v with %d threads gives another map", size, options.Preset, options.SIMD, options.Threads)
				}
			}
		}
	}
}

func TestAnySizeAndRangeGivesASoundMap(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for round := range 150 {
		width, height := 1+random.IntN(3+round), 1+random.IntN(2+round/4)
		options := stereo.Options{
			Settings:    task.Settings{Preset: allPresets[round%3], Threads: 1 + round%4, SIMD: simd.Available()[round%len(simd.Available())]},
			Disparities: []int{1, 2, 5, 9, 31, stereo.MaxDisparities}[random.IntN(6)], MinDisparity: random.IntN(2*width-1) - width + 1, Dense: round%2 == 0,
		}
		left, right := speckledWall(width, height, random.IntN(9))
		out := match(t, left, right, options)
		for i, d := range out.Disparity {
			inRange := d >= float32(options.MinDisparity) && d <= float32(options.MinDisparity+options.Disparities-1)
			if wanted := options.Dense || out.Confidence[i] > 0; wanted && !inRange || !wanted && !math.IsInf(float64(d), 1) {
				t.Fatalf("%dx%d, %+v: pixel %d has disparity %v with confidence %d", width, height, options, i, d, out.Confidence[i])
			}
		}
		if out.LowerBound > out.Energy {
			t.Fatalf("%dx%d, %+v: the lower bound %v is above the energy %v", width, height, options, out.LowerBound, out.Energy)
		}
	}
}

func TestFindsEveryPartOfTheRangeUpToTheBorder(t *testing.T) {
	for _, c := range []struct{ least, count, disparity int }{
		{0, 64, 0}, {0, 64, 63}, {0, 13, 12}, {0, 8, 5}, {0, 512, 511}, {0, 512, 258}, {37, 16, 37}, {37, 16, 52}, {-20, 40, -17},
	} {
		width := 200 + c.disparity
		left, right := speckledWall(width, 40, c.disparity)
		out := match(t, left, right, stereo.Options{MinDisparity: c.least, Disparities: c.count})
		inView := image.Rect(c.disparity+8, 0, width+c.disparity-8, 40).Intersect(image.Rect(0, 0, width, 40))
		if share := shareWhere(out, inView, isNear(float64(c.disparity), 0.25)); share < 0.98 {
			t.Errorf("%+v: only %.3f of the pixels in view are right", c, share)
		}
		if c.disparity > 8 && shareWhere(out, image.Rect(0, 0, c.disparity-4, 40), isWrong(float64(c.disparity))) > 0.01 {
			t.Errorf("%+v: pixels that the right camera cannot see are valid and wrong", c)
		}
	}
}

func TestRightBorderIsRightAtAnyWidth(t *testing.T) {
	for width := 200; width < 204; width++ {
		left, right := speckledWall(width, 80, 30)
		if share := shareWhere(match(t, left, right, stereo.Options{}), image.Rect(width-2, 0, width, 80), isNear(30, 0.5)); share < 0.9 {
			t.Errorf("at a width of %d only %.2f of the last columns are right", width, share)
		}
	}
}

func TestDiagnoseAcceptsFineSpeckle(t *testing.T) {
	left, right := speckledWall(640, 480, 9)
	if warnings := stereo.Diagnose(left, right, stereo.Options{}); len(warnings) > 0 {
		t.Error(warnings)
	}
}

func TestSubpixelDisparity(t *testing.T) {
	for disparity := 19.0; disparity < 21; disparity += 0.25 {
		v := render("wall", 1, wall(disparity, scene.Texture{}))
		if share := shareWhere(match(t, v.left, v.right, stereo.Options{}), image.Rect(32, 0, 320, 240), isNear(disparity, 0.2)); share < 0.95 {
			t.Errorf("at %v px only %.3f of the pixels are within 0.2 px", disparity, share)
		}
	}
}

func TestRowsOutOfLineAreMadeUpFor(t *testing.T) {
	r := scene.New(scene.Scene{Objects: []scene.Object{wall(20, scene.Texture{Size: 0.7})}}, smallCamera)
	for _, shift := range []float64{-1, -0.5, 0.5, 1} {
		out := match(t, r.Gray(nil, scene.Shot{Noise: 1}), r.Gray(nil, scene.Shot{Noise: 1, Right: true, RowShift: shift}), stereo.Options{})
		if share := shareWhere(out, image.Rect(32, 0, 320, 240), isNear(20, 0.25)); share < 0.97 {
			t.Errorf("with rows %v px apart only %.3f of the pixels are right", shift, share)
		}
	}
}

func TestOcclusionsTakeTheSurfaceBehind(t *testing.T) {
	v, hidden := render("panel", 1, wall(10, scene.Texture{}), panel(160, 60, 100, 120, 50, scene.Texture{Size: 0.7})), image.Rect(126, 66, 154, 174)
	if share := shareWhere(match(t, v.left, v.right, stereo.Options{}), hidden, isWrong(10)); share > 0.02 {
		t.Errorf("%.3f of the occluded pixels are valid and wrong", share)
	}
	if share := shareWhere(match(t, v.left, v.right, stereo.Options{Dense: true}), hidden, isNear(10, 1)); share < 0.9 {
		t.Errorf("only %.3f of the occluded pixels are filled with the wall", share)
	}
}

func TestMaskedPixelsAreNeverMatched(t *testing.T) {
	left, right := speckledWall(200, 80, 20)
	mask := func(hole image.Rectangle) *image.Gray {
		mask := image.NewGray(image.Rect(0, 0, 200, 80))
		for i := range mask.Pix {
			if !image.Pt(i%200, i/200).In(hole) {
				mask.Pix[i] = 255
			}
		}
		return mask
	}
	m, inLeft, inRight := matcherFor(t, image.Pt(200, 80), stereo.Options{}), image.Rect(51, 9, 58, 30), image.Rect(130, 0, 200, 80)
	if err := m.SetMasks(mask(inLeft), mask(inRight)); err != nil {
		t.Fatal(err)
	}
	out := matched(t, m, left, right)
	if shareWhere(out, inLeft, isValid) > 0 || shareWhere(out, image.Rect(154, 0, 200, 80), isWrong(20)) > 0 {
		t.Error("masked pixels are valid, or those that land on the right mask are wrong")
	}
	if share := shareWhere(out, image.Rect(70, 0, 140, 80), isNear(20, 0.25)); share < 0.98 {
		t.Errorf("only %.3f of the other pixels are right", share)
	}
}

func TestCertifiedSolversKeepTheirPlan(t *testing.T) {
	v := render("panel", 1, wall(10, scene.Texture{}), panel(160, 60, 100, 120, 28, scene.Texture{}))
	for solver, gap := range map[task.Solver]float64{task.NesterovDual: 0.05, task.Nesterov: 0.1} {
		m := matcherFor(t, v.left.Rect.Size(), stereo.Options{Settings: task.Settings{Solver: solver}, Disparities: 32})
		n, err := m.IterationsFor(gap)
		if err != nil || m.SetIterations(n) != nil {
			t.Fatal(n, err)
		}
		out := matched(t, m, v.left, v.right)
		if out.Iterations != n || out.APrioriBound > gap*80*60 || out.LowerBound > out.Energy {
			t.Errorf("%s: planned %d iterations, got %+v", solver, n, out.Stats)
		}
		if share := shareWhere(out, image.Rect(166, 66, 254, 174), isNear(28, 0.5)); share < 0.98 {
			t.Errorf("%s: only %.3f of the panel is right", solver, share)
		}
	}
}

func TestDepthKeepsUnknownApartFromFar(t *testing.T) {
	m := stereo.Map{Disparity: slices.Repeat([]float32{float32(math.Inf(1)), -2, -3, 10, -2}, 9), Confidence: slices.Repeat([]uint8{0, 9, 9, 0, 0}, 9)}
	for _, m.SIMD = range simd.Available() {
		if got := fmt.Sprint(m.Depth(nil, 600, 0.1, 2)[:5]); got != "[NaN +Inf +Inf 5 NaN]" {
			t.Errorf("%v: got %s", m.SIMD, got)
		}
	}
}

func TestDepthOfAMapWithoutConfidenceIsUnknown(t *testing.T) {
	m := stereo.Map{Disparity: []float32{10, 10}, Confidence: []uint8{200}}
	if got := fmt.Sprint(m.Depth(nil, 600, 0.1, 2)); got != "[5 NaN]" {
		t.Errorf("got %s", got)
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	refusal := func(width, height int, options stereo.Options) error {
		_, err := stereo.New(width, height, options)
		return err
	}
	m, good := matcherFor(t, image.Pt(20, 10), stereo.Options{}), speckles(20, 10, 1)
	_, unequal := m.Match(good, speckles(20, 11, 1))
	_, missing := m.Match(nil, good)
	_, short := m.Match(good, &image.Gray{Pix: good.Pix[:150], Stride: 20, Rect: good.Rect})
	_, unbounded := m.IterationsFor(0.1)
	for want, err := range map[string]error{
		"513 disparities": refusal(9, 9, stereo.Options{Disparities: 513}), "is empty": refusal(0, 9, stereo.Options{}),
		"nothing to match": refusal(9, 9, stereo.Options{MinDisparity: 9}), "matches": refusal(8000, 8000, stereo.Options{Disparities: 512}),
		"right image has 20x11": unequal, "left image is missing": missing, "150 bytes": short, "no a priori bound": unbounded,
		"off the scale": refusal(9, 9, stereo.Options{MinConfidence: math.NaN()}),
		"right mask":    m.SetMasks(nil, speckles(3, 3, 1)), "0 iterations": m.SetIterations(0),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}

func TestMatchDoesNotAllocate(t *testing.T) {
	left, right := speckledWall(160, 60, 5)
	for _, preset := range allPresets {
		m := matcherFor(t, left.Rect.Size(), stereo.Options{Settings: task.Settings{Preset: preset, Threads: 2}})
		if n := testing.AllocsPerRun(10, func() { matched(t, m, left, right) }); n > 0 {
			t.Errorf("%s allocates %v times a frame", preset, n)
		}
	}
}

// BenchmarkMatch shows how time and memory grow from VGA to ten times its pixels.
func BenchmarkMatch(b *testing.B) {
	for _, size := range []image.Point{{640, 480}, {2024, 1518}} {
		b.Run(fmt.Sprintf("%dx%d", size.X, size.Y), func(b *testing.B) {
			left, right := speckledWall(size.X, size.Y, 9)
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			m := matcherFor(b, size, stereo.Options{})
			runtime.ReadMemStats(&after)
			for b.Loop() {
				matched(b, m, left, right)
			}
			b.ReportMetric(float64(after.TotalAlloc-before.TotalAlloc)/1e6, "MB")
		})
	}
}
