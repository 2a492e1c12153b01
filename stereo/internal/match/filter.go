package match

import (
	"image"

	"github.com/saddle-vision/saddle/internal/kernel/lane"
)

// A rowFilter mixes into each pixel these shares, of whole, of the pixels above and below it.
type rowFilter struct{ above, below int16 }

// pixelRow returns row y, or the nearest that exists.
func pixelRow(img *image.Gray, y int) []uint8 {
	return img.Pix[min(max(y, 0), img.Rect.Dy()-1)*img.Stride:][:img.Rect.Dx()]
}

// read filters the pixels from x, y on, repeating the image's border beyond it.
func (f rowFilter) read(run kernels, dst []uint8, img *image.Gray, x, y int) {
	first := min(max(x, 0), img.Rect.Dx()-1)
	start := min(max(-x, 0), len(dst)-1)
	count := min(len(dst)-start, img.Rect.Dx()-first)
	run.mixRows(0, count, dst[start:], pixelRow(img, y-1)[first:], pixelRow(img, y)[first:], pixelRow(img, y+1)[first:], f.above, f.below)
	fill(dst[:start], dst[start])
	fill(dst[start+count:], dst[start+count-1])
}

//saddle:kernel uint8
func mixRows(from, to int, dst, above, here, below []uint8, ofAbove, ofBelow int16) {
	for x := from; x < to; x++ {
		grey := int16(here[x])
		change := lane.MulQ15((int16(above[x])-grey)<<6, ofAbove) + lane.MulQ15((int16(below[x])-grey)<<6, ofBelow)
		dst[x] = uint8(grey + (change+1<<5)>>6)
	}
}
