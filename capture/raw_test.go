//go:build unix

package capture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.WriteFile(path, data, 0o700))
	return path
}

// pad adds padding to each row of the given length.
func pad(data []byte, row, padding int) (padded []byte) {
	for r := range slices.Chunk(data, row) {
		padded = append(append(padded, r...), make([]byte, padding)...)
	}
	return padded
}

func TestRawFormatsWithPaddingAgreeWithOpenCV(t *testing.T) {
	const w, h, luma = 10, 6, 10 * 6
	data := noise(3 * luma)
	want := python(t, data, `
for shape, code in (((6, 10), cv2.COLOR_GRAY2RGBA), ((9, 10), cv2.COLOR_YUV2RGBA_I420), ((9, 10), cv2.COLOR_YUV2RGBA_NV12),
        ((6, 10, 2), cv2.COLOR_YUV2RGBA_YUYV), ((6, 10, 2), cv2.COLOR_YUV2RGBA_UYVY), ((6, 10, 3), cv2.COLOR_RGB2RGBA), ((6, 10, 3), cv2.COLOR_BGR2RGBA)):
    out(cv2.cvtColor(raw[:np.prod(shape)].reshape(shape), code))`)
	for i, c := range []struct {
		format       string
		stride       int
		frame        []byte
		second, last byte // of the luma
	}{
		{"GRAY", 16, pad(data[:luma], w, 6), data[1], data[luma-1]},
		{"yuv420", 16, append(pad(data[:luma], w, 6), pad(data[luma:luma*3/2], w/2, 3)...), data[1], data[luma-1]},
		{"nv12", 16, pad(data[:luma*3/2], w, 6), data[1], data[luma-1]},
		{"yuyv", 32, pad(data[:2*luma], 2*w, 12), data[2], data[2*luma-2]},
		{"uyvy", 0, data[:2*luma], data[3], data[2*luma-1]},
		{"rgb", 32, pad(data, 3*w, 2), 0, 0},
		{"bgr", 0, data, 0, 0},
	} {
		o := Options{Source: write(t, t.TempDir(), "frames", slices.Repeat(c.frame, 2)), Format: c.format, Width: w, Height: h, Stride: c.stride}
		if grey := start(t, o).next().Left.Pix; i < 5 && (grey[1] != c.second || grey[luma-1] != c.last) {
			t.Errorf("%s: wrong luma", c.format)
		}
		o.Color = true
		n, err := start(t, o).all(func(f *Frame) { checkClose(t, c.format, f.Color.Pix, want[4*luma*i:][:4*luma], 1) })
		if n != 2 || !errors.Is(err, io.EOF) {
			t.Errorf("%s: %d frames, then %v", c.format, n, err)
		}
	}
}

func TestPipeKeepsItsPlaceThroughAStallAReloadAndANewWriter(t *testing.T) {
	o := Options{Source: filepath.Join(t.TempDir(), "pipe"), Format: "grey", Width: 4, Height: 1, Timeout: 50 * time.Millisecond}
	must(t, syscall.Mkfifo(o.Source, 0o600))
	s := start(t, o)
	writer, err := os.OpenFile(o.Source, os.O_WRONLY, 0)
	must(t, err)
	send := func(text, want string) {
		t.Helper()
		_, err := writer.WriteString(text)
		must(t, err)
		if got := string(s.next().Left.Pix); got != want {
			t.Fatalf("frame %q, want %q", got, want)
		}
	}
	s.Close()
	o.Keep = "all"
	s = start(t, o)
	send("abcdef", "abcd")
	s.await(Stalled, "no picture came")
	send("ghi", "efgh")
	s.Close()
	s = start(t, o)
	send("jklm", "ijkl")
	must(t, writer.Close())
	s.await(Failed, "within a frame of 4 bytes")
	writer, err = os.OpenFile(o.Source, os.O_WRONLY, 0)
	must(t, err)
	defer writer.Close()
	send("wxyz", "wxyz")
}

func TestCommandIsRestartedAndExplained(t *testing.T) {
	s := start(t, Options{Source: `exec:printf 'ab''cd'; echo "no cameras available" >&2; exit 3`, Format: "grey", Width: 4, Height: 1, Keep: "all"})
	for epoch := range uint64(2) {
		if f := s.next(); string(f.Left.Pix) != "abcd" || f.Epoch != epoch {
			t.Errorf("%q in epoch %d", f.Left.Pix, f.Epoch)
		}
	}
	s.await(Failed, "exit status 3 (it said: no cameras available)")
}

func TestImagesComeInNaturalOrder(t *testing.T) {
	for _, names := range [][]string{
		{"f1.pgm", "F2.PGM", "f10.pgm", "f011.pgm"},
		{"7.pgm", "7.05.pgm", "7.25.pgm", "7.5.pgm", "10.1.pgm"},
		{"frame.9.pgm", "frame.10.pgm"},
	} {
		dir := t.TempDir()
		for i, name := range names {
			write(t, dir, name, fmt.Appendf(nil, "P5 1 1 255\n%c", i))
		}
		write(t, dir, "._f1.pgm", []byte("a Mac's notes"))
		write(t, dir, "times.txt", nil)
		for _, source := range []string{dir, dir + "/*"} {
			var order []byte
			n, err := start(t, Options{Source: source}).all(func(f *Frame) { order = append(order, f.Left.Pix[0]) })
			if n != len(names) || !errors.Is(err, io.EOF) || !slices.IsSorted(order) {
				t.Errorf("%v came as %v, then %v", names, order, err)
			}
		}
	}
}

