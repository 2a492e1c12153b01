package calibfile

import (
	"fmt"
	"testing"
)

func FuzzParseSize(f *testing.F) {
	for _, text := range []string{"640x480", " 1280 × 720 ", "0x480", "640x", "99999999999999999999x1"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		width, height, ok := ParseSize(text)
		if w, h, _ := ParseSize(fmt.Sprintf("%dx%d", width, height)); ok && (min(width, height) < 1 || w != width || h != height) {
			t.Errorf("%q is %dx%d, which came back as %dx%d", text, width, height, w, h)
		}
	})
}
