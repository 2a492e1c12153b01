package calib

import (
	"image"
	"image/draw"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/rig/calibfile"
	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
	"github.com/saddle-vision/saddle/simd"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// alteredRig is the example's, after a change to its pair.
func alteredRig(alter func(*camera.Pair)) *Rig {
	c := must(calibfile.Read(calibfile.Options{}, "testdata/camchain.yaml"))
	alter(&c.Pairs[0])
	return &Rig{c}
}

func noise(width, height int) *image.Gray {
	picture := image.NewGray(image.Rect(0, 0, width, height))
	_, _ = rand.NewChaCha8([32]byte{}).Read(picture.Pix)
	return picture
}

func TestKernels(t *testing.T) {
	kerneltest.Check(t, func(c *kerneltest.Case) {
		k, columns := kernels(c.Level), kerneltest.Any[uint8](c, 2*c.N+4)
		k.interleave(0, c.N, columns, kerneltest.Any[uint8](c, c.N), kerneltest.Any[uint8](c, c.N))
		k.sample(0, c.N, kerneltest.Any[uint8](c, c.N), columns, kerneltest.Within[int32](c, c.N, 0, float64(2*c.N)), kerneltest.Any[uint16](c, c.N))
	})
}

// The rig is zoomed out, so that its pictures have black borders; they come with padding and an odd size.
func TestEveryLevelInterpolatesAndMasks(t *testing.T) {
	const width, height = 161, 121
	rig := alteredRig(func(p *camera.Pair) {
		p.Eyes[0].Rectified = camera.Pinhole{FX: 330, FY: 330, CX: 320, CY: 240}
		p.Eyes[1].Rectified = p.Eyes[0].Rectified
	})
	raw := noise(200, 130).SubImage(image.Rect(7, 3, 7+width, 3+height)).(*image.Gray)
	at := func(x, y float64) float64 { return float64(raw.GrayAt(7+int(x), 3+int(y)).Y) }
	pair, _, _ := rig.calibration.Fit(width, height)
	warp := pair.Warp(0)
	for _, level := range simd.Available() {
		r := must(rig.Rectifier(width, height, level))
		left, _, _ := r.Rectify(raw, raw)
		mask, _ := r.Masks()
		for i, got := range left.Pix {
			u, v, seen := warp.Source(float64(i%width), float64(i/width))
			a, b, want := u-math.Floor(u), v-math.Floor(v), 0.0
			if seen {
				want = (at(u, v)*(1-a)+at(u+1, v)*a)*(1-b) + (at(u, v+1)*(1-a)+at(u+1, v+1)*a)*b
			}
			if math.Abs(float64(got)-want) > 1.5 || seen != (mask.Pix[i] == 255) {
				t.Fatalf("%v: pixel %d is %d with mask %d, want %.1f", level, i, got, mask.Pix[i], want)
			}
		}
		if mask.GrayAt(width/2, 0).Y != 0 || mask.GrayAt(width/2, height/2).Y == 0 {
			t.Error("the border is not masked, or the middle is")
		}
	}
}

func TestOwnFramingHasNoBlackBorder(t *testing.T) {
	left, right := must(alteredRig(func(*camera.Pair) {}).Rectifier(640, 480, simd.Auto)).Masks()
	if slices.Contains(left.Pix, 0) || slices.Contains(right.Pix, 0) {
		t.Error("some pixels are masked")
	}
}

func TestSwappedRigAndColor(t *testing.T) {
	straight := must(alteredRig(func(*camera.Pair) {}).Rectifier(320, 240, simd.Auto))
	swapped := must(alteredRig(func(p *camera.Pair) {
		p.Eyes, p.Baseline = [2]camera.Eye{p.Eyes[1], p.Eyes[0]}, -p.Baseline
	}).Rectifier(320, 240, simd.Auto))
	picture, black := noise(320, 240), image.NewGray(image.Rect(0, 0, 320, 240))
	want, _, _ := straight.Rectify(picture, black)
	got, _, _ := swapped.Rectify(black, picture)
	if g := swapped.Geometry(); !slices.Equal(got.Pix, want.Pix) || !g.Swapped || g.Baseline != straight.Geometry().Baseline {
		t.Errorf("the swapped rig gives another left picture, or %+v", g)
	}

	green := image.NewRGBA(picture.Rect)
	draw.Draw(green, green.Rect, picture, image.Point{}, draw.Src)
	for i := range picture.Pix {
		green.Pix[4*i], green.Pix[4*i+2] = 10, 200
	}
	colored := must(swapped.RectifyColor(image.NewRGBA(picture.Rect), green))
	for i, v := range want.Pix {
		if got := [4]uint8(colored.Pix[4*i:]); got != [4]uint8{10, v, 200, 255} {
			t.Fatalf("pixel %d is %v, want a green of %d", i, got, v)
		}
	}
	if count := testing.AllocsPerRun(10, func() {
		_, _, _ = swapped.Rectify(black, picture)
		_, _ = swapped.RectifyColor(green, green)
	}); count > 0 {
		t.Errorf("%g allocations for a frame", count)
	}
	if _, _, err := swapped.Rectify(picture, noise(32, 24)); err == nil || !strings.Contains(err.Error(), "32x24") {
		t.Errorf("a picture of another size gives %v", err)
	}
}

func TestGeometry(t *testing.T) {
	g := Geometry{Width: 200, Height: 100, Focal: 100, CX: 99.5, CY: 49.5, Baseline: 0.1, Doffs: 5}
	horizontal, vertical := g.FieldOfView()
	got := []float64{horizontal, vertical, g.Depth(15), g.Resolution(2), 1 / g.Depth(-6)}
	if want := []float64{90, 53.13, 0.5, 0.4, 0}; !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }) {
		t.Errorf("got %v, want %v", got, want)
	}
}
