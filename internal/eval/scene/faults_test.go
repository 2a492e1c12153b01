package scene

import (
	"bytes"
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestEachFaultDoesWhatItSays(t *testing.T) {
	const side = 32
	ramp := image.NewGray(image.Rect(0, 0, side, side))
	for i := range ramp.Pix {
		ramp.Pix[i] = uint8(4 * (i / side))
	}
	ramp.Pix[8*side+8] += 90
	for name, c := range map[string]struct {
		Faults
		x, y int
		want uint8
	}{
		"none":      {Faults{}, 8, 8, 122},
		"row error": {Faults{RowError: [3]float64{0.5}}, 16, 16, 66},
		"flare":     {Faults{Flares: []Flare{{16, 16, 8, 8, 2, 100}}}, 16, 16, 164},
		"blur":      {Faults{Blur: 1.0 / 3}, 8, 8, 42},
		"vignette":  {Faults{Vignette: 0.5}, 0, 16, 48},
		"blown out": {Faults{Gain: 4}, 16, 20, 255},
	} {
		if got := c.Apply(rand.New(rand.NewPCG(1, 2)), ramp).GrayAt(c.x, c.y).Y; got != c.want {
			t.Errorf("%s: got %d, want %d", name, got, c.want)
		}
	}
	var squares float64
	for i, grey := range (Faults{Noise: 3}).Apply(rand.New(rand.NewPCG(1, 2)), ramp).Pix[side*side/2:] {
		squares += math.Pow(float64(grey)-float64(ramp.Pix[side*side/2+i]), 2)
	}
	if deviation := math.Sqrt(squares / (side * side / 2)); math.Abs(deviation-3) > 0.3 {
		t.Errorf("the noise is %.2f grey levels, want 3", deviation)
	}
}

func TestRandomScenesFollowTheirSeed(t *testing.T) {
	camera := NewCamera(64, 48)
	picture := func(seed uint64) []uint8 {
		r := New(Random(rand.New(rand.NewPCG(seed, 0)), camera, 8), camera)
		if !slices.ContainsFunc(r.Truth(nil, 0).Disparity, func(d float32) bool { return d > 1 && d < 64 }) {
			t.Errorf("scene %d is empty", seed)
		}
		return r.Gray(nil, Shot{}).Pix
	}
	for seed := range uint64(8) {
		if !bytes.Equal(picture(seed), picture(seed)) || bytes.Equal(picture(seed), picture(seed+1)) {
			t.Errorf("scene %d is not that of its seed alone", seed)
		}
	}
}
