package golden

import (
	"crypto/sha256"
	"encoding/binary"
	"flag"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/eval/trial"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

const testdata = "../../../testdata"

var (
	update = flag.Bool("update", false, "store the checksums of the present maps")
	render = flag.Bool("render", false, "render the scenes anew")
)

// eachTask loads the scene of each task.
func eachTask(t *testing.T, test func(*testing.T, trial.Task, trial.Sample)) {
	tasks, _ := trial.Select("all")
	for _, kind := range tasks {
		t.Run(kind.Name, func(t *testing.T) {
			folder := filepath.Join(testdata, "scenes", kind.Name)
			if *render {
				must(t, kind.Save(folder, kind.Render(image.Pt(320, 240))(0)))
			}
			scenes, _, err := kind.Find(folder)
			if err != nil || len(scenes) != 1 {
				t.Fatalf("%s holds %d scenes: %v", folder, len(scenes), err)
			}
			sample, err := scenes[0].Load()
			must(t, err)
			test(t, kind, sample)
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func solve(t *testing.T, kind trial.Task, sample trial.Sample, settings task.Settings) *trial.Runner {
	t.Helper()
	runner, err := kind.Open(sample, settings)
	must(t, err)
	t.Cleanup(runner.Close)
	_, err = runner.Run(sample)
	must(t, err)
	return runner
}

// limits are the least and the most that each score may be at the default settings. They leave room
// for a change that pays on real pictures, but not for a broken stage.
var limits = map[string]map[string][2]float64{
	"stereo":  {"bad2": {0, 3.3}, "good": {95, 100}, "wrong": {0, 3}, "phantoms": {0, 0}, "through": {0, 0.1}, "surest": {0, 0.4}},
	"flow":    {"epe": {0, 0.1}, "valid": {95, 100}, "wrong": {0, 0.15}},
	"segment": {"iou": {0.95, 1}, "wrong": {0, 1.5}},
}

func TestAccuracy(t *testing.T) {
	eachTask(t, func(t *testing.T, kind trial.Task, sample trial.Sample) {
		scores, err := solve(t, kind, sample, task.Settings{}).Score(sample)
		must(t, err)
		for name, limit := range limits[kind.Name] {
			i := slices.IndexFunc(scores, func(s trial.Score) bool { return s.Name == name })
			if i < 0 || !(scores[i].Value >= limit[0] && scores[i].Value <= limit[1]) {
				t.Errorf("%s must be %g to %g:\n%v", name, limit[0], limit[1], scores)
			}
		}
	})
}

// TestChecksums fails on any change of a map, such as a stage that was switched off by mistake. It
// runs the portable kernels, to which the tasks' own tests hold the other levels.
func TestChecksums(t *testing.T) {
	eachTask(t, func(t *testing.T, kind trial.Task, sample trial.Sample) {
		if runtime.GOARCH != "amd64" || fusesMultiplyAdd() {
			t.Skip("the checksums are those of amd64 without fused multiplications; floats round otherwise here")
		}
		var got strings.Builder
		for _, settings := range []task.Settings{
			{Preset: task.Fast, Solver: task.Realtime},
			{Preset: task.Balanced, Solver: task.Realtime},
			{Preset: task.Accurate, Solver: task.Realtime},
			{Preset: task.Fast, Solver: task.NesterovDual, Iterations: 10},
		} {
			settings.SIMD = simd.Portable
			runner := solve(t, kind, sample, settings)
			fmt.Fprintf(&got, "%s %s %s\n", checksum(t, runner.Map()), settings.Preset, settings.Solver)
		}
		path := filepath.Join(testdata, "checksums", kind.Name+".txt")
		if *update {
			must(t, os.WriteFile(path, []byte(got.String()), 0o600))
		}
		if want, err := os.ReadFile(path); err != nil || strings.ReplaceAll(string(want), "\r", "") != got.String() {
			t.Errorf("the maps have changed from\n%sto\n%sIf that is intended, run: make checksums", want, &got)
		}
	})
}

func checksum(t *testing.T, m *sink.Map) string {
	sum := sha256.New()
	for _, plane := range []any{m.Disparity, m.U, m.V, m.Confidence, m.Occluded, m.Labels} {
		must(t, binary.Write(sum, binary.LittleEndian, plane))
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// nearOne is a variable, so that the compiler cannot work out its square.
var nearOne = float32(1 + 1.0/8192)

// fusesMultiplyAdd reports whether a*b + c is rounded once, as with GOAMD64=v3.
func fusesMultiplyAdd() bool { return nearOne*nearOne-1 != float32(nearOne*nearOne)-1 }
