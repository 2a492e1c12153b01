package main

import (
	"bytes"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

// renderStereoScene writes left.png, right.png and disp.pfm into a new folder, and goes there.
func renderStereoScene(t *testing.T) (camera scene.Camera, truth []float32) {
	t.Helper()
	t.Chdir(t.TempDir())
	camera = scene.NewCamera(323, 241)
	r := scene.New(scene.Courtyard(), camera)
	truth = r.Truth(nil, 0).Disparity
	for _, err := range []error{
		imagefile.Write("left.png", r.Color(nil, scene.Shot{})), imagefile.Write("right.png", r.Color(nil, scene.Shot{Right: true})),
		mapfile.Map{Kind: mapfile.Disparity, Width: camera.Width, Height: camera.Height, Values: truth}.Write("disp.pfm"),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	return camera, truth
}

func stereoOf(t *testing.T, flags ...string) outcome {
	return saddle(t, append([]string{"stereo", "left.png", "right.png"}, flags...)...)
}

func valuesOf(t *testing.T, path string, kind mapfile.Kind) []float32 {
	t.Helper()
	m, err := mapfile.Read(path, kind)
	if err != nil {
		t.Fatal(err)
	}
	return m.Values
}

// medianMiss is the median of a measure of error, over the pixels that both maps know.
func medianMiss(got, want []float32, miss func(got, want float64) float64) float64 {
	misses := []float64{math.Inf(1)}
	for i := range want {
		if mapfile.Known(got[i]) && mapfile.Known(want[i]) {
			misses = append(misses, math.Abs(miss(float64(got[i]), float64(want[i]))))
		}
	}
	slices.Sort(misses)
	return misses[len(misses)/2]
}

func TestStereoWritesEveryOutput(t *testing.T) {
	camera, truth := renderStereoScene(t)
	var got struct {
		FrameMS      spread `json:"frame_ms"`
		Iterations   int
		SIMD         string
		Energy       float64
		LowerBound   float64 `json:"lower_bound"`
		ValidPercent float64 `json:"valid_percent"`
		Warnings     []string
	}
	metres := []string{"--focal", fmt.Sprint(camera.Focal), "--baseline", "0.12", "--doffs", "2"}
	run := stereoOf(t, append(metres, "-o", "d.pfm", "--depth", "z.npy", "--cloud", "c.ply", "--confidence", "c.png", "--preview", "p.JPEG",
		"--iterations", "9", "--simd", "portable", "--repeat", "2", "--json")...)
	run.json(t, &got)
	if got.Iterations != 9 || got.SIMD != "portable" || got.FrameMS.Min <= 0 || got.Energy < got.LowerBound || got.ValidPercent < 70 || got.Warnings == nil || run.log != "" {
		t.Errorf("got %+v and %q", got, run.log)
	}
	if miss := medianMiss(valuesOf(t, "d.pfm", mapfile.Disparity), truth, func(a, b float64) float64 { return a - b }); miss > 0.3 {
		t.Errorf("the median error is %.2f px", miss)
	}
	stereoOf(t, append(metres, "-o", "d.png", "--depth", "z.png", "--iterations", "9", "--simd", "portable")...).ok(t)
	stereoOf(t, "-o", "dense.npy", "--dense").ok(t)
	peertest.Python(t, ".", fmt.Sprintf("focal, share = %g, %g", camera.Focal, got.ValidPercent)+`
read, close = lambda name: cv2.imread(name, -1), np.testing.assert_allclose
d, z = read("d.pfm"), np.load("z.npy")
valid = np.isfinite(d)
close(100 * valid.mean(), share)
assert not valid.all() and np.isposinf(d[~valid]).all() and np.isnan(z[~valid]).all() and np.isfinite(np.load("dense.npy")).all()
close(z[valid], focal * 0.12 / (d[valid] + 2), rtol=1e-5)
close(read("d.png") / 256, np.where(valid, d, 0), atol=1 / 256)
close(read("z.png"), np.nan_to_num(z) * 1000, atol=0.51)
assert read("c.png")[valid].mean() > read("c.png")[~valid].mean() and read("p.JPEG").shape == (241, 323, 3)
points, colours, _ = cv2.viz.readCloud("c.ply")
close(points[0, :, 2], z[valid])
close(colours[0], read("left.png")[valid][:, ::-1])
`)
}

func TestStereoGivesOneMapForEveryLosslessFormatAndThreadCount(t *testing.T) {
	renderStereoScene(t)
	peertest.Python(t, ".", `
for eye in "left", "right":
    colour = cv2.imread(eye + ".png")
    grey = cv2.cvtColor(colour, cv2.COLOR_BGR2GRAY)
    for ending, picture in {".bmp": colour, ".ppm": colour, ".tif": np.uint16(colour) * 257, "12.png": np.uint16(grey) * 16,
                            "10.pgm": np.uint16(grey) * 4, "alpha.png": np.dstack([colour, grey])}.items():
        cv2.imwrite(eye + ending, picture)
`)
	stereoOf(t, "-o", "want.pfm", "--threads", "1").ok(t)
	want, _ := os.ReadFile("want.pfm")
	for i, ending := range []string{".bmp", ".ppm", ".tif", "12.png", "10.pgm", "alpha.png"} {
		saddle(t, "stereo", "left"+ending, "right"+ending, "-o", "got.pfm", "--threads", fmt.Sprint(i+1), "--repeat", "2").ok(t)
		if got, _ := os.ReadFile("got.pfm"); !bytes.Equal(got, want) {
			t.Errorf("%s on %d threads gave another map", ending, i+1)
		}
	}
}

func TestMinConfidenceTradesCoverage(t *testing.T) {
	renderStereoScene(t)
	valid := func(flags ...string) float64 {
		var got struct {
			Valid float64 `json:"valid_percent"`
		}
		stereoOf(t, append(flags, "-o", "d.pfm", "--json")...).json(t, &got)
		return got.Valid
	}
	all, usual, sure := valid("--min-confidence", "0"), valid(), valid("--min-confidence", "0.9")
	if level := valid("--min-confidence", "230"); all <= usual || usual <= sure || sure != level {
		t.Errorf("valid at 0, by default, at 0.9 and at 230: %v, %v, %v, %v", all, usual, sure, level)
	}
}

func TestStereoWarns(t *testing.T) {
	renderStereoScene(t)
	if err := imagefile.Write("blank.png", image.NewGray(image.Rect(0, 0, 90, 60))); err != nil {
		t.Fatal(err)
	}
	for want, run := range map[string]outcome{
		"may be blank":  saddle(t, "stereo", "blank.png", "blank.png", "-o", "d.pfm", "--dense", "--json"),
		"swapped":       saddle(t, "stereo", "right.png", "left.png", "-o", "d.pfm", "--json"),
		"too small":     stereoOf(t, "-o", "d.pfm", "--disparities", "8", "--json"),
		"beyond 65.535": stereoOf(t, "--depth", "z.png", "--focal", "1000", "--baseline", "1", "--json"),
	} {
		var got struct{ Warnings []string }
		if run.json(t, &got); len(got.Warnings) != 1 || !strings.Contains(got.Warnings[0], want) || !strings.Contains(run.log, got.Warnings[0]) {
			t.Errorf("got %q and %q; want %q", got.Warnings, run.log, want)
		}
	}
}

func TestStereoRefusals(t *testing.T) {
	renderStereoScene(t)
	whole, _ := os.ReadFile("right.png")
	if os.WriteFile("cut.png", whole[:len(whole)/2], 0o600) != nil || imagefile.Write("small.png", image.NewGray(image.Rect(0, 0, 8, 6))) != nil {
		t.Fatal("cannot write the samples")
	}
	for right, want := range map[string]string{
		"cut.png": "cut.png: the PNG is truncated", "small.png": "left.png is 323x241 and small.png is 8x6", "none.png": "none.png", "disp.pfm": "not a PNG",
	} {
		saddle(t, "stereo", "left.png", right, "-o", "d.pfm").fails(t, 1, want)
	}
	saddle(t, "stereo", "unread.png", "unread.png", "-o", "none/d.pfm").fails(t, 1, "create the folder")
	stereoOf(t, "-o", "d.pfm", "--calib", "none.yaml").fails(t, 1, "none.yaml")
	stereoOf(t, "-o", "d.pfm", "--focal", "500", "--baseline", "1", "--doffs=-100").fails(t, 1, "--min-disparity=100")
	stereoOf(t).fails(t, 2, "nothing to write")
	for flags, want := range map[string]string{
		"-o d.jpg": ".pfm or .png or .npy", "-o ./left.png": "is an input", "--confidence d.png": "two outputs", "--cloud c.pcd --calib c.yaml": ".ply",
		"--disparities 513": "512", "--disparities=-1": "512", "--preset best": "accurate", "--repeat 0": "--repeat", "--simd sse": "portable",
		"--depth z.pfm": "need metres", "--focal 500": "give both", "--focal NaN --baseline 1": "give both", "--focal 500 --baseline=-1": "give both",
		"--focal 500 --baseline 60": "write 0.06", "--calib c.yaml --baseline 1": "--calib-baseline", "--calib-unit mm": "name it with --calib",
	} {
		args := strings.Fields(flags)
		if args[0] != "-o" {
			args = append(args, "-o", "d.png")
		}
		stereoOf(t, args...).fails(t, 2, want)
	}
	if left, _ := filepath.Glob("d.*"); left != nil {
		t.Errorf("failures left %v", left)
	}
}

func TestStereoDepthOnMiddleburyIsWithinOnePercent(t *testing.T) {
	folders, _ := filepath.Glob(filepath.Join(shareddata.Path(t, "data", "stereo"), "mb2014-*"))
	if testing.Short() {
		folders = folders[:1]
	}
	for _, folder := range folders {
		t.Chdir(folder)
		// The truth's depth comes from the file by a reader of its own.
		var focal, doffs, millimetres, disparities float64
		text, _ := os.ReadFile("calib.txt")
		for line := range strings.Lines(string(text)) {
			for format, value := range map[string]*float64{"cam0=[%f": &focal, "doffs=%f": &doffs, "baseline=%f": &millimetres, "ndisp=%f": &disparities} {
				_, _ = fmt.Sscanf(strings.TrimSpace(line), format, value)
			}
		}
		path := filepath.Join(t.TempDir(), "z.pfm")
		stereoOf(t, "--calib", "calib.txt", "--disparities", fmt.Sprint(disparities), "--dense", "--depth", path).ok(t)
		miss := medianMiss(valuesOf(t, path, mapfile.Depth), valuesOf(t, "disp.png", mapfile.Disparity), func(depth, disparity float64) float64 {
			return 100 * (depth/(focal*millimetres/1000/(disparity+doffs)) - 1)
		})
		if t.Logf("%s: %.2f%%", filepath.Base(folder), miss); !(miss < 1) {
			t.Errorf("%s has a median depth error of %.2f%%", folder, miss)
		}
	}
}

func TestStereoRectifiesARawPair(t *testing.T) {
	t.Chdir(shareddata.Path(t, "data", "calib", "euroc-style-fisheye"))
	var raw, rectified struct {
		ValidPercent float64 `json:"valid_percent"`
		Warnings     []string
	}
	args := []string{"stereo", "left_fisheye_img_0.png", "right_fisheye_img_0.png", "--disparities", "112", "--json", "-o", filepath.Join(t.TempDir(), "d.pfm")}
	saddle(t, args...).json(t, &raw)
	saddle(t, append(args, "--calib", "left_sensor_fisheye.yaml", "--calib", "right_sensor_fisheye.yaml")...).json(t, &rectified)
	if !strings.Contains(fmt.Sprint(raw.Warnings), "unrectified") || strings.Contains(fmt.Sprint(rectified.Warnings), "look") || rectified.ValidPercent < raw.ValidPercent+20 {
		t.Errorf("raw %+v, rectified %+v", raw, rectified)
	}
}
