package calibfile

import (
	"archive/zip"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/npy"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
)

// pythonRig is rawRig as a script has it, in millimetres.
const pythonRig = `
import os, pickle
K1, K2 = np.array([[500, 0, 322], [0, 502, 238], [0, 0, 1.]]), np.array([[505, 0, 317], [0, 506, 244], [0, 0, 1.]])
D1, D2 = np.array([[-0.2, 0.05, 0.001, -0.002, 0]]), np.array([[-0.21, 0.06, 0, 0.001, 0]])
R, T, size = cv2.Rodrigues(np.array([0, 0, 0.02]))[0], np.array([[-120.], [1], [2]]), (640, 480)
rig = dict(mtxL=K1, mtxR=K2, distL=D1, distR=D2, R=R, T=T)
`

func TestArraysThatNumPyWrites(t *testing.T) {
	folder := t.TempDir()
	peertest.Python(t, folder, pythonRig+`
np.savez("plain", **rig, views=np.array([np.zeros(2), np.zeros(3)], object), corners=np.zeros((20, 54, 1, 2)), units="mm")
np.savez_compressed("packed", **{k: np.asfortranarray(v, ">f4") for k, v in rig.items()}, image_size=size[::-1], baseline_m=0.12)
for name in ["arrays", "texts", "three", "left", "right"]:
    os.mkdir(name)
for name, value in rig.items():
    np.save("arrays/" + name, value)
    np.savetxt(f"texts/{name}.txt", value)
for name, k, d in [("left", K1, D1), ("right", K2, D2)]:
    np.savez("three/camera_" + name, camera_matrix=k, distortion_coeff=d, rvecs=np.zeros((9, 3, 1)))
    np.save(name + "/mtx", k), np.save(name + "/dist", d)
np.savez("three/stereo", R=R, T=T)`)
	t.Chdir(folder)
	for paths, unit := range map[string]string{"plain.npz": "", "packed.npz": "", "arrays": "mm", "texts": "mm", "three": "mm", "left right three/stereo.npz": "mm"} {
		t.Run(paths, func(t *testing.T) {
			_, pair := load(t, Options{Unit: unit}, strings.Fields(paths)...)
			agree(t, pair, rawRig(false))
		})
	}
}

// The tables are OpenCV's own, and what is recovered from them must lead to the same pixels.
func TestLensesAreRecoveredFromTables(t *testing.T) {
	folder := t.TempDir()
	peertest.Python(t, folder, pythonRig+`
def save(name, module, layout, names, D1, D2, rectify):
    R1, R2, P1, P2, Q = rectify(K1, D1, K2, D2, size, R, T, flags=0)[:5]
    left, right = (module.initUndistortRectifyMap(*eye, size, layout) for eye in [(K1, D1, R1, P1), (K2, D2, R2, P2)])
    np.savez_compressed(name, dispartityToDepthMap=Q, **dict(zip(names.split(), left + right)))
    np.save(name + "-want", module.initUndistortRectifyMap(K2, D2, R2, P2, size, cv2.CV_32FC1))
wide = np.array([3.5, 0.75, 0.001, 0, -0.004, 3.86, 1.78, 0.054])
save("stereopi", cv2.fisheye, cv2.CV_16SC2, "leftMapX leftMapY rightMapX rightMapY", D1[:, :4], D2[:, :4], cv2.fisheye.stereoRectify)
save("pinhole", cv2, cv2.CV_32FC1, "map1x map1y map2x map2y", D1, D2, cv2.stereoRectify)
save("rational", cv2, cv2.CV_16SC2, "map1_l map2_l map1_r map2_r", wide, wide, cv2.stereoRectify)
os.mkdir("240p"), os.link("stereopi.npz", "240p/stereo.npz")
for name, k, d in [("left", K1, D1), ("right", K2, D2)]:
    np.savez("240p/" + name, camera_matrix=k, distortion_coeff=d[:, :4], map1=np.zeros((480, 640, 2)), tvecs=np.ones((4, 3)))
f = cv2.FileStorage("maps.xml", cv2.FILE_STORAGE_WRITE)
for name in ["stereoMapL_x", "stereoMapL_y", "stereoMapR_x", "stereoMapR_y"]:
    f.write(name, np.full((480, 640), 1 / 3, np.float32))
f.release()`)
	t.Chdir(folder)
	for _, name := range []string{"stereopi", "pinhole", "rational"} {
		_, pair := load(t, Options{Unit: "mm"}, name+".npz")
		_, want, err := npy.Read[float64](name+"-want.npy", nil)
		if err != nil || math.Abs(pair.Baseline-0.12002) > 1e-5 {
			t.Fatalf("%s has a baseline of %g: %v", name, pair.Baseline, err)
		}
		worst, warp := 0.0, pair.Warp(1)
		for at := 0; at < 640*480; at += 101 {
			u, v, _ := warp.Source(float64(at%640), float64(at/640))
			if wantU, wantV := want[at], want[640*480+at]; wantU > 0 && wantU < 639 && wantV > 0 && wantV < 479 {
				worst = max(worst, math.Hypot(u-wantU, v-wantV))
			}
		}
		if t.Logf("%s: %.3f px", name, worst); !(worst < 0.05) {
			t.Errorf("%s is off by %g px", name, worst)
		}
	}
	_, alone := load(t, Options{Unit: "mm"}, "stereopi.npz")
	_, withLenses := load(t, Options{Unit: "mm"}, "240p")
	agree(t, withLenses, alone)
	if _, err := Read(Options{}, "maps.xml"); !strings.Contains(fmt.Sprint(err), "tables for remap, but not the cameras") {
		t.Errorf("tables alone gave %v", err)
	}
}

