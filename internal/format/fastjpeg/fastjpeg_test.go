package fastjpeg

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/draw"
	"image/jpeg"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/testkit/kerneltest"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
)

func TestKernels(t *testing.T) {
	kerneltest.Check(t, func(c *kerneltest.Case) {
		const size = 64 * lanes
		k, n := kernels(c.Level), min(c.N, lanes)
		k.inverseColumns(0, n, kerneltest.Any[int32](c, size), kerneltest.Any[int16](c, size), kerneltest.Within[int32](c, 64, 0, 65535))
		k.inverseRows(0, n, kerneltest.Any[uint32](c, 16*n), 2*n, kerneltest.Within[int32](c, size, -9000, 9000), 8)
		k.inverseRowsHalved(0, n, kerneltest.Any[uint32](c, 4*n), n, kerneltest.Any[int32](c, size), 4)
		k.markNonzero(0, n, kerneltest.Any[uint32](c, n), kerneltest.Within[int16](c, size, -2, 2), 32)
		samples := func(n int) []uint8 { return kerneltest.Any[uint8](c, n) }
		k.toYCbCr(0, c.N, samples(2*c.N), samples(2*c.N), samples(c.N), samples(c.N), kerneltest.Any[uint32](c, 2*c.N), kerneltest.Any[uint32](c, 2*c.N))
	})
	kerneltest.Check(t, func(c *kerneltest.Case) {
		const size = 64 * lanes
		k, n := kernels(c.Level), min(c.N, lanes)
		c.Tolerance, c.Slack = 1e-4, 1
		k.forwardRows(0, n, kerneltest.Any[float32](c, size), kerneltest.Any[uint32](c, 16*n), 2*n, 8)
		k.forwardColumns(0, n, kerneltest.Any[int16](c, size), kerneltest.Within[float32](c, size, -400, 400), kerneltest.Any[float32](c, 64))
	})
}

func photo(width, height int) *image.RGBA {
	return scene.New(scene.Courtyard(), scene.NewCamera(width, height)).Color(nil, scene.Shot{Noise: 3})
}

func encoded(picture image.Image, quality int) []byte {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, picture, &jpeg.Options{Quality: quality})
	return file.Bytes()
}

func (d *Decoder) decode(file []byte, color, half bool) (image.Point, Picture, error) {
	size, err := d.Open(file)
	if err != nil {
		return size, Picture{}, err
	}
	picture, err := d.Decode(color, half)
	return size, picture, err
}

func (p Plane) crop(size image.Point) (pix []uint8) {
	for y := range size.Y {
		pix = append(pix, p.Pix[y*p.Stride:][:size.X]...)
	}
	return pix
}

func largestDifference(a, b []uint8) (largest uint8) {
	for i := range a {
		largest = max(largest, max(a[i], b[i])-min(a[i], b[i]))
	}
	return largest
}

func TestLumaIsExactlyLibjpegs(t *testing.T) {
	folder := t.TempDir()
	if err := os.WriteFile(filepath.Join(folder, "photo"), photo(531, 75).Pix, 0o600); err != nil {
		t.Fatal(err)
	}
	peertest.Python(t, folder, `
import itertools
photo = np.fromfile("photo", np.uint8).reshape(75, 531, 4)[..., :3]
pictures = photo, photo[:1, :1], photo[:17, :256, 0], np.random.default_rng(1).integers(0, 2, (40, 40, 3), np.uint8) * 255
for i, (picture, quality, restart, optimize) in enumerate(itertools.product(pictures, (5, 85, 100), (0, 1, 7), (0, 1))):
    cv2.imwrite(f"{i}.jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, quality, cv2.IMWRITE_JPEG_RST_INTERVAL, restart, cv2.IMWRITE_JPEG_OPTIMIZE, optimize])
    cv2.imread(f"{i}.jpg", 0).tofile(f"{i}.jpg.luma")
cv2.imencode(".jpg", photo, [cv2.IMWRITE_JPEG_PROGRESSIVE, 1])[1].tofile("progressive")
`)
	paths, _ := filepath.Glob(filepath.Join(folder, "*.jpg"))
	if len(paths) != 72 {
		t.Fatal(paths)
	}
	var d Decoder
	for _, path := range paths {
		file, _ := os.ReadFile(path)
		want, _ := os.ReadFile(path + ".luma")
		if size, got, err := d.decode(file, false, false); err != nil || !bytes.Equal(got.Planes[0].crop(size), want) {
			t.Errorf("%s differs: %v", filepath.Base(path), err)
		}
	}
	file, _ := os.ReadFile(filepath.Join(folder, "progressive"))
	if size, err := d.Open(file); !errors.Is(err, ErrUnusual) || size != image.Pt(531, 75) {
		t.Error(size, err)
	}
}

// Go's own test pictures have every subsampling.
func TestEveryPlaneAgreesWithGosDecoder(t *testing.T) {
	root, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		t.Skip(err)
	}
	var d Decoder
	for _, kind := range []string{"q50.420", "q50.422", "q50.440", "q50.444", "restart2"} {
		file, err := os.ReadFile(filepath.Join(string(bytes.TrimSpace(root)), "src/image/testdata/video-001."+kind+".jpeg"))
		if err != nil {
			t.Skip(err)
		}
		theirs, _ := jpeg.Decode(bytes.NewReader(file))
		want := theirs.(*image.YCbCr)
		size, got, err := d.decode(file, true, false)
		if err != nil {
			t.Fatal(kind, err)
		}
		for i, plane := range []Plane{{want.Y, want.YStride}, {want.Cb, want.CStride}, {want.Cr, want.CStride}} {
			if i == 1 {
				size = image.Pt(size.X/got.Subsampling.X, size.Y/got.Subsampling.Y)
			}
			if difference := largestDifference(got.Planes[i].crop(size), plane.crop(size)); difference > 1 {
				t.Errorf("%s: plane %d is off by %d", kind, i, difference)
			}
		}
	}
}