func TestMistakesAreNamed(t *testing.T) {
	dir, two := t.TempDir(), t.TempDir()
	raw := write(t, dir, "frames.yuv", noise(100))
	write(t, two, "1.pgm", []byte("P5 1 1 255\na"))
	write(t, two, "2.pgm", []byte("P5 2 1 255\nab"))
	t.Setenv("PATH", dir)
	t.Setenv("SADDLE_OPENCV", "")
	for want, o := range map[string]Options{
		"no source":                {},
		"no such file":             {Source: dir + "/absent.mp4"},
		"no PNG":                   {Source: dir},
		"broken.png":               {Source: write(t, t.TempDir(), "broken.png", []byte("\x89PNG"))},
		"2.pgm is 2x1":             {Source: two},
		"has 2 images":             {Source: two, Right: two + "/1.pgm"},
		"one is live":              {Source: two, Right: "exec:true", Format: "grey", Width: 1, Height: 1},
		"choose one":               {Source: two, Right: dir, Split: "top-bottom"},
		"same source":              {Source: "0", Right: "0"},
		`unknown flip "sideways"`:  {Source: two, Flip: "sideways"},
		"scale 2":                  {Source: two, Scale: 2},
		"64 megapixels":            {Source: raw, Width: 16000, Height: 16000},
		"need a format":            {Source: raw},
		"need a width":             {Source: "-", Format: "grey"},
		"stride of 4":              {Source: raw, Format: "yuyv", Width: 4, Height: 4, Stride: 4},
		"even sizes":               {Source: raw, Format: "nv12", Width: 4, Height: 5},
		"whole number of frames":   {Source: raw, Format: "grey", Width: 4, Height: 4},
		"a command must follow":    {Source: "exec: ", Format: "grey", Width: 4, Height: 4},
		"install the package":      {Source: "0", Format: "BA81"},
		"user:xxxxx@127.0.0.1/a: ": {Source: "rtsp://user:hunter2@127.0.0.1/a"},
	} {
		s, err := Start(o)
		if err == nil {
			_, err = (&watched{Stream: s, t: t}).all(func(*Frame) {})
			s.Close()
		}
		if !strings.Contains(err.Error(), want) {
			t.Errorf("%v; want %q", err, want)
		}
	}
}

func TestDeepAndInterleavedFrames(t *testing.T) {
	const w, h = 70, 40
	both := noise(2 * w * h)
	var left, right, interleaved []byte
	for row := range slices.Chunk(both, 2*w) {
		left, right = append(left, row[:w]...), append(right, row[w:]...)
	}
	for i := range left {
		interleaved = append(interleaved, left[i], right[i])
	}
	deep := func(bits int) (frame []byte) {
		for _, v := range both {
			frame = binary.LittleEndian.AppendUint16(frame, uint16(v)<<(bits-8)|1)
		}
		return frame
	}
	check := func(o Options, frame []byte) {
		t.Helper()
		o.Source, o.Height = write(t, t.TempDir(), "frames.raw", frame), h
		if f := start(t, o).next(); !slices.Equal(f.Left.Pix, left) || !slices.Equal(f.Right.Pix, right) {
			t.Errorf("%s, split %s, gives other eyes", o.Format, o.Split)
		}
	}
	for bits := 10; bits <= 16; bits += 2 {
		check(Options{Format: fmt.Sprint("y", bits), Width: 2 * w, Split: "side-by-side"}, deep(bits))
		check(Options{Format: "Y16 ", Width: 2 * w, Split: "side-by-side"}, deep(bits)) // as sensors of fewer bits call it
	}
	for format, width := range map[string]int{"yuyv": w, "y8i": w, "grey": 2 * w} {
		check(Options{Format: format, Width: width, Split: "interleaved"}, interleaved)
	}
}

func TestRpicamVidIsFlushedAndOfFullRange(t *testing.T) {
	// Without the flag this stand-in sends nothing. Its picture is as dark as limited range allows.
	program := write(t, t.TempDir(), "rpicam-vid", []byte("#!/bin/sh\n[ \"$1\" = --flush ] && printf '\\20\\20\\20\\20\\200\\200'; exec sleep 600"))
	for named, want := range map[string]uint8{"": 16, "limited": 0} {
		o := Options{Source: "exec:" + program + " -o -", Format: "yuv420", Width: 2, Height: 2, Range: named, Color: true}
		if got := start(t, o).next().Color.Pix[0]; got != want {
			t.Errorf("with the range %q, luma 16 became %d", named, got)
		}
	}
}
