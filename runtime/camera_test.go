package runtime

import (
	"bytes"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/internal/testkit/workertest"
	"github.com/saddle-vision/saddle/sink"
)

func colorPair() capture.Picture {
	r := scene.New(scene.Courtyard(), scene.NewCamera(width, height))
	return capture.Picture{Image: r.Color(nil, scene.Shot{}), Right: r.Color(nil, scene.Shot{Right: true})}
}

// rigFile has distortion, and its second camera so many metres to the right.
func rigFile(t *testing.T, baseline string) string {
	path := filepath.Join(t.TempDir(), "rig.json")
	text := strings.NewReplacer("K", "[[128,0,80],[0,128,60],[0,0,1]]", "L", "[-0.1,0,0,0,0]", "B", baseline).Replace(
		`{"image_width": 160, "image_height": 120, "M1": K, "M2": K, "D1": L, "D2": L, "R": [[1,0,0],[0,1,0],[0,0,1]], "T": [B,0,0]}`)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestColorIsAlignedAndLastsWhileItIsWanted(t *testing.T) {
	pair := colorPair()
	for baseline, pair := range map[string]capture.Picture{"-0.12": pair, "0.12": {Image: pair.Right, Right: pair.Image}} {
		c := small()
		c.Calib.Files, c.Capture.Freeze = []string{rigFile(t, baseline)}, -1
		synctest.Test(t, func(t *testing.T) {
			r := launch(t, c, new(camera).show(pair).source(time.Second))
			first := r.next()
			if first.WantColor(); len(first.Color.Pix) > 0 {
				t.Error("there is colour that nobody asked for")
			}
			time.Sleep(2 * time.Second)
			m := r.next()
			if len(m.Color.Pix) == 0 {
				t.Fatal("no colour came")
			}
			for i, grey := range imagefile.ToGray(m.Color.Image())[0].Pix {
				if want := m.Views[0].Pix[i]; max(grey, want)-min(grey, want) > 2 {
					t.Fatalf("T = %s: pixel %d is as bright as %d in colour, and %d in the left view", baseline, i, grey, want)
				}
			}
			if time.Sleep(10 * time.Second); len(r.next().Color.Pix) > 0 {
				t.Error("the colour outlasts the wish for it")
			}
		})
	}
}

func TestAFilesFirstCloudIsInColor(t *testing.T) {
	c := small()
	c.Stereo.Focal, c.Stereo.Baseline, c.Save.Folder, c.Save.Files = 128, 0.12, t.TempDir(), []string{"cloud.ply"}
	d, err := Host{Sources: []capture.Source{file(colorPair())}}.Start(t.Context(), c)
	if err != nil || d.Wait() != nil {
		t.Fatal(err)
	}
	paths, _ := filepath.Glob(c.Save.Folder + "/*.ply")
	cloud, _ := os.ReadFile(paths[0])
	_, points, _ := bytes.Cut(cloud, []byte("end_header\n"))
	for ; len(points) >= 15; points = points[15:] {
		if points[12] != points[14] {
			return
		}
	}
	t.Error("every point is grey")
}

func TestFramesBeyondTheRateAreSkippedUnseen(t *testing.T) {
	c := small()
	c.Plan.FPS, c.Plan.Iterations, c.Capture.Freeze = 5, 2, -1
	synctest.Test(t, func(t *testing.T) {
		r := launch(t, c, new(camera).show(wall(2)).source(30*time.Millisecond))
		time.Sleep(4 * time.Second)
		r.mu.Lock()
		defer r.mu.Unlock()
		if maps, taken := r.state.Frames, r.state.camera().Frames; maps < 19 || maps > 21 || taken > maps+1 {
			t.Errorf("%d frames were prepared for %d maps", taken, maps)
		}
	})
}

func TestFlowOfALoopedVideoHasItsIntervalAndOneWorker(t *testing.T) {
	c, folder := small(), t.TempDir()
	peertest.Python(t, folder, `
video = cv2.VideoWriter("a.mkv", cv2.VideoWriter_fourcc(*"FFV1"), 30000 / 1001, (64, 48))
for frame in np.random.default_rng(1).integers(0, 256, (4, 48, 64, 3), np.uint8):
    video.write(frame)
video.release()
`)
	script := "#!/bin/sh\necho >>" + folder + "/starts\nexec " + workertest.Path(t) + ` "$@"`
	c.Task, c.Capture.Source, c.Capture.Loop, c.Capture.Worker = "flow", folder+"/a.mkv", true, folder+"/worker"
	if err := os.WriteFile(c.Capture.Worker, []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	maps := 0
	launch(t, c).watch(func(m *sink.Map) bool {
		if (m.Interval - time.Second*1001/30000).Abs() > 10*time.Microsecond {
			t.Errorf("the interval is %v", m.Interval)
		}
		maps++
		return maps < 10
	})
	if starts, _ := os.ReadFile(folder + "/starts"); len(starts) != 1 {
		t.Errorf("%d workers played three laps", len(starts))
	}
}

func TestExposureIsRefusedWhereItWouldDoNothing(t *testing.T) {
	c := small()
	c.Task, c.Capture.Source, c.Capture.Loop, c.Capture.FPS = "flow", filepath.Join(t.TempDir(), "a.png"), true, 10
	if err := imagefile.Write(c.Capture.Source, image.NewGray(image.Rect(0, 0, 32, 32))); err != nil {
		t.Fatal(err)
	}
	r := launch(t, c)
	if c.Capture.Exposure = time.Millisecond; !strings.Contains(fmt.Sprint(r.change(c)), "only on a V4L2 camera") || r.Status().Camera.Adjustable {
		t.Error("a file took an exposure")
	}
}
