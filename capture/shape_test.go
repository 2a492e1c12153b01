package capture

import (
	"bytes"
	"fmt"
	"image"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

// python runs a script with OpenCV and NumPy loaded and input as the array raw.
func python(t *testing.T, input []byte, script string, args ...any) []byte {
	t.Helper()
	cmd := exec.Command("/usr/bin/python3", "-c", "import sys, cv2, numpy as np\nraw = np.frombuffer(sys.stdin.buffer.read(), np.uint8)\n"+
		"out = lambda a: sys.stdout.buffer.write(a.tobytes())\n"+fmt.Sprintf(script, args...))
	var stderr strings.Builder
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &stderr
	output, err := cmd.Output()
	if err != nil && (cmd.ProcessState == nil || strings.Contains(stderr.String(), "No module")) {
		shareddata.Missing(t, "python3-opencv is not installed")
	} else if err != nil {
		t.Fatal(err, stderr.String())
	}
	return output
}

func noise(n int) []byte {
	b := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(b)
	return b
}

func checkClose(t *testing.T, what string, got, want []byte, tolerance uint8) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s: %d bytes, want %d", what, len(got), len(want))
	}
	for i := range got {
		if max(got[i], want[i])-min(got[i], want[i]) > tolerance {
			t.Fatalf("%s: byte %d is %d, want %d", what, i, got[i], want[i])
		}
	}
}

func shotFor(t testing.TB, picture Picture) shot {
	t.Helper()
	s, err := shotOf(picture, new([2]*image.RGBA))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func shaped(t *testing.T, o Options, picture Picture) (frame Frame) {
	t.Helper()
	s := newShaper(o)
	if err := s.shape(&frame, shotFor(t, picture), o.Color); err != nil {
		t.Fatal(err)
	}
	return frame
}

func TestSplitSwapAndFlip(t *testing.T) {
	grey := &image.Gray{Pix: []byte{0, 1, 2, 3, 4, 9, 0, 5, 6, 7, 8, 9}, Stride: 6, Rect: image.Rect(0, 0, 6, 2)}
	inner := grey.SubImage(image.Rect(1, 0, 5, 2))
	rgba := shaped(t, Options{Color: true}, Picture{Image: inner}).Color
	other := &image.NRGBA{Pix: rgba.Pix, Stride: rgba.Stride, Rect: rgba.Rect}
	for _, c := range []struct {
		Options
		left, right []byte
	}{
		{Options{Split: "side-by-side"}, []byte{1, 2, 5, 6}, []byte{3, 4, 7, 8}},
		{Options{Split: "top-bottom", Swap: true}, []byte{5, 6, 7, 8}, []byte{1, 2, 3, 4}},
		{Options{Split: "side-by-side", Flip: "horizontal"}, []byte{2, 1, 6, 5}, []byte{4, 3, 8, 7}},
		{Options{Split: "side-by-side", Flip: "vertical"}, []byte{5, 6, 1, 2}, []byte{7, 8, 3, 4}},
		{Options{Split: "side-by-side", Flip: "both", Swap: true, Color: true}, []byte{8, 7, 4, 3}, []byte{6, 5, 2, 1}},
		{Options{Split: "side-by-side", Scale: 0.5}, []byte{4}, []byte{6}},
	} {
		for _, img := range []image.Image{inner, rgba, other} {
			f := shaped(t, c.Options, Picture{Image: img})
			if !slices.Equal(f.Left.Pix, c.left) || !slices.Equal(f.Right.Pix, c.right) || c.Color && f.Color.Pix[5] != c.left[1] {
				t.Errorf("%+v of %T: %v and %v", c, img, f.Left.Pix, f.Right.Pix)
			}
		}
	}
}

func TestUnevenSplitNamesBothSizes(t *testing.T) {
	s := newShaper(Options{Split: "side-by-side"})
	err := s.shape(new(Frame), shotFor(t, Picture{Image: image.NewGray(image.Rect(0, 0, 641, 480))}), false)
	if err == nil || !strings.Contains(err.Error(), "641x480") || !strings.Contains(err.Error(), "320.5x480") {
		t.Error(err)
	}
}

func TestScaleAgreesWithOpenCV(t *testing.T) {
	rgba := &image.RGBA{Pix: noise(4 * 126 * 94), Stride: 4 * 126, Rect: image.Rect(0, 0, 126, 94)}
	var got []byte
	var sizes string
	for _, scale := range []float64{0.5, 1.0 / 3, 0.8, 0.99, 0.07, 0.001} {
		small := shaped(t, Options{Scale: scale, Color: true}, Picture{Image: rgba}).Color
		got, sizes = append(got, small.Pix...), sizes+small.Rect.Max.String()+","
	}
	want := python(t, rgba.Pix, "for size in %s: out(cv2.resize(raw.reshape(94, 126, 4), size, interpolation=cv2.INTER_AREA))", sizes)
	checkClose(t, sizes, got, want, 1)
}

func BenchmarkShape(b *testing.B) {
	picture := shotFor(b, Picture{Image: &image.Gray{Pix: noise(2560 * 720), Stride: 2560, Rect: image.Rect(0, 0, 2560, 720)}})
	for _, scale := range []float64{1, 0.5, 0.6} {
		b.Run(fmt.Sprint("2560x720/scale=", scale), func(b *testing.B) {
			s, frame := newShaper(Options{Split: "side-by-side", Scale: scale}), new(Frame)
			for b.Loop() {
				if err := s.shape(frame, picture, false); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
