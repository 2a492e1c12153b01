package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/internal/testkit/workertest"
	"github.com/saddle-vision/saddle/runtime"
	"github.com/saddle-vision/saddle/simd"
)

func settingsFile(t *testing.T, format string, args ...any) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "saddle.yaml")
	if err := os.WriteFile(path, fmt.Appendf(nil, format, args...), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestRunTurnsASideBySideVideoIntoDepth(t *testing.T) {
	if testing.Short() {
		t.Skip("encodes a video")
	}
	sequence, folder, level := shareddata.Path(t, "data", "sequence", "kitti-odometry"), t.TempDir(), simd.Best()
	if slices.Contains(simd.Available(), simd.AVX2) {
		level = simd.AVX2
	}
	peertest.Python(t, folder, fmt.Sprintf(`
import glob
pairs = [np.hstack([cv2.imread(p, 0) for p in pair]) for pair in zip(*(sorted(glob.glob(%q + eye)) for eye in ("/left/*", "/right/*")))]
video = cv2.VideoWriter("drive.avi", cv2.VideoWriter_fourcc(*"MJPG"), 10, pairs[0].shape[::-1], False)
for pair in pairs:
    video.write(pair)
video.release()
`, sequence))
	saddle(t, "run", "--config", settingsFile(t, `
capture: {source: %q, split: side-by-side, worker: %q}
compute: {simd: %v}
stereo: {disparities: 128}
calib: {files: %q}
http: {listen: ""}
save: {folder: %q, files: [depth.npy, meta.json]}
`, filepath.Join(folder, "drive.avi"), workertest.Path(t), level, filepath.Join(sequence, "calib.txt"), folder)).ok(t)
	// KITTI's cameras are 1.65 m over the road, which fills the bottom middle of the picture.
	peertest.Python(t, folder, fmt.Sprintf(`
import glob, json
metas = [json.load(open(p)) for p in sorted(glob.glob("*-meta.json"))]
assert [(m["sequence"], m["simd"]) for m in metas] == [(i, "%v") for i in range(30)], metas
for meta, path in zip(metas, sorted(glob.glob("*-depth.npy")), strict=True):
    camera, road = meta["camera"], np.load(path)[320:360, 520:720]
    drop = road * (np.arange(320, 360)[:, None] - camera["cy_px"]) / camera["focal_px"]
    assert np.isfinite(drop).mean() > 0.1 and abs(np.nanmedian(drop) - 1.65) < 0.2, (path, np.isfinite(drop).mean(), np.nanmedian(drop))
`, level))
}

func TestBadSettingsEndRunWithTheStatusThatSystemdExpects(t *testing.T) {
	unit, err := os.ReadFile("../../systemd/saddle.service")
	if err != nil || !strings.Contains(string(unit), fmt.Sprintf("\nRestartPreventExitStatus=%d\n", exitBadConfig)) {
		t.Errorf("the unit must stop restarting on status %d alone: %v", exitBadConfig, err)
	}
	for text, path := range map[string]string{
		"absent.yaml":          "absent.yaml",
		"did you mean capture": settingsFile(t, "captrue: {}"),
		"absent.mp4":           settingsFile(t, "{task: flow, capture: {source: absent.mp4}}"),
	} {
		saddle(t, "run", "--config", path).fails(t, exitBadConfig, text)
		saddle(t, "config", "check", path).fails(t, 1, text)
	}
	saddle(t, "config", "check", "--config", settingsFile(t, "%s", saddle(t, "config", "default").ok(t).out)).ok(t)
}

func TestPlanDerivesTheCountOrExplainsTheBudget(t *testing.T) {
	var plan runtime.Plan
	absentCamera := settingsFile(t, "{capture: {source: /dev/absent, width: 640, height: 240, split: side-by-side, scale: 0.5}, plan: {iterations: 9}}")
	if saddle(t, "plan", "--config", absentCamera, "--json").json(t, &plan); plan.Width != 160 || plan.Height != 120 || plan.Iterations != 9 || plan.ComputeMS <= 0 {
		t.Errorf("got %+v", plan)
	}
	var free runtime.Plan
	saddle(t, "plan", "--size", "160x120", "--json").json(t, &free)
	if saddle(t, "plan", "--size", "160x120", "--budget", "1m", "--json").json(t, &plan); plan.Iterations != free.Iterations || !strings.Contains(fmt.Sprint(plan.Notes), "accurate would also fit") {
		t.Errorf("a wide budget gave %+v, and none %+v", plan, free)
	}
	if o := saddle(t, "plan", "--size", "160x120", "--budget", "1us"); o.status != 1 || !strings.Contains(o.log, "cannot be met") || !strings.Contains(o.out, "fewest") {
		t.Errorf("got %+v", o)
	}
}

func TestDemoUnderABudgetAndWithoutAToken(t *testing.T) {
	var result report
	o := saddle(t, "demo", "--size", "96x64", "--frames", "1", "--budget", "1m", "--json", "-o", filepath.Join(t.TempDir(), "demo.png"))
	if o.json(t, &result); !strings.Contains(o.log, fmt.Sprintf("iterations  %d: more would not", result.Iterations)) {
		t.Errorf("got %+v", o)
	}
	t.Setenv("SADDLE_TOKEN", "")
	saddle(t, "demo", "--listen", ":8642").fails(t, 2, "needs a token")
}
