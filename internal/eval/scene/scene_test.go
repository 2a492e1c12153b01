package scene

import (
	"bytes"
	"image"
	"math"
	"slices"
	"testing"
)

func sample(picture *image.Gray, x, y float64) float64 {
	at := func(i, j int) float64 { return float64(picture.GrayAt(int(x)+i, int(y)+j).Y) }
	u, v := x-math.Floor(x), y-math.Floor(y)
	return lerp(lerp(at(0, 0), at(1, 0), u), lerp(at(0, 1), at(1, 1), u), v)
}

// warpError is the median difference between a picture and another sampled where offset points.
func warpError(from, to *image.Gray, offset func(i int) (u, v float32)) float64 {
	var differences []float64
	for i, value := range from.Pix {
		u, v := offset(i)
		differences = append(differences, math.Abs(float64(value)-sample(to, float64(i%from.Stride)+float64(u), float64(i/from.Stride)+float64(v))))
	}
	slices.Sort(differences)
	return differences[len(differences)/2]
}

func TestTruthExplainsThePictures(t *testing.T) {
	r := New(Courtyard(), NewCamera(320, 240))
	left, right := r.Pair(7)
	truth := r.Truth(nil, 7)
	for name, c := range map[string]struct {
		other  *image.Gray
		offset func(i int) (u, v float32)
	}{
		"disparity": {right, func(i int) (u, v float32) { return -truth.Disparity[i], 0 }},
		"flow":      {r.Gray(nil, Shot{Frame: 8}), func(i int) (u, v float32) { return truth.U[i], truth.V[i] }},
		"row shift": {r.Gray(nil, Shot{Frame: 7, RowShift: 1.5}), func(int) (u, v float32) { return 0, 1.5 }},
	} {
		exact := warpError(left, c.other, c.offset)
		for _, miss := range []float32{-0.5, 0.5} {
			off := warpError(left, c.other, func(i int) (u, v float32) { u, v = c.offset(i); return u + miss, v + miss })
			if exact > 2 || exact >= off {
				t.Errorf("%s: median difference %.2f, and %.2f when off by %v px", name, exact, off, miss)
			}
		}
	}
}

func TestCourtyardStaysInItsStatedRanges(t *testing.T) {
	for _, camera := range []Camera{NewCamera(160, 120), NewCamera(160, 45), NewCamera(60, 200)} {
		r := New(Courtyard(), camera)
		for frame := 0; frame < Period; frame += 5 {
			truth := r.Truth(nil, frame)
			motion := max(slices.Max(truth.U), -slices.Min(truth.U), slices.Max(truth.V), -slices.Min(truth.V))
			if d := slices.Max(truth.Disparity); int(d) >= camera.Disparities() || int(motion) >= camera.FlowRange() {
				t.Fatalf("%+v, frame %d: disparity %v, motion %v", camera, frame, d, motion)
			}
		}
	}
}

func TestObjectsAppearWherePointPutsThem(t *testing.T) {
	camera := NewCamera(100, 60)
	centre := camera.Point(30, 20, 12)
	truth := New(Scene{Objects: []Object{{Shape: Pole(centre, 3*centre.Z/camera.Focal, 9), Class: ClassPole}}}, camera).Truth(nil, 0)
	if got, want := truth.Classes[2028:2033], []uint8{ClassSky, ClassPole, ClassPole, ClassPole, ClassSky}; !bytes.Equal(got, want) {
		t.Errorf("classes %v; want %v", got, want)
	}
	if d := truth.Disparity[2030]; d < 12 || d > 12.3 {
		t.Errorf("disparity %v; want just over 12", d)
	}
}

func TestNoiseAndGain(t *testing.T) {
	r := New(Scene{Objects: []Object{{Shape: Wall(2), Texture: Texture{Pattern: Blank}}}}, NewCamera(200, 100))
	clean, noisy := r.Gray(nil, Shot{}), r.Gray(nil, Shot{Gain: 0.5, Noise: 5})
	if slices.Min(clean.Pix) != slices.Max(clean.Pix) {
		t.Fatal("a blank wall has texture")
	}
	variance := 0.0
	for _, value := range noisy.Pix {
		d := float64(value) - float64(clean.Pix[0])/2
		variance += d * d / float64(len(noisy.Pix))
	}
	if deviation := math.Sqrt(variance); math.Abs(deviation-5) > 0.2 {
		t.Errorf("deviation %.2f; want 5", deviation)
	}
	if bytes.Equal(noisy.Pix, r.Gray(nil, Shot{Gain: 0.5, Noise: 5, Right: true}).Pix) {
		t.Error("both eyes have the same noise")
	}
}

func TestScribblesMarkEveryClassRightly(t *testing.T) {
	truth := New(Courtyard(), NewCamera(320, 240)).Truth(nil, 0)
	marked := map[uint8]bool{}
	for i, mark := range truth.Scribbles() {
		if marked[mark] = true; mark != 0 && mark != truth.Classes[i] {
			t.Fatalf("pixel %d is marked %d but is %d", i, mark, truth.Classes[i])
		}
	}
	if len(marked) != 1+len(ClassNames()) {
		t.Errorf("marked %v", marked)
	}
}

func TestRenderingDoesNotAllocate(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {33, 17}} {
		r := New(Courtyard(), NewCamera(size.X, size.Y))
		gray, colour, truth := r.Gray(nil, Shot{}), r.Color(nil, Shot{}), r.Truth(nil, 0)
		if n := testing.AllocsPerRun(3, func() { r.Gray(gray, Shot{Noise: 1}); r.Color(colour, Shot{}); r.Truth(truth, 1) }); n != 0 {
			t.Errorf("%v allocations at %v", n, size)
		}
	}
}

func BenchmarkGrayVGA(b *testing.B) {
	r := New(Courtyard(), NewCamera(640, 480))
	picture := r.Gray(nil, Shot{})
	for b.Loop() {
		r.Gray(picture, Shot{})
	}
}
