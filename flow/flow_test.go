package flow

import (
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/task"
)

var allSolvers = []task.Solver{task.Realtime, task.NesterovDual, task.Nesterov}

// boxScene moves a box by 14, 6 over a background that moves by -2.5, 0.
func boxScene(width, height int) (first, second *image.Gray, box image.Rectangle) {
	box = image.Rect(width/3, height/3, 2*width/3, 2*height/3)
	return rough(1).behind(rough(2), box).frame(width, height),
		rough(1).moved(-2.5, 0).behind(rough(2), box.Add(image.Pt(14, 6))).frame(width, height), box
}

func TestFindsMotionToAFractionOfAPixel(t *testing.T) {
	first := rough(1).frame(200, 150)
	for _, motion := range [][2]float64{{0, 0}, {0.3, -0.2}, {-17.6, 9.25}} {
		second := rough(1).moved(motion[0], motion[1]).frame(200, 150)
		for preset, limit := range map[task.Preset]float64{task.Fast: 0.2, task.Balanced: 0.1, task.Accurate: 0.1} {
			m := estimate(t, first, second, Options{Settings: task.Settings{Preset: preset}, Range: 24, Dense: true})
			if miss := m.miss(first.Rect, motion[0], motion[1]); !(miss < limit) || m.Diagnose() != nil {
				t.Errorf("%s misses %v by %.3f px, and warns of %q", preset, motion, miss, m.Diagnose())
			}
		}
	}
}

func TestExposureAndNoiseDoLittleHarm(t *testing.T) {
	darker := pattern(func(x, y float64) float64 { return 0.7*rough(1)(x-11.5, y+4) + 10 })
	first := rough(1).noisy(1, 3).frame(200, 150)
	if miss := estimate(t, first, darker.noisy(2, 3).frame(200, 150), Options{Dense: true}).miss(first.Rect, 11.5, -4); !(miss < 0.3) {
		t.Errorf("misses by %.3f px", miss)
	}
}

func TestFindsTheLargestMotionInBoundedMemory(t *testing.T) {
	const width, height = 640, 480
	var e *Estimator
	bytes := allocated(func() { e = mustNew(t, image.Pt(width, height), Options{Range: MaxRange, Dense: true}) })
	if perPixel := bytes / (width * height); perPixel > 54 {
		t.Errorf("takes %d bytes a pixel", perPixel)
	}
	first := rough(3).frame(width, height)
	for _, motion := range []image.Point{{256, 0}, {-256, 100}, {-30, -256}, {250, 250}} {
		u, v := float64(motion.X), float64(motion.Y)
		m, shared := e.must(t, first, rough(3).moved(u, v).frame(width, height)), first.Rect.Intersect(first.Rect.Sub(motion)).Inset(16)
		if miss, valid := m.miss(shared, u, v), m.share(shared, m.Confidence); !(miss < 0.3) || valid < 0.95 {
			t.Errorf("misses %v by %.2f px, with %.2f valid", motion, miss, valid)
		}
	}
}

func TestMarksAndFillsOcclusions(t *testing.T) {
	first, second, box := boxScene(240, 180)
	covered, open := image.Rect(box.Max.X+3, box.Min.Y+9, box.Max.X+13, box.Max.Y), image.Rect(8, 0, box.Min.X-10, 180)
	for _, preset := range allPresets {
		options := Options{Settings: task.Settings{Preset: preset}, Range: 32}
		sparse := estimate(t, first, second, options)
		options.Dense = true
		dense := estimate(t, first, second, options)
		if hidden, seen := sparse.share(covered, sparse.Occluded), sparse.share(open, sparse.Confidence); hidden < 0.6 || seen < 0.97 {
			t.Errorf("%s marks %.2f of what the box covers, and trusts %.2f of the open background", preset, hidden, seen)
		}
		if front, back := dense.miss(box.Inset(10), 14, 6), dense.miss(open, -2.5, 0); !(front < 0.4 && back < 0.2) {
			t.Errorf("%s misses the box by %.2f px and the background by %.2f", preset, front, back)
		}
		for i, confidence := range sparse.Confidence {
			kept, unknown := sparse.U[i] == dense.U[i] && sparse.V[i] == dense.V[i], sparse.U[i] != sparse.U[i] && sparse.V[i] != sparse.V[i]
			if kept != (confidence > 0) || kept == unknown || kept && sparse.Occluded[i] > 0 || math.IsNaN(float64(dense.U[i]+dense.V[i])) {
				t.Fatalf("%s, pixel %d: %g, %g with confidence %d, and %g, %g when filled", preset, i, sparse.U[i], sparse.V[i], confidence, dense.U[i], dense.V[i])
			}
		}
	}
}

