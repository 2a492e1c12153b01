package rowerror

import (
	"image"
	"math"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/simd"
)

func TestGuidedAgreesWithQuickWhateverTheMapSays(t *testing.T) {
	r := scene.New(scene.Courtyard(), scene.NewCamera(320, 244))
	left, right := r.Pair(0)
	rows := func(p *image.Gray, top int) *image.Gray {
		return &image.Gray{Pix: p.Pix[top*p.Stride:], Stride: p.Stride, Rect: image.Rect(0, 0, 320, 240)}
	}
	truth, wild := r.Truth(nil, 0).Disparity, make([]float32, 320*240)
	for i := range wild {
		wild[i] = []float32{float32(math.Inf(1)), float32(math.NaN()), -1e9, 400, -7, 60, 0}[i%7]
	}
	for _, lower := range []int{0, 2} {
		want := Quick(rows(left, lower), rows(right, 0), simd.Auto)
		for i, disparity := range [][]float32{truth, wild} {
			if got := Guided(rows(left, lower), rows(right, 0), disparity, simd.Auto); !got.Reliable() || math.Abs(got.Median-want.Median) > 0.05 {
				t.Errorf("%d rows apart, map %d: %.2f px from %d matches, and Quick has %.2f", lower, i, got.Median, len(got.Matches), want.Median)
			}
		}
	}
}
