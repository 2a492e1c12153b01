package runtime

import (
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func median(values []float32) float64 {
	known := slices.DeleteFunc(slices.Clone(values), func(v float32) bool { return math.IsNaN(float64(v)) })
	if slices.Sort(known); len(known) < len(values)/2 {
		return math.NaN()
	}
	return float64(known[len(known)/2])
}

func near(got, want, share float64) bool { return math.Abs(got-want) <= share*math.Abs(want) }

func TestEachTaskRunsWithEachSolverUnderABudget(t *testing.T) {
	moving := scene.Scene{Objects: []scene.Object{{Shape: scene.Wall(2)}}, Path: func(frame float64) scene.Vec { return scene.Vec{X: frame * 0.03} }}
	pictures := []capture.Picture{pairOf(moving, width, height, 0), pairOf(moving, width, height, 1)}
	for _, kind := range []string{"stereo", "flow", "segment"} {
		for _, solver := range []task.Solver{task.Realtime, task.NesterovDual, task.Nesterov} {
			t.Run(fmt.Sprint(kind, "/", solver), func(t *testing.T) {
				c := small()
				c.Task, c.Compute.Solver, c.Plan.Budget = kind, solver, time.Minute
				c.Segment.Classes, c.Compute.Threads = 4, 2
				r := launch(t, c, new(camera).show(pictures...).source(brisk))
				var m *sink.Map
				r.watch(func(next *sink.Map) bool {
					m = next.Retain()
					return kind == "flow" && math.Abs(median(m.U)) < 0.5 // every other frame was dropped
				})
				if s := m.Stats; r.logged(fmt.Sprintf("iterations  %d: more would not", s.Iterations)) != 1 || s.LowerBound > s.Energy+1e-3*math.Abs(s.Energy) ||
					solver != task.Realtime && math.IsInf(s.APrioriBound, 0) {
					t.Errorf("got %+v", s)
				}
				switch motion := 0.03 / 2 * scene.NewCamera(width, height).Focal; {
				case kind == "stereo" && !near(median(m.Depth), 2, 0.03):
					t.Errorf("the wall is %g m away", median(m.Depth))
				case kind == "flow" && (!near(math.Abs(median(m.U)), motion, 0.1) || m.Interval <= 0):
					t.Errorf("the wall moves by %g px in %v, not %g", median(m.U), m.Interval, motion)
				case kind == "segment" && (len(m.Classes) != 4 || len(m.Labels) != width*height || slices.Min(m.Labels) < 1):
					t.Errorf("got %d labels of %v", len(m.Labels), m.Classes)
				}
			})
		}
	}
}

func TestFocalLengthIsScaledWithThePictures(t *testing.T) {
	c, rig := small(), scene.NewCamera(2*width, 2*height)
	c.Capture.Scale, c.Stereo.Focal, c.Stereo.Baseline = 0.5, rig.Focal, rig.Baseline
	picture := pairOf(scene.Scene{Objects: []scene.Object{{Shape: scene.Wall(2)}}}, rig.Width, rig.Height, 0)
	if m := launch(t, c, new(camera).show(picture).source(brisk)).next(); m.Width != width || !near(median(m.Depth), 2, 0.03) {
		t.Errorf("a map %d wide has the wall at %g m", m.Width, median(m.Depth))
	}
}

func saved(t *testing.T, folder, ending string) (contents []string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folder, "*"+ending))
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		contents = append(contents, string(data))
	}
	return contents
}

func TestFileDropsNothingAndItsRecordingGivesTheSameMaps(t *testing.T) {
	const frames = 3 * diskQueue
	var pictures []capture.Picture
	for frame := range frames {
		pictures = append(pictures, pairOf(scene.Courtyard(), 96, 64, frame))
	}
	c := small()
	c.Stereo.Focal, c.Stereo.Baseline = 100, 0.1
	c.Save.Folder, c.Save.Files, c.ROS.Record.Folder = t.TempDir(), []string{"depth.pfm", "preview.png"}, t.TempDir()
	if err := launch(t, c, file(pictures...)).Wait(); err != nil {
		t.Fatal(err)
	}
	first := saved(t, c.Save.Folder, "depth.pfm")
	c.Capture.Source, c.ROS.Record.Folder, c.Save.Folder = c.ROS.Record.Folder, "", t.TempDir()
	if err := launch(t, c).Wait(); err != nil {
		t.Fatal(err)
	}
	if again := saved(t, c.Save.Folder, "depth.pfm"); len(first) != frames || first[0] == first[1] || !slices.Equal(first, again) {
		t.Errorf("%d maps were saved and %d replayed, or they differ", len(first), len(again))
	}
}

