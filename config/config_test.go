package config

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/task"
)

func TestReferenceIsTheDefaults(t *testing.T) {
	d := decoder{lines: map[string]int{}}
	root, err := d.document(Reference())
	if err != nil {
		t.Fatal(err)
	}
	// From zero, so that the file must spell every value. Obstacles supplies the fields without a key.
	var got Config
	want := Default()
	got.ROS.Above, got.ROS.Below, got.MAVLink.Above, got.MAVLink.Below = want.ROS.Above, want.ROS.Below, want.MAVLink.Above, want.MAVLink.Below
	d.decode(root, reflect.ValueOf(&got).Elem(), "")
	if d.mistakes != nil || !reflect.DeepEqual(got, want) || got.Check() != nil {
		t.Errorf("the reference gives\n%+v\nnot\n%+v\n%v %v", got, want, d.mistakes, got.Check())
	}
	for _, k := range orderedKeys {
		section, name := split(k.path)
		if d.lines[k.path] == 0 && (section != "zones" || !strings.Contains(Reference(), " "+name+": ")) {
			t.Errorf("the reference lacks %s", k.path)
		}
	}
}

func TestMistakesNameTheirLineAndFix(t *testing.T) {
	for text, want := range map[string]string{
		"task: flow\ncapture:\n  sorce: 0":       `line 3: unknown key "capture.sorce"; did you mean capture.source?`,
		"budget: 33ms":                           `line 1: unknown key "budget"; did you mean plan.budget?`,
		"stereo:\n  disparity: 64":               "did you mean stereo.disparities?",
		"flow:\n  zzz: 1":                        "flow has range, dense",
		"capture.source: 0":                      "a line of its own",
		"capture: /dev/video0":                   `line 1: capture must hold keys`,
		"- task":                                 "the file must hold keys",
		"plan:\n  budget: 33":                    "line 2: plan.budget: give a time with its unit",
		"plan:\n  iterations: 1.5":               "line 2: plan.iterations: give a whole number",
		"stereo:\n  baseline: 0,12":              "line 2: stereo.baseline: give a number",
		"stereo:\n  focal: nan":                  "give a number",
		"stereo:\n  focal: 700\n  baseline: 120": "line 3: stereo: baseline is 120; give the distance between the lenses in metres",
		"stereo: {min_confidence: 256}":          "off the scale",
		"stereo: {min_confidence: 0.3}\nmavlink: {address: 'udp://127.0.0.1:1'}": "raise stereo.min_confidence",
		"stereo:\n  dense: maybe":                                      "give true or false",
		"task: flow\nTask: stereo":                                     "line 2: task is set on line 1 already",
		"\ntask: depth":                                                "line 2: task: choose stereo",
		"version: 2\nnovelty: 1":                                       "line 1: version: this Saddle reads version 1, not 2",
		"capture:\n  fps: 5\n  split: lr":                              `line 3: capture: unknown split "lr"`,
		"capture:\n\tsource: 0":                                        "line 2: found character",
		"task: flow\n---\ntask: stereo":                                "a second document",
		"# nothing\n":                                                  "has no settings",
		"http:\n  listen: 0.0.0.0:8642":                                "line 2: http: 0.0.0.0:8642 can be reached from other machines, so it needs a token",
		"plan: {accuracy: 1, iterations: 3}":                           "give one of the two",
		"plan: {fps: 30, budget: 1s}":                                  "too long for 30 fps",
		"compute:\n  simd: sse":                                        "line 2: compute.simd",
		"task: flow\nsave: {files: depth.png}":                         "flow has no file",
		"task: flow\ngpio: {obstacle: GPIO4}":                          "needs depth in metres",
		"segment:\n  colors:\n  - #ff0000":                             "put quotes around",
		"segment: {classes: 3, model: model.json}":                     "only one of",
		"stereo: {dense: on}\nmavlink: {address: 'udp://127.0.0.1:1'}": "line 2: mavlink: address would report guessed depth as free space",
	} {
		if _, err := parse("my.yaml", text); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "my.yaml") {
			t.Errorf("%q gave %v; want %s", text, err, want)
		}
	}
}

func TestEveryMistakeIsListed(t *testing.T) {
	_, err := parse("my.yaml", "tusk: flow\nplan: {fps: fast}\nhttp: {lisen: x}")
	if err == nil || strings.Count(err.Error(), "my.yaml, line") != 3 {
		t.Errorf("got %v; want three mistakes", err)
	}
}

func TestMistakesDoNotQuotePasswords(t *testing.T) {
	const address = "rtsp://me:hunter2@camera/"
	for _, text := range []string{
		"capture: " + address, "capture: {fps: '" + address + "'}", "capture:\n  source " + address + ": x",
		"capture:\n  source:" + address + ": x", "task: " + address, "capture: {source: '" + address + "', right: '" + address + "'}",
	} {
		if _, err := parse("my.yaml", text); err == nil || strings.Contains(err.Error(), "hunter") {
			t.Errorf("%q gave %v", text, err)
		}
	}
}

func TestFilesAsPeopleTypeThem(t *testing.T) {
	t.Setenv("HOME", "/home/me")
	want := Default()
	want.Capture.Source, want.Capture.Split, want.Capture.Swap = "0", "side-by-side", true
	want.Plan.Budget, want.Stereo.Disparities, want.Compute.SIMD, want.Compute.WarmStart = 33*time.Millisecond, 80, simd.Portable, false
	want.Calib.Files = []string{"/home/me/rig.yaml"}
	text := "---\r\nTask: Stereo \r\nCAPTURE:\r\n\u00a0\u00a0source: 0\r\n  split: Side_By_Side\r\n  swap: Yes\r\nplan: {budget: 33 ms}\r\nflow:\r\n" +
		"stereo: {disparities: 080}\r\ncompute: {simd: Portable, warm-start: off}\r\ncalib: {files: ~/rig.yaml}\r\n---\r\n"
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, data := range [][]byte{[]byte(text), []byte("\ufeff" + text), wide} {
		path := filepath.Join(t.TempDir(), "saddle.yaml")
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := Load(path); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v", got, err)
		}
	}
}

func TestAnAccuracyChoosesASolverWithABound(t *testing.T) {
	c := Default()
	if c.Plan.Accuracy = 0.1; c.Settings().Solver != task.NesterovDual {
		t.Errorf("got %q", c.Settings().Solver)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{Reference(), "a: &a [*a]", "capture: &c {source: *c}", "ros: &r {record: *r}", "? [a]\n: b", "calib: {files: [[]]}"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if c, err := parse("my.yaml", text); err == nil && c.Check() != nil {
			t.Errorf("accepted settings that fail their check: %v", c.Check())
		} else if err != nil && !strings.HasPrefix(err.Error(), "my.yaml") {
			t.Errorf("the error does not name the file: %v", err)
		}
	})
}
