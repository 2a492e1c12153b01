package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"image"
	"image/draw"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
)

// rosSettings play or replay side-by-side frames. Replaying changes nothing but the source and its pace.
const rosSettings = `
task: %s
capture: {split: side-by-side, scale: 0.75, flip: vertical, %s}
stereo: {disparities: 16, focal: 128, baseline: 0.12}
flow: {range: 8}
http: {listen: ""}
ros: {%s}
`

// startROSChild goes to a new folder and runs a daemon there on frames that loop. The daemon is
// this test again, in a process that can be killed.
func startROSChild(t *testing.T, task, ros string) (kill func(), log *bufio.Scanner) {
	t.Helper()
	const isChild = "SADDLE_TEST_ROS_CHILD"
	if os.Getenv(isChild) != "" {
		os.Exit(execute(t.Context(), []string{"run", "--config", "live.yaml"}, &console{os.Stdout, os.Stderr}))
	}
	t.Chdir(t.TempDir())
	r := scene.New(scene.Courtyard(), scene.NewCamera(160, 120))
	_ = os.Mkdir("frames", 0o700)
	for frame := range 40 {
		both := image.NewRGBA(image.Rect(0, 0, 320, 120))
		draw.Draw(both, both.Rect, r.Color(nil, scene.Shot{Frame: frame, Noise: 2}), image.Point{}, draw.Src)
		draw.Draw(both, both.Rect, r.Color(nil, scene.Shot{Frame: frame, Noise: 2, Right: true}), image.Pt(-160, 0), draw.Src)
		if err := imagefile.Write(fmt.Sprintf("frames/%02d.jpg", frame), both); err != nil {
			t.Fatal(err)
		}
	}
	_ = os.WriteFile("live.yaml", fmt.Appendf(nil, rosSettings+"max_age: 1m", task, "source: frames, fps: 20, loop: true", ros), 0o600)
	program, _ := os.Executable()
	child := exec.CommandContext(t.Context(), program, "-test.run", "^"+t.Name()+"$")
	child.Env = append(os.Environ(), isChild+"=1")
	pipe, _ := child.StderrPipe()
	if err := child.Start(); err != nil {
		t.Fatal(err)
	}
	kill = sync.OnceFunc(func() { _, _ = child.Process.Kill(), child.Wait() })
	t.Cleanup(kill)
	return kill, bufio.NewScanner(pipe)
}

// payloads gives the data of each topic's messages, from what an independent reader printed.
func payloads(t *testing.T, printed []byte) map[string][]string {
	t.Helper()
	topics := map[string][]string{}
	for lines := json.NewDecoder(bytes.NewReader(printed)); ; {
		var line struct {
			Topic   string
			Message struct{ Data, Ranges string }
		}
		if err := lines.Decode(&line); err == io.EOF {
			return topics
		} else if err != nil {
			t.Fatal(err)
		}
		name := strings.TrimPrefix(line.Topic, "/saddle/")
		topics[name] = append(topics[name], line.Message.Data+line.Message.Ranges)
	}
}

func TestROSRecordingOfAKilledDaemonReplaysToTheSameMaps(t *testing.T) {
	const file, frames = "saddle-00000001.mcap", 6
	for task, c := range map[string]struct {
		topic      string
		frameBytes int64
		lost       int // the first flow map has a frame before the recording
	}{"stereo": {"depth/image_raw", 4, 0}, "flow": {"flow", 9, 1}, "segment": {"labels", 5, 0}} {
		t.Run(task, func(t *testing.T) {
			kill, _ := startROSChild(t, task, "record: {folder: first}")
			for tries := 0; ; tries++ {
				if info, err := os.Stat("first/" + file); err == nil && info.Size() > (frames+2)*c.frameBytes*120*90 {
					break
				} else if time.Sleep(20 * time.Millisecond); tries > 3000 {
					t.Fatal("nothing was recorded")
				}
			}
			kill()
			replay := func(folder string) outcome {
				_ = os.WriteFile("replay.yaml", fmt.Appendf(nil, rosSettings, task, "source: first", "record: {folder: "+folder+"}"), 0o600)
				return saddle(t, "run", "--config", "replay.yaml")
			}
			replay("first").fails(t, exitBadConfig, "would be deleted")
			replay("second").ok(t)
			want := payloads(t, peertest.Run(t, nil, "mcap.js", "stream", "first/"+file))[c.topic]
			got := payloads(t, peertest.Run(t, nil, "mcap.js", "indexed", "second/"+file))[c.topic]
			// After 40 frames the first run loops and starts afresh, which a recording does not show.
			if n := min(len(got), 39); len(want) < frames || len(got) != len(want)-c.lost || !slices.Equal(got[:n], want[c.lost:][:n]) || got[0] == got[1] {
				t.Errorf("%d maps were recorded, and the replay gave %d; they differ, or nothing moves", len(want), len(got))
			}
		})
	}
}

func TestROSDaemonReachesFoxgloveWhileRosbridgeIsDown(t *testing.T) {
	notRosbridge := httptest.NewServer(http.NotFoundHandler())
	defer notRosbridge.Close()
	_, log := startROSChild(t, "stereo", fmt.Sprintf("foxglove: {listen: '127.0.0.1:0'}, rosbridge: {url: 'ws://%v'}", notRosbridge.Listener.Addr()))
	address, complained := "", false
	for (address == "" || !complained) && log.Scan() {
		address += regexp.MustCompile(`ws://127[\d.:]+`).FindString(log.Text())
		complained = complained || strings.Contains(log.Text(), "is rosbridge_websocket running?")
	}
	got := payloads(t, peertest.Run(t, nil, "foxglove.js", address, "foxglove.sdk.v1"))
	if len(got) != 15 || len(got["depth/image"][0]) != 120*90*4*4/3 || got["points"][0] == "" || got["scan"][0] == "" {
		t.Errorf("got the topics %v", slices.Sorted(maps.Keys(got)))
	}
}
