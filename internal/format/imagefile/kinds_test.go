package imagefile

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

// libjpeg, libtiff and libwebp write the rarer forms. Beside each file is a PNG of what it should show.
const rareSamples = `
import subprocess
def run(line):
    subprocess.run(line, shell=True, check=True, capture_output=True)
def like(name, other=None):
    cv2.imwrite(name + ".want.png", cv2.imread(other or name))
y, x = np.mgrid[:43, :53]
bgr = np.dstack([x * 4, y * 5, 255 - x * 2 - y * 3]).astype(np.uint8) // 2 + ((x // 5 + y // 7) % 2 * 120).astype(np.uint8)[..., None]
cv2.imwrite("a.ppm", bgr)
cv2.imwrite("a.tiff", bgr)
cv2.imwrite("deep.tiff", bgr.astype(np.uint16) * 257)
open("scans", "w").write("0; 1; 2;")
for sampling in "1x1", "2x1", "1x2", "2x2", "4x1":
    for i, form in enumerate(["-progressive -restart 1", "-progressive -restart 3B", "-scans scans -restart 2B", "-restart 1"]):
        run(f"cjpeg -quality 95 -sample {sampling} {form} -outfile {sampling}-{i}.jpg a.ppm")
        like(f"{sampling}-{i}.jpg")
whole = cv2.imencode(".jpg", bgr)[1].tobytes()
bare = whole[:whole.index(b"\xff\xc4")] + whole[whole.index(b"\xff\xda"):]
for name, data in ("whole.jpg", whole), ("no-tables.jpg", bare), ("no-end.jpg", whole[:-2]), ("padded.jpg", bare[:-2] + bytes(99)):
    open(name, "wb").write(data)
    like(name, "whole.jpg")
for i, form in enumerate(["-c none", "-c lzw:2 -r 8", "-B -c zip", "-t -w 16 -l 16", "-f lsb2msb -c lzw -r 8"]):
    run(f"tiffcp -p separate {form} a.tiff planar{i}.tif")
    like(f"planar{i}.tif", "a.ppm")
run("tiffcrop -p separate deep.tiff planar16.tif && cp a.tiff turned.tif && tiffset -s 274 3 turned.tif")
like("planar16.tif", "a.ppm")
cv2.imwrite("turned.tif.want.png", bgr[::-1, ::-1])
cv2.imwrite("bits.pbm", (bgr[..., 0] > 99).astype(np.uint8) * 255)
for compression in "none", "g3", "g4":
    for zero in "01":
        name = f"{compression}-{zero}.tif"
        run(f"ppm2tiff -c {compression} bits.pbm {name} && tiffset -s 262 {zero} {name}")
        like(name)
for name, picture, quality in ("lossy.webp", bgr, 90), ("lossless.webp", bgr, 101), ("alpha.webp", np.dstack([bgr, bgr[..., 0] | 1]), 90):
    cv2.imwrite(name, picture, [cv2.IMWRITE_WEBP_QUALITY, quality])
    like(name)
run("cjpeg -arithmetic -outfile arithmetic.refused a.ppm && tiffcp -8 a.tiff big.refused && tiffcp -c jpeg -r 16 a.tiff jpeg.refused")
run("tiffcp -c g3:2d none-0.tif fax.refused")
cv2.imwrite("float.tiff", bgr.astype(np.float32))
run("mv float.tiff float.refused")
`

func TestRareKinds(t *testing.T) {
	folder := t.TempDir()
	peertest.Python(t, folder, rareSamples)
	wanted, _ := filepath.Glob(filepath.Join(folder, "*.want.png"))
	refused, _ := filepath.Glob(filepath.Join(folder, "*.refused"))
	if len(wanted) != 40 || len(refused) != 5 {
		t.Fatalf("%d and %d samples", len(wanted), len(refused))
	}
	for _, want := range wanted {
		path := strings.TrimSuffix(want, ".want.png")
		looksLike(t, path, want)
		data, _ := os.ReadFile(path)
		if _, err := Decode(data[:len(data)/2]); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Errorf("%s cut short gave %v", filepath.Base(path), err)
		}
	}
	for _, path := range refused {
		if _, err := Read(path); err == nil || !strings.Contains(err.Error(), "cannot read this kind") {
			t.Errorf("a valid file gave %v", err)
		}
	}
}

// looksLike allows for decoders interpolating chroma differently.
func looksLike(t *testing.T, path, wantPath string) {
	t.Helper()
	pictures, err := ReadSameSize(path, wantPath)
	if err != nil {
		t.Error(err)
		return
	}
	got, want, sum := ToRGBA(pictures[0]).Pix, ToRGBA(pictures[1]).Pix, 0
	for i := range got {
		sum += int(max(got[i], want[i]) - min(got[i], want[i]))
	}
	if mean := float64(sum) / float64(len(got)); mean > 2 {
		t.Errorf("%s is off by %.1f levels", filepath.Base(path), mean)
	}
}

func TestPicturesFromTheField(t *testing.T) {
	cases, folder := shareddata.Path(t, "field", "cases"), t.TempDir()
	for _, name := range []string{"picture-kinds/j_noeoi.jpg", "picture-kinds/j_progrst.jpg", "picture-kinds/t_g4.tif", "picture-kinds/t_planar.tif",
		"picture-kinds/w_lossy.webp", "jpeg-no-huffman/left.jpg"} {
		path, _ := filepath.Abs(filepath.Join(cases, name))
		if err := os.Symlink(path, filepath.Join(folder, filepath.Base(name))); err != nil {
			t.Fatal(err)
		}
	}
	peertest.Python(t, folder, "import os\nfor name in os.listdir(): cv2.imwrite(name + '.png', cv2.imread(name))")
	wanted, _ := filepath.Glob(filepath.Join(folder, "*.png"))
	for _, want := range wanted {
		looksLike(t, strings.TrimSuffix(want, ".png"), want)
	}
	for name, count := range map[string]int{"pair.mpo": 2, "sbs.jpg": 1} {
		views, err := ReadViews(filepath.Join(cases, "one-file-pair", name))
		if len(views) != count || count == 2 && bytes.Equal(ToRGBA(views[0]).Pix, ToRGBA(views[1]).Pix) {
			t.Errorf("%s has %d views, %v", name, len(views), err)
		}
	}
}

// FuzzRareKinds starts from whole files, so that it reaches the decoding of planes and components.
func FuzzRareKinds(f *testing.F) {
	folder := f.TempDir()
	peertest.Python(f, folder, rareSamples)
	for _, name := range []string{"2x2-0.jpg", "2x1-2.jpg", "no-tables.jpg", "planar1.tif", "planar4.tif", "g4-1.tif", "lossy.webp"} {
		data, _ := os.ReadFile(filepath.Join(folder, name))
		f.Add(data)
	}
	f.Fuzz(decodesSafely)
}