func TestHalfSizeIsTheMeanOfFour(t *testing.T) {
	var d Decoder
	file := encoded(photo(560, 48), 90)
	size, whole, _ := d.decode(file, false, false)
	luma, want := whole.Planes[0].crop(size), []uint8{}
	for i := range size.X * size.Y / 4 {
		at := i/280*2*560 + i%280*2
		want = append(want, uint8((int(luma[at])+int(luma[at+1])+int(luma[at+560])+int(luma[at+561])+2)/4))
	}
	if _, half, err := d.decode(file, false, true); err != nil || largestDifference(half.Planes[0].crop(size.Div(2)), want) > 1 {
		t.Errorf("it differs: %v", err)
	}
}

func TestCamerasHabitsAreNoDamageAndLostBytesAre(t *testing.T) {
	var d Decoder
	file := encoded(photo(160, 48), 85)
	size, picture, _ := d.decode(file, false, false)
	want := picture.Planes[0].crop(size)
	segments, _ := AppendSegments(nil, file)
	for habit, file := range map[string][]byte{
		"no end marker": file[:len(file)-2],
		"padding":       slices.Concat(file[:len(file)-2], make([]byte, 99), []byte{0xff, 0xff, EndOfImage, 0, 0}),
		"no tables":     Join(slices.DeleteFunc(segments, func(s Segment) bool { return s.Marker == HuffmanTables })).Bytes(),
	} {
		if _, got, err := d.decode(file, false, false); err != nil || !bytes.Equal(got.Planes[0].crop(size), want) {
			t.Errorf("%s: %v", habit, err)
		}
	}
	for end := range len(file) - 3 {
		if _, _, err := d.decode(file[:end], false, false); !errors.Is(err, ErrDamaged) {
			t.Fatalf("%d of %d bytes: %v", end, len(file), err)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		const packet = 512 // bytes, as USB loses them
		at := 700 + random.IntN(len(file)-700-packet)
		if _, _, err := d.decode(slices.Concat(file[:at], file[at+packet:]), false, false); !errors.Is(err, ErrDamaged) {
			t.Fatalf("without the packet at %d: %v", at, err)
		}
	}
	if n := testing.AllocsPerRun(10, func() { _, _, _ = d.decode(file, true, false) }); n > 0 {
		t.Errorf("%g allocations a picture", n)
	}
}

func TestEncodingIsAsGoodAndAsSmallAsGos(t *testing.T) {
	whole, noise := photo(531, 75), image.NewRGBA(image.Rect(0, 0, 33, 33))
	for i, random := 0, rand.New(rand.NewPCG(1, 2)); i < len(noise.Pix); i++ {
		noise.Pix[i] = uint8(255 * max(random.IntN(2), i%4/3))
	}
	grey := image.NewGray(whole.Rect)
	draw.Draw(grey, grey.Rect, whole, image.Point{}, draw.Src)
	for i, picture := range []image.Image{whole, whole.SubImage(image.Rect(3, 5, 4, 6)), noise, grey, grey.SubImage(image.Rect(7, 1, 300, 20))} {
		for _, quality := range []int{10, 85, 100} {
			var ours bytes.Buffer
			if err := Encode(&ours, picture, quality); err != nil {
				t.Fatal(err)
			}
			theirs := encoded(picture, quality)
			if got, want := errorOf(t, ours.Bytes(), picture), errorOf(t, theirs, picture); got > 1.02*want+0.6 || ours.Len() > len(theirs)*102/100 {
				t.Errorf("picture %d at %d: an error of %.2f in %d bytes, and Go's has %.2f in %d", i, quality, got, ours.Len(), want, len(theirs))
			}
		}
	}
}

// errorOf returns the root mean square, in grey levels.
func errorOf(t *testing.T, file []byte, want image.Image) float64 {
	t.Helper()
	got, err := jpeg.Decode(bytes.NewReader(file))
	if err != nil || got.Bounds().Size() != want.Bounds().Size() {
		t.Fatal(err)
	}
	a, b, sum := image.NewRGBA(got.Bounds()), image.NewRGBA(got.Bounds()), 0.0
	draw.Draw(a, a.Rect, got, image.Point{}, draw.Src)
	draw.Draw(b, b.Rect, want, want.Bounds().Min, draw.Src)
	for i := range a.Pix {
		sum += math.Pow(float64(a.Pix[i])-float64(b.Pix[i]), 2)
	}
	return math.Sqrt(sum / float64(len(a.Pix)))
}

func FuzzDecode(f *testing.F) {
	f.Add(encoded(photo(24, 17), 50), true, false)
	f.Add(encoded(image.NewGray(image.Rect(0, 0, 9, 9)), 100), false, true)
	var d Decoder
	f.Fuzz(func(t *testing.T, file []byte, color, half bool) {
		size, picture, err := d.decode(file, color, half)
		if half {
			size = size.Div(2)
		}
		if err == nil && len(picture.Planes[0].crop(size)) != size.X*size.Y {
			t.Error("the picture is too small")
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	file := encoded(photo(1280, 480), 85)
	b.Run("image/jpeg", func(b *testing.B) {
		for b.Loop() {
			_, _ = jpeg.Decode(bytes.NewReader(file))
		}
	})
	for _, color := range []bool{false, true} {
		b.Run(fmt.Sprint("color=", color), func(b *testing.B) {
			for d := new(Decoder); b.Loop(); {
				_, _, _ = d.decode(file, color, false)
			}
		})
	}
}
