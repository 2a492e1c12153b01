package calibfile

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
)

// save writes texts to a new folder, named 0.txt and so on, since the ending must not matter.
func save(t testing.TB, texts ...string) (paths []string) {
	folder := t.TempDir()
	for i, text := range texts {
		paths = append(paths, filepath.Join(folder, fmt.Sprint(i, ".txt")))
		if err := os.WriteFile(paths[i], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

// agree fails unless two pairs are the same rig.
func agree(t *testing.T, got, want camera.Pair) {
	t.Helper()
	if math.Abs(got.Baseline-want.Baseline) > 1e-6 {
		t.Errorf("the baseline is %g, want %g", got.Baseline, want.Baseline)
	}
	for eye := range got.Eyes {
		for _, at := range [][2]float64{{60, 50}, {320, 240}, {600, 330}} {
			u, v, _ := got.Warp(eye).Source(at[0], at[1])
			wantU, wantV, _ := want.Warp(eye).Source(at[0], at[1])
			if !(math.Hypot(u-wantU, v-wantV) < 0.01) {
				t.Fatalf("eye %d takes %v from %.3f, %.3f; want %.3f, %.3f", eye, at, u, v, wantU, wantV)
			}
		}
	}
}

func load(t *testing.T, opts Options, paths ...string) (*Calibration, camera.Pair) {
	t.Helper()
	c, err := Read(opts, paths...)
	if err != nil {
		t.Fatal(err)
	}
	pair, _, err := c.Fit(cmp.Or(c.Pairs[0].Width, 640), cmp.Or(c.Pairs[0].Height, 480))
	if err != nil {
		t.Fatal(err)
	}
	return c, pair
}

func inUTF16(text string) string {
	data, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+text)))
	return string(data)
}

func TestFormatsAsPeopleSaveThem(t *testing.T) {
	savers := map[string]func(string) string{
		"clean":           func(s string) string { return s },
		"Windows":         func(s string) string { return "\ufeff" + strings.ReplaceAll(s, "\n", "\r\n") },
		"UTF-16":          inUTF16,
		"trailing spaces": func(s string) string { return strings.ReplaceAll(s, "\n", " \t\n") },
		"tabs":            func(s string) string { return strings.ReplaceAll(s, "\n  ", "\n\t") },
		"pasted":          func(s string) string { return "```\n" + s + "\n```\n" },
		"upper case":      strings.ToUpper,
		"code page":       func(s string) string { return strings.Replace(s, "\n", " # \xb1\xea\xb6\xa8\n", 1) },
	}
	for _, sample := range samples() {
		for saver, alter := range savers {
			t.Run(sample.name+"/"+saver, func(t *testing.T) {
				var texts []string
				for _, text := range sample.texts {
					texts = append(texts, alter(text))
				}
				c, pair := load(t, sample.opts, save(t, texts...)...)
				if agree(t, pair, sample.want); c.Format != sample.format.name {
					t.Errorf("taken for %s", c.Format)
				}
			})
		}
	}
}

func TestFilesThatOpenCVWrites(t *testing.T) {
	folder := t.TempDir()
	peertest.Python(t, folder, `
for name in ["rig.yml", "rig.xml", "rig.json", "rig.yml.gz"]:
    f = cv2.FileStorage(name, cv2.FILE_STORAGE_WRITE)
    f.write("M1", np.array([[500, 0, 322], [0, 502, 238], [0, 0, 1.]]))
    f.write("D1", np.array([[-0.2, 0.05, 0.001, -0.002, 0]]))
    f.write("M2", np.array([[505, 0, 317], [0, 506, 244], [0, 0, 1.]]))
    f.write("D2", np.array([[-0.21, 0.06, 0, 0.001, 0]]))
    f.write("R", cv2.Rodrigues(np.array([0, 0, 0.02]))[0])
    f.write("T", np.array([-120., 1, 2]))
    f.release()`)
	for _, name := range []string{"rig.yml", "rig.xml", "rig.json", "rig.yml.gz"} {
		_, pair := load(t, Options{Unit: "MM"}, filepath.Join(folder, name))
		agree(t, pair, rawRig(false))
	}
}

