package fastpng

import (
	"bytes"
	"image"
	"image/png"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
)

func TestKernels(t *testing.T) {
	kerneltest.Check(t, func(c *kerneltest.Case) {
		pixel := c.N%6 + 1
		kernels(c.Level).paeth(0, c.N, kerneltest.Any[uint8](c, c.N), kerneltest.Any[uint8](c, c.N+pixel), kerneltest.Any[uint8](c, c.N+pixel), pixel)
	})
}

func TestGosDecoderReadsWhatItWouldOfGosEncoder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	// fill leaves the last bytes of each pixel, which are its alpha, at 255.
	fill := func(pix []uint8, pixel, alpha int) {
		for i := range pix {
			if pix[i] = 255; i%pixel < pixel-alpha {
				pix[i] = uint8(random.IntN(4) * random.IntN(86))
			}
		}
	}
	whole := image.Rect(0, 0, 70, 9)
	grey, deep, color, flow, clear := image.NewGray(whole), image.NewGray16(whole), image.NewRGBA(whole), image.NewRGBA64(whole), image.NewRGBA(whole)
	fill(grey.Pix, 1, 0)
	fill(deep.Pix, 2, 0)
	fill(color.Pix, 4, 1)
	fill(flow.Pix, 8, 2)
	for _, part := range []image.Rectangle{whole, image.Rect(69, 8, 70, 9), image.Rect(3, 2, 36, 7)} {
		for _, picture := range []image.Image{grey.SubImage(part), deep.SubImage(part), color.SubImage(part), flow.SubImage(part), clear.SubImage(part)} {
			var ours, theirs bytes.Buffer
			if Encode(&ours, picture) != nil || png.Encode(&theirs, picture) != nil {
				t.Fatal("cannot encode")
			}
			got, err := png.Decode(&ours)
			if want, _ := png.Decode(&theirs); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%v of %T differs: %v", part, picture, err)
			}
		}
	}
}
