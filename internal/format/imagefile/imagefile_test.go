package imagefile

import (
	"bytes"
	"image"
	"image/color"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/peertest"
)

// OpenCV writes one picture in every form, and beside each file the bytes that it reads from it.
const samples = `
y, x = np.mgrid[:24, :37]
bgr = np.dstack([x * 7, y * 11, 255 - x * 3 - y * 4]).astype(np.uint8)
grey = bgr[..., 0]
def save(name, picture, *flags, like=None):
    assert cv2.imwrite(name, picture, flags)
    expect(name, like)
def expect(name, like=None):
    seen = cv2.imread(like or name)
    cv2.cvtColor(seen, cv2.COLOR_BGR2RGBA).tofile(name + ".rgba")
    cv2.cvtColor(seen, cv2.COLOR_BGR2GRAY).tofile(name + ".grey")
for ending in "png", "jpg", "bmp", "tif", "pnm":
    for kind, picture in ("colour", bgr), ("grey", grey):
        save(f"{kind}.{ending}", picture, cv2.IMWRITE_JPEG_QUALITY, 98)
        for factor in (4, 16, 256, 257) * (ending not in ("jpg", "bmp")):
            save(f"{kind}{factor}.{ending}", picture.astype(np.uint16) * factor, like=f"{kind}.png")
for ending in "png", "tif":
    save(f"alpha.{ending}", np.dstack([bgr, grey]), like="colour.png")
    save(f"alpha16.{ending}", np.dstack([bgr, grey]).astype(np.uint16) * 257, like="colour.png")
save("alpha.bmp", np.dstack([bgr, grey]), like="colour.png")
for compression in 1, 8, 32773:
    save(f"compression{compression}.tif", bgr, cv2.IMWRITE_TIFF_COMPRESSION, compression)
save("plain.ppm", bgr, cv2.IMWRITE_PXM_BINARY, 0)
save("bilevel.png", (grey > 99).astype(np.uint8) * 255, cv2.IMWRITE_PNG_BILEVEL, 1)
save("progressive.jpg", bgr, cv2.IMWRITE_JPEG_PROGRESSIVE, 1)
jpeg = open("grey.jpg", "rb").read()
for turn in range(1, 9):
    exif = b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\1\1\x12\0\3\0\0\0\1\0" + bytes([turn]) + bytes(6)
    open(f"turn{turn}.jpg", "wb").write(jpeg[:2] + exif + jpeg[2:])
    expect(f"turn{turn}.jpg")
`

func TestReadsWhatOpenCVWrites(t *testing.T) {
	folder := t.TempDir()
	peertest.Python(t, folder, samples)
	expected, _ := filepath.Glob(filepath.Join(folder, "*.grey"))
	if len(expected) != 53 {
		t.Fatalf("%d samples", len(expected))
	}
	for _, name := range expected {
		path, tolerance := strings.TrimSuffix(name, ".grey"), 0
		if strings.HasSuffix(path, ".jpg") {
			tolerance = 8 // decoders interpolate chroma differently
		}
		picture, err := Read(path)
		if err != nil {
			t.Fatal(err)
		}
		for ending, got := range map[string][]uint8{".grey": ToGray(picture)[0].Pix, ".rgba": ToRGBA(picture).Pix} {
			want, _ := os.ReadFile(path + ending)
			if !slices.EqualFunc(got, want, func(a, b uint8) bool { return int(max(a, b)-min(a, b)) <= tolerance }) {
				t.Errorf("%s as %s differs from OpenCV's", filepath.Base(path), ending)
			}
		}
		data, _ := os.ReadFile(path)
		if _, err := Decode(data[:len(data)*2/3]); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Errorf("%s cut short gave %v", filepath.Base(path), err)
		}
	}
}

func deep(values ...uint16) *image.Gray16 {
	picture := image.NewGray16(image.Rect(0, 0, len(values), 1))
	for x, value := range values {
		picture.SetGray16(x, 0, color.Gray16{value})
	}
	return picture
}