func TestFailingDiskStopsNoCameraButFailsAFile(t *testing.T) {
	c, obstacle := small(), filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(obstacle, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	c.Save.Folder = filepath.Join(obstacle, "maps")
	if err := launch(t, c, file(wall(2))).Wait(); err == nil || !strings.Contains(err.Error(), "save failed") {
		t.Errorf("a file whose maps were lost ended with %v", err)
	}
	r := launch(t, c)
	eventually(t, "errors", func() bool { return r.Status().Outputs[0].Errors > 5 })
	if !r.Status().Healthy || r.logged("save: ") != 1 {
		t.Errorf("got %+v", r.Status())
	}
	os.Remove(obstacle)
	eventually(t, "saving", func() bool { return r.logged("save: working again") == 1 })
}

func TestCameraFaultsAreReportedAndSurvived(t *testing.T) {
	c, cam := small(), new(camera)
	c.MaxAge = 2 * time.Second
	r := launch(t, c, cam.source(brisk))
	unplugged := func() bool {
		s := r.Status()
		return !s.Healthy && s.Map == nil && strings.Contains(s.Problem, "unplugged")
	}
	eventually(t, "the fault at boot", unplugged)
	cam.show(wall(2))
	eventually(t, "health", func() bool { return r.Status().Healthy })
	cam.show()
	eventually(t, "the map to go stale", unplugged)
	cam.show(pairOf(scene.Courtyard(), 96, 64, 0))
	if m := r.next(); m.Width != 96 || r.logged("plan: task") != 2 || r.Status().Camera.Reopens < 2 {
		t.Errorf("the map is %d wide; %+v", m.Width, r.Status())
	}
}

func TestSceneCutLeavesNoTrace(t *testing.T) {
	cam := new(camera).show(wall(1.2))
	r := launch(t, small(), cam.source(brisk))
	r.next()
	cam.show(wall(3))
	m := r.next()
	right := slices.DeleteFunc(slices.Clone(m.Depth), func(z float32) bool { return !near(float64(z), 3, 0.1) })
	if len(right) < len(m.Depth)*8/10 {
		t.Errorf("%d of %d pixels are right after the cut", len(right), len(m.Depth))
	}
}

func TestPasswordsStayOutOfLogAndStatus(t *testing.T) {
	c := small()
	c.Task, c.Capture.Source, c.Capture.Format = "flow", "exec:false --password hunter2", "grey"
	r := launch(t, c)
	eventually(t, "the fault", func() bool { return r.logged("camera: failed") > 0 })
	if status := fmt.Sprint(r.Status()); r.logged("hunter2") > 0 || strings.Contains(status, "hunter2") {
		t.Error(status)
	}
}

func TestSettingsThatCannotStart(t *testing.T) {
	for want, spoil := range map[string]func(*config.Config){
		"two eyes":    func(c *config.Config) { c.Capture.Source = t.TempDir() },
		"absent.mp4":  func(c *config.Config) { c.Task, c.Capture.Source = "flow", "absent.mp4" },
		"absent.yaml": func(c *config.Config) { c.Calib.Files = []string{"absent.yaml"} },
		"absent.json": func(c *config.Config) { c.Task, c.Segment.Model = "segment", "absent.json" },
		"absent.txt":  func(c *config.Config) { c.HTTP.Listen, c.HTTP.TokenFile = "127.0.0.1:0", "absent.txt" },
		"no a priori": func(c *config.Config) { c.Plan.Accuracy, c.Compute.Solver = 0.1, task.Realtime },
	} {
		c := small()
		spoil(&c)
		d, err := Start(t.Context(), c, new(running))
		if d != nil {
			t.Cleanup(func() { _ = d.Wait() })
		}
		for _, err := range []error{err, Check(c)} {
			if !errors.As(err, &ConfigError{}) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v; want a ConfigError about %s", err, want)
			}
		}
	}
}

func TestFlappingFaultIsSummarised(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log running
		j := newJournal(&log)
		for second := range 3600 {
			j.say("camera", "fault\x1b %d", second)
			time.Sleep(time.Second)
		}
		j.say("plan", "unaffected")
		time.Sleep(lineInterval)
		j.catchUp()
		if lines := log.logged("\n"); lines > burst+62 || log.logged("camera: fault  3599 (messages left out") != 1 || log.logged("unaffected") != 1 {
			t.Errorf("%d lines in an hour:\n%s", lines, &log.text)
		}
	})
}

func TestComputingAMapDoesNotAllocate(t *testing.T) {
	frame := sampleFrame(image.Pt(width, height))
	for _, kind := range []string{"stereo", "flow", "segment"} {
		c := small()
		c.Task = kind
		s, err := newSetup(c)
		if err != nil {
			t.Fatal(err)
		}
		e, err := newEngine(t.Context(), s.recipe, frame, func() {})
		if err != nil {
			t.Fatal(err)
		}
		allocations := testing.AllocsPerRun(20, func() {
			if m, err := e.Compute(frame); err != nil {
				t.Error(err)
			} else if m != nil {
				m.Release()
			}
		})
		if e.Close(); allocations > 0 {
			t.Errorf("%s makes %v allocations a map", kind, allocations)
		}
	}
}

func TestAFileThatGivesNoMapIsAFailure(t *testing.T) {
	c := small()
	c.Task = "flow"
	if err := launch(t, c, file(capture.Picture{Image: wall(2).Image})).Wait(); err == nil || !strings.Contains(err.Error(), "flow two") {
		t.Errorf("got %v", err)
	}
}
