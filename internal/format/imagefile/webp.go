package imagefile

import (
	"bytes"
	"errors"
	"image"

	"golang.org/x/image/webp"
)

func decodeWebP(file []byte) (image.Image, error) {
	const flagsAt, animated = 20, 0x02
	if len(file) > flagsAt && string(file[12:16]) == "VP8X" && file[flagsAt]&animated != 0 {
		return nil, errors.New("animation is unsupported")
	}
	picture, err := webp.Decode(bytes.NewReader(file))
	if withAlpha, ok := picture.(*image.NYCbCrA); ok {
		picture = &withAlpha.YCbCr
	}
	// Lossy WebP has the video range of BT.601, but image.YCbCr stands for JPEG's full range.
	if lossy, ok := picture.(*image.YCbCr); ok && err == nil {
		stretch(lossy.Y, 16, 0, 219)
		stretch(lossy.Cb, 128, 128, 224)
		stretch(lossy.Cr, 128, 128, 224)
	}
	return picture, err
}

// stretch moves one level to another, and widens a span of levels to 255.
func stretch(samples []uint8, from, to, span float64) {
	level := newCurve(1<<8, func(sample int) int { return int(to + (float64(sample)-from)*255/span + 0.5) })
	for i, sample := range samples {
		samples[i] = level[sample]
	}
}