func TestArchivesAndScripts(t *testing.T) {
	folder := t.TempDir()
	peertest.Python(t, folder, pythonRig+fmt.Sprintf(`
import tarfile
open("ost.txt", "w").write(%q), open("left-0000.png", "wb").write(bytes(5000))
for name, members in [("calibrationdata.tar.gz", ["left-0000.png", "ost.txt"]), ("pictures.tgz", ["left-0000.png"])]:
    with tarfile.open(name, "w:gz") as archive:
        list(map(archive.add, members))
lines = [f"        self.{name} = np.{value!r}\n" for name, value in (rig | {"mtxL": K1.astype("f4")}).items()]
open("config.py", "w").write("import numpy as np\n\nclass Rig:\n    def __init__(self):\n" + "".join(lines))`, fmt.Sprintf(ostLayout, "left", 0)+fmt.Sprintf(ostLayout, "right", -60)))
	t.Chdir(folder)
	_, pair := load(t, Options{Unit: "mm"}, "config.py")
	agree(t, pair, rawRig(false))
	_, packed := load(t, Options{}, "calibrationdata.tar.gz")
	_, unpacked := load(t, Options{}, "ost.txt")
	agree(t, packed, unpacked)
	if _, err := Read(Options{}, "pictures.tgz"); !strings.Contains(fmt.Sprint(err), "unpack it") {
		t.Errorf("an archive of pictures gave %v", err)
	}
}

func TestFolderWithOtherFiles(t *testing.T) {
	poses := "1.000000e+00 0.000000e+00 0 0 0 1 0 0 0 0 1 0\n"
	laser := "calib_time: 15-Mar-2012 11:37:16\nR: 1 0 0 0 1 0 0 0 1\nT: 0.1 0.2 0.3\n"
	_, pair := load(t, Options{}, filepath.Dir(save(t, "Read me: a: b\n[", poses, laser, "", kittiRawText)[0]))
	agree(t, pair, rectifiedRig(0))

	files := CameraInfo(rawRig(false))
	rounded := strings.Replace(files[0], "322.0", "322.00001", 1)
	_, pair = load(t, Options{}, filepath.Dir(save(t, files[0], rounded, files[1])[0]))
	agree(t, pair, rawRig(false))
}

