package main

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/simd"
)

func TestDemoOfEveryTaskIsAccurateAndLeavesAPicture(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, limit := range map[string]struct {
		score string
		most  float64
	}{"stereo": {"bad2", 8}, "flow": {"epe", 1}, "segment": {"wrong", 15}} {
		var got struct{ Scores map[string]float64 }
		saddle(t, "demo", "--task", name, "--size", "320x240", "--frames", "2", "-o", name+".png", "--json").json(t, &got)
		if value := got.Scores[limit.score]; !(value > 0 && value < limit.most) {
			t.Errorf("%s scored %v", name, got.Scores)
		}
		if picture, err := imagefile.Read(name + ".png"); err != nil || picture.Bounds().Dx() < 3*320 {
			t.Errorf("%s left no picture of three panels: %v", name, err)
		}
	}
	text := saddle(t, "demo", "--size", "64x48", "--solver", "nesterov-dual").ok(t).out
	for _, want := range []string{"frame time", "bad2", "lower bound", "a priori bound", "saddle-demo.png"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %s", want, text)
		}
	}
	for flags, want := range map[string]string{"--task all": "one task", "--task depth": "stereo", "--size 640": "640x480", "--frames 0": "--frames", "-o a.gif": ".png"} {
		saddle(t, strings.Fields("demo "+flags)...).fails(t, 2, want)
	}
}

func TestEvalScoresAsNumPyDoes(t *testing.T) {
	renderStereoScene(t)
	// A range too short for the scene shows that it is read, here as Windows saves it.
	meta, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff{\"max_disparity\": 12}\r\n")))
	if err := os.WriteFile("meta.json", meta, 0o600); err != nil {
		t.Fatal(err)
	}
	stereoOf(t, "--disparities", "12", "-o", "marked.npy").ok(t)
	stereoOf(t, "--disparities", "12", "-o", "dense.npy", "--dense").ok(t)
	peertest.Python(t, ".", "import json\nscores = json.loads('''"+saddle(t, "eval", ".", "--json").ok(t).out+`''')["tasks"][0]["mean"]
dense, marked = (abs(np.load(name) - cv2.imread("disp.pfm", -1)) for name in ("dense.npy", "marked.npy"))
valid = np.isfinite(marked)
expected = {"bad2": dense > 2, "bad1": dense > 1, "valid": valid, "wrong": marked[valid] > 2}
np.testing.assert_allclose([scores[name] for name in expected], [100 * e.mean() for e in expected.values()])
`)
}

func TestEvalFindsScenesAndNamesWhatIsWrong(t *testing.T) {
	renderStereoScene(t)
	for from, to := range map[string]string{"left.png": "im0.png", "right.png": "im1.png", "disp.pfm": "disp0GT.pfm"} {
		if os.MkdirAll("all/training/Yard", 0o700) != nil || os.Rename(from, filepath.Join("all/training/Yard", to)) != nil {
			t.Fatal("cannot move the scene")
		}
	}
	if os.Mkdir("all/half", 0o700) != nil || os.WriteFile("all/half/left.png", nil, 0o600) != nil {
		t.Fatal("cannot write half a scene")
	}
	if run := saddle(t, "eval", "all").ok(t); !strings.Contains(run.out, "\nYard ") || !strings.Contains(run.out, "\nmean ") || !strings.Contains(run.log, "half has no right") {
		t.Errorf("got %+v", run)
	}
	saddle(t, "eval", "all", "--task", "flow").fails(t, 1, "holds no scene")
	saddle(t, "eval", "none").fails(t, 1, "none")
	for meta, want := range map[string]string{"{": "meta.json", `{"max_disparity": 9000}`: "Yard"} {
		_ = os.WriteFile("all/training/Yard/meta.json", []byte(meta), 0o600)
		saddle(t, "eval", "all").fails(t, 1, want)
	}
}

func TestBenchTimesEveryStageOnEveryInstructionSet(t *testing.T) {
	var got struct {
		Tasks []struct {
			Task string
			Runs []struct {
				Stages []benchStage
				Scores map[string]float64
			}
		}
	}
	saddle(t, "bench", "--size", "96x64", "--time", "0s", "--threads", "2", "--json").json(t, &got)
	if len(got.Tasks) != 3 {
		t.Fatalf("got %+v", got)
	}
	for _, task := range got.Tasks {
		if len(task.Runs) != len(simd.Available()) || len(task.Runs[0].Stages) < 2 || len(task.Runs[0].Scores) < 2 {
			t.Errorf("got %+v", task)
		}
	}
	text := saddle(t, "bench", "--task", "stereo", "--size", "96x64", "--time", "0s").ok(t).out
	for _, want := range []string{"CPU", "portable", got.Tasks[0].Runs[0].Stages[0].Name, "frames a second", "bad2"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in %s", want, text)
		}
	}
	saddle(t, "bench", "--time", "2h").fails(t, 2, "--time")
}