// The line that the refusal prints is run here as a user would, on files of the test's own.
func TestPicklesAreRefusedWithALineThatExportsThem(t *testing.T) {
	folder := t.TempDir()
	peertest.Python(t, folder, pythonRig+`
pickle.dump(rig | {"map": np.zeros((480, 640))}, open("it's new.pkl", "wb"))
pickle.dump(rig, open("old.p", "wb"), protocol=0)
np.save("dict", rig), np.savez("dict", rig=rig)`)
	t.Chdir(folder)
	for _, name := range []string{"it's new.pkl", "old.p", "dict.npy", "dict.npz"} {
		_, err := Read(Options{}, name)
		lines := strings.Split(fmt.Sprint(err), "\n")
		if len(lines) != 3 || !strings.Contains(lines[0], "pickle") {
			t.Fatalf("%s gave %v", name, err)
		}
		peertest.Python(t, folder, fmt.Sprintf("import os, sys\nassert os.system(%q.replace('python3', sys.executable, 1)) == 0", lines[1]))
		_, pair := load(t, Options{Unit: "mm"}, "calibration.json")
		agree(t, pair, rawRig(false))
		_ = os.Remove("calibration.json")
	}
}

func TestWideModelsAreImitated(t *testing.T) {
	folder := t.TempDir()
	peertest.Python(t, folder, `
rays = np.array([[[x, y, 1.]] for x in (-0.7, 0, 0.3) for y in (-0.45, 0.1, 0.4)])
K, D = np.array([[2000, 0, 322], [0, 2004, 238], [0, 0, 1.]]), np.array([0.27, 2, 0.001, -0.002])
np.save("want", np.dstack([rays[..., :2], cv2.omnidir.projectPoints(rays, np.zeros(3), np.zeros(3), K, 3.6, D)[0]]))`)
	_, want, err := npy.Read[float64](filepath.Join(folder, "want.npy"), nil)
	if err != nil {
		t.Fatal(err)
	}
	mei := strings.NewReplacer("PINHOLE", "MEI\nmirror_parameters: {xi: 3.6}", "fx", "gamma1", "fy", "gamma2", "cx", "u0", "cy", "v0").Replace(
		fmt.Sprintf(vinsPinhole, 2000, 2004, 322, 238, 0.27, 2, 0.001, -0.002))
	omni := strings.NewReplacer("pinhole", "omni", "500, 502", "3.6, 2000, 2004", "505", "0, 505", "-0.2, 0.05", "0.27, 2").Replace(kalibrText)
	for _, texts := range [][]string{{vinsText, mei, mei}, {omni}} {
		_, pair := load(t, Options{}, save(t, texts...)...)
		for p := want; len(p) > 0; p = p[4:] {
			if u, v := pair.Eyes[0].Lens.Project(p[0], p[1]); math.Hypot(u-p[2], v-p[3]) > 0.1 {
				t.Errorf("%v is seen at %.2f, %.2f; OpenCV has %.2f", p[:2], u, v, p[2:4])
			}
		}
	}
	// With alpha = ½ and no other parameter, both of these are the stereographic projection, 2·tan(θ/2).
	for model, own := range map[string]string{"eucm": "0.5, 1, ", "ds": "0, 0.5, "} {
		text := strings.NewReplacer("pinhole", model, "radtan", "none", "[50", "["+own+"50").Replace(kalibrText)
		_, pair := load(t, Options{}, save(t, text)...)
		if u, _ := pair.Eyes[0].Lens.Project(math.Tan(0.5), 0); math.Abs(u-322-1000*math.Tan(0.25)) > 0.05 {
			t.Errorf("%s gives %g", model, u)
		}
	}
}

// numPySeeds returns an archive of a rig with small tables, and a lone array.
func numPySeeds(t testing.TB) []string {
	var archive, lone strings.Builder
	w := zip.NewWriter(&archive)
	add := func(name string, shape []int, values ...float64) {
		entry, _ := w.CreateHeader(&zip.FileHeader{Name: name + ".npy"})
		if err := npy.Encode(entry, shape, values); err != nil {
			t.Fatal(err)
		}
	}
	var table []float64
	for at := range leastSide * leastSide {
		table = append(table, float64(at%leastSide), float64(at/leastSide))
	}
	add("Q", []int{4, 4}, 1, 0, 0, -16, 0, 1, 0, -16, 0, 0, 0, 30, 0, 0, 10, 0)
	add("map_left", []int{leastSide, leastSide, 2}, table...)
	add("map_right", []int{leastSide, leastSide, 2}, table...)
	if w.Close() != nil || npy.Encode(&lone, []int{3, 3}, []float64{500, 0, 322, 0, 502, 238, 0, 0, 1}) != nil {
		t.Fatal("cannot make the seeds")
	}
	return []string{archive.String(), lone.String()}
}