// A pyramid alone loses an object that moves further than its size.
func TestFindsASmallFastObject(t *testing.T) {
	box := image.Rect(97, 81, 97+48, 81+48)
	first, second := rough(1).behind(rough(2), box), rough(1).moved(1.5, 0).behind(rough(2), box.Add(image.Pt(58, -33)))
	m, middle := estimate(t, first.frame(320, 240), second.frame(320, 240), Options{Dense: true}), box.Inset(16)
	if miss, valid := m.miss(middle, 58, -33), m.share(middle, m.Confidence); !(miss < 0.5) || valid < 0.1 {
		t.Errorf("misses by %.2f px, with %.2f valid", miss, valid)
	}
}

// A camera that moves forward loses the rim of its view.
func TestContinuesSlopesOutOfTheFrame(t *testing.T) {
	const width, height, zoom = 320, 240, 0.15
	nearer := pattern(func(x, y float64) float64 { return rough(1)((x+zoom*width/2)/(1+zoom), (y+zoom*height/2)/(1+zoom)) })
	m := estimate(t, rough(1).frame(width, height), nearer.frame(width, height), Options{Dense: true})
	rim := image.Rect(0, 40, 16, 200)
	miss := m.mean(rim, func(i int) float64 { return math.Abs(float64(m.U[i]) - zoom*float64(i%width-width/2)) })
	if lost := m.share(rim, m.Occluded); !(miss < 3) || lost < 0.95 {
		t.Errorf("misses the rim by %.2f px and marks %.2f of it", miss, lost)
	}
}

func TestBlankFramesAreInvalidAtAnyBrightness(t *testing.T) {
	for _, preset := range allPresets {
		e := mustNew(t, image.Pt(128, 96), Options{Settings: task.Settings{Preset: preset}})
		for _, change := range []float64{0, 3, 10, 30, 60, 200} {
			for _, noise := range []float64{0, 1, 5} {
				if valid, _ := e.must(t, flat(30).noisy(1, noise).frame(128, 96), flat(30+change).noisy(2, noise).frame(128, 96)).Shares(); valid > 0.1 {
					t.Errorf("%s trusts %.2f of frames with noise %g that brighten by %g", preset, valid, noise, change)
				}
			}
		}
	}
}

func TestFramesWithNothingToFollowAreInvalid(t *testing.T) {
	for name, frames := range map[string][2]pattern{
		"black":          {flat(0), flat(0)},
		"a flash":        {flat(0), flat(255)},
		"a lens cap":     {rough(1), flat(0)},
		"sensor noise":   {flat(100).noisy(1, 2), flat(100).noisy(2, 2)},
		"strong noise":   {flat(100).noisy(1, 40), flat(100).noisy(2, 40)},
		"a cut":          {rough(1), rough(2)},
		"too far a leap": {rough(1), rough(1).moved(70, 0)},
	} {
		first, second := frames[0].frame(240, 180), frames[1].frame(240, 180)
		for _, preset := range allPresets {
			m := estimate(t, first, second, Options{Settings: task.Settings{Preset: preset}, Range: 16, Dense: true})
			if valid, _ := m.Shares(); valid > 0.1 || m.Diagnose() == nil {
				t.Errorf("%s, %s: %.2f of the pixels are valid; warnings: %q", name, preset, valid, m.Diagnose())
			}
		}
	}
	blank := flat(90).frame(100, 70)
	for _, solver := range allSolvers {
		if miss := estimate(t, blank, blank, Options{Settings: task.Settings{Solver: solver}, Dense: true}).miss(blank.Rect, 0, 0); miss != 0 {
			t.Errorf("%s moves blank frames by %g px", solver, miss)
		}
	}
}

// bits leaves out the times, and makes NaN equal to itself.
func (m *Map) bits() []any {
	vectors := make([]uint32, 0, 2*len(m.U))
	for i := range m.U {
		vectors = append(vectors, math.Float32bits(m.U[i]), math.Float32bits(m.V[i]))
	}
	return []any{vectors, string(m.Confidence), string(m.Occluded), m.Energy, m.LowerBound, m.APrioriBound}
}

func TestSameBytesForAnySizeThreadCountAndHistory(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 4))
	sizes := []image.Point{{1, 1}, {2, 90}, {130, 1}, {17, 15}, {64, 64}, {40, 700}, {1300, 40}}
	for range 11 {
		sizes = append(sizes, image.Pt(1+random.IntN(200), 1+random.IntN(200)))
	}
	for i, size := range sizes {
		first, second, _ := boxScene(size.X, size.Y)
		options := Options{Settings: task.Settings{Preset: allPresets[i%3], Solver: allSolvers[i/3%3], Iterations: 3}, Range: 1 + random.IntN(MaxRange>>(i%4))}
		want := estimate(t, first, second, options).bits()
		for _, options.Threads = range []int{2, 3 + random.IntN(6)} {
			e := mustNew(t, size, options)
			e.must(t, second, flat(128).noisy(1, 99).frame(size.X, size.Y))
			if !reflect.DeepEqual(e.must(t, first, second).bits(), want) {
				t.Errorf("%v, %+v: the map differs from a first one on one thread", size, options)
			}
			e.Close()
		}
	}
}