func TestVINSFindsItsCameraFiles(t *testing.T) {
	settings := save(t, vinsText)[0]
	for name, lens := range map[string][]any{"b.yaml": leftLens, "a.yaml": rightLens} {
		if err := os.WriteFile(filepath.Join(filepath.Dir(settings), name), fmt.Appendf(nil, vinsPinhole, lens...), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, path := range []string{settings, filepath.Dir(settings)} {
		_, pair := load(t, Options{}, path)
		agree(t, pair, rawRig(false))
	}
}

func TestFolderWithTwoFormats(t *testing.T) {
	c, _ := load(t, Options{}, filepath.Dir(save(t, oakText, kalibrText, intrinsicsText)[0]))
	if c.Format != kalibr.name || !strings.Contains(fmt.Sprint(c.Notes), "0.txt is passed over") {
		t.Errorf("it took %s, with the notes %q", c.Format, c.Notes)
	}
}

func TestSpellings(t *testing.T) {
	const layout = "%s: [500, 0, 322, 0, 502, 238, 0, 0, 1]\n%s: [505, 0, 317, 0, 506, 244, 0, 0, 1]\n%s: [-0.2, 0.05, 0.001, -0.002, 0]\n" +
		"%s: [-0.21, 0.06, 0, 0.001, 0]\n%s: " + rawRotation + "\n%s: [-0.12, 0.001, 0.002]\n" +
		"newCameraMatrixL: [400, 0, 320, 0, 400, 240, 0, 0, 1]\nK_r_opt: [400, 0, 320, 0, 400, 240, 0, 0, 1]\nE: [0, 0, 0, 0, 0, 0.1, 0, -0.1, 0]\nrms: 0.3\nwidth: 9\nheight: 6\n"
	for _, names := range []string{
		"mtx0 mtx1 dist0 dist1 R t", "K1 K2 dc1 dc2 rvec tvec", "l_mat r_mat l_dist r_dist R_mat T_vec", "K_00 K_01 D_00 D_01 R_01 T_01",
		"Camera_MatrixL Camera_MatrixR Distortion_ParamsL Distortion_ParamsR Rot Trns", "CM1 CM2 D1 D2 om T",
		"cam1_intrinsics cam2_intrinsics cam1_distortion cam2_distortion R_12 T_12", "KL KR DL DR R_left_to_right T_left_to_right",
		"KK_L KK_R kc_left kc_right Stereo_R Stereo_T", "MLS MRS dLS dRS R T", "camera_0_K camera_1_K m_dist0 m_dist1 camera_1_R camera_1_t",
		"leftCameraMatrix rightCameraMatrix leftDistortionCoefficients rightDistortionCoefficients rotationMatrix translationVector",
		"left_camera_calibration_data.camera_matrix right_camera_calibration_data.camera_matrix left_cam.dist_coeffs right_cam.dist_coeffs rot trans",
		"cmtx0 cmtx1 dist0 dist1 R T", "intr_l intr_r left_coeffs right_coeffs R T", "K_izq K_der dist_izq dist_der R T",
		"mtx_gauche mtx_droite dist_gauche dist_droite R T", "K_first K_second D_first D_second R T",
		"intrinsicMatrix1 intrinsicMatrix2 distortionCoefficients1 distortionCoefficients2 rotationOfCamera2 translationOfCamera2",
	} {
		t.Run(names, func(t *testing.T) {
			var keys []any
			for name := range strings.FieldsSeq(names) {
				keys = append(keys, name)
			}
			_, pair := load(t, Options{}, save(t, fmt.Sprintf(layout, keys...))...)
			agree(t, pair, rawRig(false))
		})
	}
}

func TestNothingIsGuessedSilently(t *testing.T) {
	with := strings.ReplaceAll
	info := CameraInfo(rawRig(false))
	for _, c := range []struct {
		texts         []string
		opts          Options
		refusal, note string
	}{
		{texts: []string{" \n"}, refusal: "is empty"},
		{texts: []string{"a: 1"}, refusal: "no calibration that Saddle knows"},
		{texts: []string{intrinsicsText}, refusal: "R and T are missing"},
		{texts: []string{extrinsicsText}, refusal: "M1 is missing"},
		{texts: []string{"Q: [1, 0, 0, -320, 0, 1, 0, -240, 0, 0, 0, 500, 0, 0, 10, 0]"}, refusal: "say so with --calib-rectified"},
		{texts: []string{"fx: 500\ncx: 320\nbaseline: 0.1"}, refusal: "--focal and --baseline"},
		{texts: []string{"focal_length_px: 500\nbaseline_mm: 100"}, refusal: "--focal and --baseline"},
		{texts: []string{gzipMagic + "\x08"}, refusal: "truncated"},
		{texts: []string{intrinsicsText, extrinsicsText}, note: "taken to be in metres"},
		{texts: []string{intrinsicsText, with(extrinsicsText, "-0.12", "-4.8")}, refusal: "--calib-unit"},
		{texts: []string{intrinsicsText, with(extrinsicsText, "-0.12", "0.12")}, note: "swapped"},
		{texts: []string{intrinsicsText, with(extrinsicsText, "-0.12, 0.001", "0.001, 0.12")}, note: "turned clockwise"},
		{texts: []string{intrinsicsText, with(extrinsicsText, "-0.12, 0.001, 0.002", "0, 0, 0.12")}, refusal: "behind the other"},
		{texts: []string{intrinsicsText, with(extrinsicsText, "0.02 ]", "3.1 ]")}, note: "first camera is upside down"},
		{texts: []string{with(intrinsicsText, "-0.002, 0.", "-0.002"), extrinsicsText}, refusal: "--calib-lens"},
		{texts: []string{with(intrinsicsText, "322., 0., 502., 238., 0., 0.", "0., 0., 502., 0., 322., 238."), extrinsicsText}, refusal: "transpose"},
		{texts: []string{with(intrinsicsText, "500.", ".nan"), extrinsicsText}, refusal: "line 7: M1 holds"},
		{texts: []string{intrinsicsText, extrinsicsText, with(extrinsicsText, "-0.12", "-0.13")}, refusal: "another value"},
		{texts: []string{intrinsicsText, extrinsicsText}, opts: Options{Rectified: true}, refusal: "give raw pictures"},
		{texts: []string{with(intrinsicsText, "[ -0.21, 0.06, 0., 1e-003, 0. ]", "[]"), extrinsicsText}, refusal: "D2 is empty"},
		{texts: []string{with(intrinsicsText, "M2", "zweite"), extrinsicsText}, refusal: `among "zweite"`},
		{texts: []string{intrinsicsText, extrinsicsText + "size: [480, 640]"}, note: "height first; it is taken for 640x480"},
		{texts: []string{intrinsicsText, extrinsicsText + "size: [1280, 480]"}, opts: Options{Width: 640, Height: 480}, note: "1280x480 is wrong"},
		{texts: []string{intrinsicsText, extrinsicsText + "R1: [0, 0, 3.14]\nR2: [0, 0, 3.12]\n" + with(with(kittiText, "P1", "P2"), "P0", "P1")}, note: "left upright"},
		{texts: []string{intrinsicsText, extrinsicsText + "R1: [0, 0, 0]\nP1: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0]"}, note: "a new one is made"},
		{texts: []string{"MATLAB 5.0 MAT-file\x00"}, refusal: "stereoParametersToOpenCV"},
		{texts: []string{orb2Text + "DepthMapFactor: 5000"}, refusal: "made up"},
		{texts: []string{vinsText}, refusal: "cam0_calib names no camera file"},
		{texts: []string{with(oakText, `"toCameraSocket": 2`, `"toCameraSocket": -1`)}, refusal: "does not link"},
		{texts: []string{oakText}, opts: Options{Cameras: []int{1, 3}}, refusal: "choose two of [0 1 2]"},
		{texts: []string{info[0]}, refusal: "only one camera"},
		{texts: []string{info[0], info[0]}, opts: Options{Baseline: 0.1}, note: "side by side"},
		{texts: []string{info[0], kittiText}, refusal: "files of one calibration"},
		{texts: []string{with(kalibrText, "pinhole", "scaramuzza")}, refusal: `"scaramuzza"`},
		{texts: []string{with(middleburyText, "baseline=120", "baseline=0.12")}, refusal: "suggests another unit"},
		{texts: []string{with(middleburyText, "baseline=120", "baseline=120,5")}, refusal: "not a comma"},
		{texts: []string{with(middleburyText, "doffs=10", "doffs=40")}, refusal: "principal points"},
		{texts: []string{middleburyText}, opts: Options{Width: 800, Height: 600}, refusal: "was made at 640x480"},
		{texts: []string{kittiText}, opts: Options{Cameras: []int{0, 5}}, refusal: "the cameras are [0 1]"},
		{texts: []string{strings.Repeat(" ", maxTextBytes+1)}, refusal: "limit of 8 MiB"},
	} {
		t.Run(c.refusal+c.note, func(t *testing.T) {
			paths := save(t, c.texts...)
			got, err := Read(c.opts, paths...)
			switch {
			case c.refusal == "" && err == nil:
				if !strings.Contains(strings.Join(got.Notes, "\n"), c.note) {
					t.Errorf("the notes are %q", got.Notes)
				}
			case c.refusal == "" || err == nil || !strings.Contains(err.Error(), c.refusal) || !strings.Contains(err.Error(), filepath.Dir(paths[0])):
				t.Errorf("the error is %v", err)
			}
		})
	}
}

func TestFit(t *testing.T) {
	sized, _ := load(t, Options{}, save(t, middleburyText)...)
	unsized, _ := load(t, Options{}, save(t, kittiText)...)
	for _, c := range []struct {
		*Calibration
		width, height int
		focal, cx     float64 // 0 if refused
		says          string
	}{
		{sized, 640, 480, 500, 322, ""},
		{sized, 320, 240, 250, 160.75, "rescaled to 320x240"},
		{sized, 640, 360, 0, 0, "640x480, not 640x360"},
		{sized, 1280, 480, 0, 0, "side by side"},
		{unsized, 640, 480, 500, 322, "taken to be for 640x480"},
		{unsized, 320, 240, 0, 0, "--calib-size"},
	} {
		pair, notes, err := c.Fit(c.width, c.height)
		if got := pair.Eyes[0].Rectified; got.FX != c.focal || got.CX != c.cx || !strings.Contains(fmt.Sprint(notes, err), c.says) {
			t.Errorf("%dx%d gives %+v, %q, %v", c.width, c.height, got, notes, err)
		}
	}
}

func TestCameraInfoReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	jitter := func(size float64) r3.Vec {
		return r3.Scale(size, r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()})
	}
	for _, count := range []int{0, 4, 5, 8, 12, 14} {
		lenses := rawRig(count == 4).Eyes
		for i := range count {
			lenses[0].Lens.Distortion[i] += 0.002 * random.NormFloat64()
		}
		want, err := camera.Align(lenses[0].Lens, lenses[1].Lens, camera.Pose{Rotation: camera.Rodrigues(jitter(0.02)), Shift: r3.Add(r3.Vec{X: 0.1}, jitter(0.005))})
		if err != nil {
			t.Fatal(err)
		}
		want = want.Resized(640, 480)
		files := CameraInfo(want)
		_, got := load(t, Options{}, save(t, files[:]...)...)
		agree(t, got, want)
	}
}

