package colormap

import (
	"image"
	"image/color"
	"math"
	"testing"
)

var infinity, nan = float32(math.Inf(1)), float32(math.NaN())

func expect(t *testing.T, picture *image.RGBA, want ...color.RGBA) {
	t.Helper()
	for x, c := range want {
		if got := picture.RGBAAt(x, 0); got != c {
			t.Errorf("pixel %d is %v; want %v", x, got, c)
		}
	}
}

func TestOnlyUnknownValuesAreBlack(t *testing.T) {
	picture := image.NewRGBA(image.Rect(0, 0, 4, 1))
	Disparity(picture, []float32{-3, 99, infinity, nan}, 0, 64)
	expect(t, picture, ramp[0], ramp[255], black, black)
	Disparity(picture, []float32{5}, 5, 5)
	expect(t, picture, ramp[0])
}

func TestFlowFollowsTheMiddleburyWheel(t *testing.T) {
	picture := image.NewRGBA(image.Rect(0, 0, 5, 1))
	Flow(picture, []float32{0, 2, 0, -2, nan}, []float32{0, 0, 2, 0, 0}, 0)
	expect(t, picture, color.RGBA{255, 255, 255, 255}, color.RGBA{255, 0, 0, 255}, color.RGBA{255, 230, 0, 255}, color.RGBA{0, 209, 255, 255}, black)
}

func TestOverlayTintsAndOutlines(t *testing.T) {
	picture := image.NewRGBA(image.Rect(0, 0, 2, 1))
	Overlay(picture, picture, []uint8{1, 2})
	expect(t, picture, mix(black, Class(1), 115.0/256), Class(2))
}

func TestClassesDiffer(t *testing.T) {
	seen := map[color.RGBA]bool{}
	for label := range uint8(65) {
		seen[Class(label)] = true
	}
	if len(seen) != 65 {
		t.Errorf("%d colours for 65 labels", len(seen))
	}
}