func TestEveryLevelGivesTheSameBytes(t *testing.T) {
	first, second, _ := boxScene(150, 110)
	for _, preset := range allPresets {
		options := Options{Settings: task.Settings{Preset: preset, SIMD: simd.Portable}, Dense: true}
		want := estimate(t, first, second, options).bits()
		for _, options.SIMD = range simd.Available()[1:] {
			if got := estimate(t, first, second, options); !reflect.DeepEqual(got.bits(), want) || got.SIMD != options.SIMD {
				t.Errorf("%s on %v differs from portable Go", preset, got.SIMD)
			}
		}
	}
}

func TestFramesDoNotAllocate(t *testing.T) {
	first, second, _ := boxScene(96, 80)
	for i, solver := range allSolvers {
		e := mustNew(t, first.Rect.Size(), Options{Settings: task.Settings{Preset: allPresets[i], Solver: solver, Threads: 1 + i}})
		if count := testing.AllocsPerRun(10, func() { e.must(t, first, second) }); count > 0 {
			t.Errorf("%s allocates %g times a frame", solver, count)
		}
	}
}

func TestSolversEncloseOneOptimum(t *testing.T) {
	first, second, box := boxScene(200, 150)
	lower, upper := math.Inf(-1), math.Inf(1)
	for _, solver := range allSolvers {
		e := mustNew(t, first.Rect.Size(), Options{Settings: task.Settings{Solver: solver}, Range: 24, Dense: true})
		n, err := e.IterationsFor(0.01)
		if certified := solver != task.Realtime; certified != (err == nil) {
			t.Fatalf("%s plans %d iterations: %v", solver, n, err)
		}
		if err := e.SetIterations(max(n, 30)); err != nil {
			t.Fatal(err)
		}
		m := e.must(t, first, second)
		if planned := 0.01 * float64(e.labeler.Width*e.labeler.Height); (m.APrioriBound <= planned) != (n > 0) || m.Iterations != e.Iterations() {
			t.Errorf("%s: a bound of %g after %d iterations, planned as %g after %d", solver, m.APrioriBound, m.Iterations, planned, n)
		}
		if miss := m.miss(box.Inset(10), 14, 6); !(miss < 0.3) || m.Energy > 1.05*m.LowerBound {
			t.Errorf("%s misses by %.2f px, with the energy %g above %g", solver, miss, m.Energy, m.LowerBound)
		}
		lower, upper = max(lower, m.LowerBound), min(upper, m.Energy)
	}
	if lower > upper*(1+1e-6) {
		t.Errorf("a lower bound of %g is above an energy of %g", lower, upper)
	}
}

func TestRefusesWithTheCause(t *testing.T) {
	expect := func(err error, text string) {
		t.Helper()
		if !strings.Contains(fmt.Sprint(err), text) {
			t.Errorf("got %v, want %q", err, text)
		}
	}
	build := func(width, height int, options Options) error { _, err := New(width, height, options); return err }
	expect(build(0, 5, Options{}), "empty")
	expect(build(8000, 8000, Options{}), "scale")
	expect(build(8, 8, Options{Range: MaxRange + 1}), "range of 257")
	expect(Options{Range: -1}.Check(), "range of -1")
	expect(Options{Settings: task.Settings{Preset: "best"}}.Check(), "preset")

	frame := flat(0).frame(20, 10)
	e := mustNew(t, frame.Rect.Size(), Options{})
	run := func(second *image.Gray) error { _, err := e.Estimate(frame, second); return err }
	expect(run(flat(0).frame(10, 20)), "20x10 and 10x20")
	expect(run(nil), "missing")
	expect(run(&image.Gray{Pix: frame.Pix[1:], Stride: 20, Rect: frame.Rect}), "199 bytes")
	expect(e.SetIterations(0), "0 iterations")
	_, err := e.IterationsFor(math.NaN())
	expect(err, "positive")
}

func TestMisuseDoesNotPanic(t *testing.T) {
	frame := rough(1).frame(20, 10)
	for _, e := range []*Estimator{nil, {}} {
		m, err := e.Estimate(frame, frame)
		_, planned := e.IterationsFor(1)
		if err == nil || planned == nil || e.SetIterations(1) == nil || e.Iterations() != 0 || m.Diagnose() == nil {
			t.Error("an estimator that New did not make seems to work")
		}
		e.Reset()
		e.Close()
	}
	e := mustNew(t, frame.Rect.Size(), Options{Settings: task.Settings{Threads: 2}})
	if _, err := e.Estimate(frame, &image.Gray{Pix: frame.Pix, Stride: math.MaxInt/8 + 1, Rect: frame.Rect}); err == nil {
		t.Error("a stride that overflows was accepted")
	}
	*e.must(t, frame, frame) = Map{}
	e.Close()
	if m := e.must(t, frame, frame); len(m.U) != 200 {
		t.Errorf("%d vectors after the caller cleared the map", len(m.U))
	}
}