func TestParseLength(t *testing.T) {
	for text, want := range map[string]float64{"25mm": 0.025, " 2.5 CM ": 0.025, "0.025": 0.025, "1in": 0.0254, "mm": 0, "3ft": 0, "2,5cm": 0, "nan": 0} {
		if got, err := ParseLength(text); math.Abs(got-want) > 1e-12 || (err != nil) != (want == 0) {
			t.Errorf("%q is %g, %v", text, got, err)
		}
	}
}

// FuzzParse checks that whatever loads is a usable rig.
func FuzzParse(f *testing.F) {
	for _, sample := range samples() {
		f.Add(sample.texts[0], strings.Join(sample.texts[1:], ""), sample.opts.Rectified)
	}
	arrays := numPySeeds(f)
	f.Add(arrays[0], arrays[1], false)
	f.Fuzz(func(t *testing.T, first, second string, rectified bool) {
		var files []file
		for _, text := range []string{first, second} {
			if f, err := recognise("M1", []byte(text)); err == nil {
				files = append(files, f)
			}
		}
		if files == nil {
			return
		}
		c, err := combine(files, Options{Rectified: rectified})
		if err != nil {
			return
		}
		pair, _, err := c.Fit(max(c.Pairs[0].Width, 640), max(c.Pairs[0].Height, 480))
		if p := pair.Eyes[0].Rectified; err == nil && !(math.Abs(pair.Baseline) > 0 && p.FX > 0 && math.Abs(p.FX+p.CX+p.CY) < math.Inf(1)) {
			t.Errorf("loaded %+v", pair)
		}
	})
}