func TestDeepImagesShareTheFinestScale(t *testing.T) {
	pair := ToGray(deep(0, 160, 4095), deep(0, 160, 320))
	if !bytes.Equal(pair[0].Pix, []uint8{0, 10, 255}) || !bytes.Equal(pair[1].Pix, []uint8{0, 10, 20}) {
		t.Errorf("a 12-bit pair gave %v and %v", pair[0].Pix, pair[1].Pix)
	}
	if got := ToGray(deep(30000, 30001, 30200))[0].Pix; !bytes.Equal(got, []uint8{0, 1, 200}) {
		t.Errorf("a narrow band gave %v", got)
	}
	hot := append(slices.Repeat([]uint16{0, 1020}, 5000), 65535)
	if got := ToGray(deep(hot...))[0].Pix; got[1] != 255 || got[10000] != 255 {
		t.Errorf("one hot pixel made 10-bit white %d", got[1])
	}
}

func TestLampsAndBlackBordersDoNotFlattenTheScene(t *testing.T) {
	for name, c := range map[string]struct{ darkest, other uint16 }{"lamps": {100, 65535}, "borders": {30000, 0}} {
		var samples []uint16
		for i := range uint16(600) {
			if samples = append(samples, c.darkest+i); i%20 == 0 {
				samples = append(samples, c.other)
			}
		}
		slices.Sort(samples)
		got := ToGray(deep(samples...))[0].Pix
		if levels := len(slices.Compact(slices.Clone(got))); levels < 128 || !slices.IsSorted(got) {
			t.Errorf("%s left %d levels: %v", name, levels, got)
		}
	}
}

func TestEightBitDataIsTheSameInSixteenBits(t *testing.T) {
	dim := append(slices.Repeat([]uint8{0, 3, 4, 5, 6, 7}, 20), 255)
	for _, factor := range []uint16{1, 4, 16, 64, 256, 257} {
		var samples []uint16
		for _, level := range dim {
			samples = append(samples, uint16(level)*factor)
		}
		if got := ToGray(deep(samples...))[0].Pix; !bytes.Equal(got, dim) {
			t.Errorf("× %d gave %v", factor, got)
		}
	}
}

func TestPaletteKeepsTransparentColours(t *testing.T) {
	picture := image.NewPaletted(image.Rect(0, 0, 2, 1), color.Palette{color.NRGBA{200, 100, 50, 0}, color.White})
	picture.Pix[1] = 1
	path := filepath.Join(t.TempDir(), "palette.PNG")
	if err := Write(path, picture); err != nil {
		t.Fatal(err)
	}
	if got, err := ReadRGBA(path); err != nil || !bytes.Equal(got.Pix, []uint8{200, 100, 50, 255, 255, 255, 255, 255}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestPGMWithCommentsAndASmallMaximum(t *testing.T) {
	picture, err := Decode([]byte("P2\r\n# made by hand\r\n3 1 # size\r\n15\r\n0 5 15"))
	if err != nil || !bytes.Equal(ToGray(picture)[0].Pix, []uint8{0, 85, 255}) {
		t.Errorf("got %v, %v", picture, err)
	}
}

func TestRefusals(t *testing.T) {
	for data, want := range map[string]string{
		"": "empty", "\x00\x00\x00\x18ftypheic": "convert it", "P5 99999 99999 255 ": "beyond the limit", "P5 0 4 255 ": "empty", "P2 1 1 7 9": "above its maximum",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v; want %q", data, err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("P6 1 1 999 abcdef"))
	f.Add([]byte("\xff\xd8\xff\xe1\x00\x1eExif\x00\x00II*\x00\x08\x00\x00\x00\x01\x00\x12\x01\x03\x00\x01\x00\x00\x00\x06\x00\x00\x00"))
	f.Add([]byte("II*\x00\x08\x00\x00\x00\x01\x00\x15\x01\x03\x00\x01\x00\x00\x00\x04\x00\x00\x00"))
	f.Fuzz(decodesSafely)
}

func decodesSafely(t *testing.T, data []byte) {
	secondJPEG(data)
	if f, ok := formatOf(data); ok {
		if size, _ := f.size(data); int64(size.X)*int64(size.Y) > 1<<18 {
			t.Skip("too slow to be worth it")
		}
	}
	if picture, err := Decode(data); err == nil && ToGray(picture)[0].Rect.Size() != picture.Bounds().Size() {
		t.Error("the size changed")
	}
}
