package calib

import (
	"encoding/json"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/npy"
	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/simd"
)

// openCVMaps defines maps(eye, size) for an eye that describe has saved.
const openCVMaps = `
import json
cv2.setNumThreads(1)
def matrix(p): return np.array([[p["FX"], 0, p["CX"]], [0, p["FY"], p["CY"]], [0, 0, 1.]])
def distortion(lens): return np.array(lens["Distortion"][:4 if lens["Fisheye"] else 14], float)
def maps(eye, size, kind=cv2.CV_32FC1):
    lens = eye["Lens"]
    module = cv2.fisheye if lens["Fisheye"] else cv2
    rotation = np.array(eye["Rotation"], float).reshape(3, 3)
    return module.initUndistortRectifyMap(matrix(lens), distortion(lens), rotation, matrix(eye["Rectified"]), size, kind)
pair = json.load(open("pair.json"))
size = pair["Width"], pair["Height"]
`

// describe saves a rig's pair in a new folder for openCVMaps.
func describe(t testing.TB, rig *Rig, size image.Point) (folder string) {
	folder = t.TempDir()
	pair, _, err := rig.calibration.Fit(size.X, size.Y)
	if err == nil {
		err = os.WriteFile(filepath.Join(folder, "pair.json"), must(json.Marshal(pair)), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	return folder
}

// figures runs a script that ends by assigning a list of numbers to the name figures.
func figures(t testing.TB, folder, script string) []float64 {
	t.Helper()
	peertest.Python(t, folder, openCVMaps+script+"\nnp.save('figures.npy', np.array(figures, float))")
	_, values, err := npy.Read[float64](filepath.Join(folder, "figures.npy"), func([]int) error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func sharedRig(t testing.TB, folder string, opts Options) *Rig {
	rig, err := Load(opts, shareddata.Path(t, "data", "calib", folder))
	if err != nil {
		t.Fatal(err)
	}
	return rig
}

func TestMapsAgreeWithOpenCV(t *testing.T) {
	check := func(t *testing.T, rig *Rig) {
		g, _, _ := rig.Geometry(0, 0)
		folder := describe(t, rig, image.Pt(g.Width, g.Height))
		var positions []float32 // as the kernel reads them
		for _, eye := range must(rig.Rectifier(g.Width, g.Height, simd.Auto)).eyes {
			for i, source := range eye.sources {
				x, y := float32(int(source/2)%g.Width)+float32(eye.fractions[i]&255)/256, float32(int(source/2)/g.Width)+float32(eye.fractions[i]>>8)/256
				positions = append(positions, x, y, float32(eye.mask.Pix[i]))
			}
		}
		if err := npy.Write(filepath.Join(folder, "ours.npy"), []int{2, g.Height, g.Width, 3}, positions); err != nil {
			t.Fatal(err)
		}
		f := figures(t, folder, `
ours, theirs = np.load("ours.npy"), np.array([np.dstack(maps(eye, size)) for eye in pair["Eyes"]])
inside, seen = ((theirs >= 0) & (theirs <= np.array(size) - 1)).all(-1), ours[..., 2] > 0
outside = ((theirs < -0.51) | (theirs > np.array(size) - 0.49)).any(-1)
figures = [np.linalg.norm(ours[..., :2] - theirs, axis=-1)[inside & seen].max(), seen[inside].mean(), (seen & outside).sum()]`)
		t.Logf("at most %.4f px apart; %.1f%% of OpenCV's pixels kept", f[0], 100*f[1])
		// The pixels not kept are those where the lens model has folded back.
		if !(f[0] <= 0.05 && f[1] > 0.97 && f[2] == 0) {
			t.Errorf("and %g pixels come from outside the picture", f[2])
		}
	}
	t.Run("rational, prism and tilt", func(t *testing.T) {
		check(t, alteredRig(func(p *camera.Pair) {
			p.Eyes[0].Lens.Distortion = [14]float64{0.9, 0.3, 0.001, -0.002, 0.01, 1.2, 0.5, 0.05}
			p.Eyes[1].Lens.Distortion = [14]float64{-0.2, 0.05, 0.001, 0.002, 0.01, 0.02, 0.01, 0.005, 0.003, -0.001, 0.002, 0.001, 0.02, -0.03}
		}))
	})
	for folder, opts := range map[string]Options{"euroc": {}, "euroc-style-fisheye": {}, "kalibr-equidistant-tumvi": {}, "ros-b": {},
		"zed-a": {Width: 672, Height: 376}, "opencv-yaml-a": {Unit: "cm", Width: 1280, Height: 720}} {
		t.Run(folder, func(t *testing.T) { check(t, sharedRig(t, folder, opts)) })
	}
}

// Each script reads the calibration files itself and rectifies in OpenCV's own way.
const (
	fromSensors = `
files = [cv2.FileStorage(f, 0) for f in sorted(glob.glob(data + "/**/*.yaml", recursive=True))]
def values(node): return np.array([node.at(i).real() for i in range(node.size())])
K = [matrix(dict(zip(["FX", "FY", "CX", "CY"], values(f.getNode("intrinsics"))))) for f in files]
D = [values(f.getNode("distortion_coefficients")) for f in files]
first, second = (values(f.getNode("T_BS").getNode("data")).reshape(4, 4) for f in files)
pose = np.linalg.inv(second) @ first
module = cv2.fisheye if files[0].getNode("distortion_model").string() == "equidistant" else cv2
found = module.stereoRectify(K[0], D[0], K[1], D[1], size, pose[:3, :3].copy(), pose[:3, 3:].copy(), flags=cv2.CALIB_ZERO_DISPARITY)
R, P = found[:2], found[2:4]
`
	fromStorage = `
files, module = [cv2.FileStorage(data + f, 0) for f in ["/intrinsics.yml", "/extrinsics.yml"]], cv2
K, D, R, P = ([files[name in "RP"].getNode(name + eye).mat() for eye in "12"] for name in "MDRP")
`
	fromCameraInfo = `
files, module = [cv2.FileStorage("%YAML:1.0\n" + open(data + f).read(), cv2.FILE_STORAGE_MEMORY) for f in ["/left.yaml", "/right.yaml"]], cv2
def values(node): return np.array([node.getNode("data").at(i).real() for i in range(node.getNode("data").size())]).reshape(int(node.getNode("rows").real()), -1)
K, D, R, P = ([values(f.getNode(name)) for f in files] for name in ["camera_matrix", "distortion_coefficients", "rectification_matrix", "projection_matrix"])
`
	// rowErrors measures both results with OpenCV's tracker, in raw pixels, since the focal lengths may differ.
	rowErrors = `
def row_error(pictures, focal):
    left, right = (cv2.equalizeHist(p) for p in pictures)
    corners = cv2.goodFeaturesToTrack(left, 3000, 0.01, 5, mask=cv2.erode(np.uint8(pictures[0] > 0), np.ones((21, 21))))
    found = cv2.calcOpticalFlowPyrLK(left, right, corners, None, maxLevel=4)[0]
    again = cv2.calcOpticalFlowPyrLK(right, left, found, None, maxLevel=4)[0]
    errors = abs(found - corners)[np.linalg.norm(again - corners, axis=-1) < 0.1][:, 1]
    assert len(errors) > 50, len(errors)
    return np.median(errors) / focal * K[0][0, 0]
theirs = [cv2.remap(cv2.imread(raw[i], 0), *module.initUndistortRectifyMap(K[i], D[i], R[i], P[i], size, cv2.CV_32FC1), cv2.INTER_LINEAR) for i in range(2)]
figures = [row_error([cv2.imread(f"{i}.png", 0) for i in range(2)], pair["Eyes"][0]["Rectified"]["FX"]), row_error(theirs, P[0][1, 1])]`
)

func TestRawPairsLineUpAsWithOpenCV(t *testing.T) {
	for _, c := range []struct{ folder, left, right, unit, reader string }{
		{"euroc", "cam0/data/1403715273262142976.png", "cam1/data/1403715273262142976.png", "", fromSensors},
		{"euroc-style-fisheye", "left_fisheye_img_0.png", "right_fisheye_img_0.png", "", fromSensors},
		{"opencv-yaml-a", "L1.jpg", "R1.jpg", "cm", fromStorage},
		{"ros-b", "left-0000.png", "right-0000.png", "", fromCameraInfo},
	} {
		t.Run(c.folder, func(t *testing.T) {
			rig, data := sharedRig(t, c.folder, Options{Unit: c.unit}), must(filepath.Abs(shareddata.Path(t, "data", "calib", c.folder)))
			paths := []string{filepath.Join(data, c.left), filepath.Join(data, c.right)}
			first, second := must(imagefile.ReadGray(paths[0])), must(imagefile.ReadGray(paths[1]))
			r, folder := must(rig.Rectifier(first.Rect.Dx(), first.Rect.Dy(), simd.Auto)), describe(t, rig, first.Rect.Size())
			left, right, _ := r.Rectify(first, second)
			left, right = r.ordered(left, right)
			for i, picture := range []*image.Gray{left, right} {
				if err := imagefile.Write(filepath.Join(folder, fmt.Sprint(i, ".png")), picture); err != nil {
					t.Fatal(err)
				}
			}
			f := figures(t, folder, fmt.Sprintf("import glob\ndata, raw = %q, [%q, %q]", data, paths[0], paths[1])+c.reader+rowErrors)
			if t.Logf("median row error %.3f px, OpenCV's %.3f px", f[0], f[1]); !(f[0] <= 1.1*f[1]+0.02) {
				t.Fail()
			}
		})
	}
}

// BenchmarkRectify reports the shortest time for a VGA pair on one thread, and how many times faster
// that is than the faster of OpenCV's remaps, with fixed-point or with float maps.
func BenchmarkRectify(b *testing.B) {
	rig, raw := alteredRig(func(*camera.Pair) {}), [2]*image.Gray{noise(640, 480), noise(640, 480)}
	openCV := figures(b, describe(b, rig, raw[0].Rect.Size()), `
import timeit
raw = np.random.default_rng(1).integers(0, 256, (2, 480, 640), np.uint8)
out = raw.copy()
def shortest(kind):
    tables = [maps(eye, size, kind) for eye in pair["Eyes"]]
    return min(timeit.repeat(lambda: [cv2.remap(raw[i], *tables[i], cv2.INTER_LINEAR, out[i]) for i in range(2)], number=1, repeat=300))
figures = [min(shortest(cv2.CV_16SC2), shortest(cv2.CV_32FC1))]`)[0]
	for _, level := range simd.Available() {
		b.Run(level.String(), func(b *testing.B) {
			r, shortest := must(rig.Rectifier(640, 480, level)), math.Inf(1)
			for b.Loop() {
				begin := time.Now()
				_, _, _ = r.Rectify(raw[0], raw[1])
				shortest = min(shortest, time.Since(begin).Seconds())
			}
			b.ReportMetric(shortest*1e9, "ns/op")
			b.ReportMetric(openCV/shortest, "x-OpenCV")
		})
	}
}
