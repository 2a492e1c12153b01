package bag

import (
	"testing"

	"github.com/saddle-vision/saddle/internal/output/ros"
)

// FuzzParseView checks that a picture that is accepted has all its pixels.
func FuzzParseView(f *testing.F) {
	f.Add(ros.AppendCDR(nil, &ros.Image{Width: 2, Height: 1, Encoding: "mono8", Step: 2, Data: []byte{7, 8}}))
	f.Add(ros.AppendCDR(nil, &ros.Image{Width: 2, Height: 1, Encoding: "rgba8", Step: 8, Data: []byte{7, 8}}))
	f.Fuzz(func(t *testing.T, data []byte) {
		view, _, err := parseView(data)
		if err == nil && (len(view.Pix) == 0 || len(view.Pix) != view.Width*view.Height*view.Channels) {
			t.Errorf("%dx%dx%d has %d bytes", view.Width, view.Height, view.Channels, len(view.Pix))
		}
	})
}
