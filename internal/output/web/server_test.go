package web

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"math"
	"mime"
	"mime/multipart"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/export"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

const width, height = 320, 240

// testMap has two halves that differ, and an unknown top row.
func testMap(kind sink.Task) *sink.Map {
	m := &sink.Map{
		Task: kind, Width: width, Height: height, Captured: time.Now(), Expires: time.Now().Add(time.Hour), Compute: 12 * time.Millisecond,
		Stats: task.Stats{Iterations: 24, SIMD: simd.Portable, Energy: 1000, LowerBound: 950, APrioriBound: math.Inf(1)},
	}
	halves := func(left, right, unknown float32) []float32 {
		row := slices.Concat(slices.Repeat([]float32{left}, width/2), slices.Repeat([]float32{right}, width/2))
		return slices.Concat(slices.Repeat([]float32{unknown}, width), slices.Repeat(row, height-1))
	}
	nan, view := float32(math.NaN()), sink.View{Width: width, Height: height, Channels: 1, Pix: slices.Repeat([]uint8{60, 90, 120, 255}, width*height/4)}
	switch kind {
	case sink.Stereo:
		m.Disparity, m.Depth, m.Confidence = halves(10, 40, float32(math.Inf(1))), halves(5, 1.25, nan), view.Pix
		m.Camera, m.Views[1] = &sink.Camera{Focal: 500, Baseline: 0.1, Cx: 159.5, Cy: 119.5}, view
	case sink.Flow:
		m.U, m.V, m.Confidence = halves(-2, 3, nan), halves(0, 1.5, nan), view.Pix
	case sink.Segment:
		for _, class := range halves(1, 2, 1) {
			m.Labels = append(m.Labels, uint8(class))
		}
		m.Classes = []sink.Class{{Number: 1, Name: "floor"}, {Number: 2, Name: "<b>Tür</b>"}}
		view.Channels, view.Pix = 4, slices.Repeat(view.Pix, 4)
	}
	m.Views[0] = view
	return m
}

// stage is a server that is given one map again and again.
type stage struct {
	*Server
	url string

	mu    sync.Mutex
	shown *sink.Map
	count uint64
}

func newStage(t *testing.T, token string, m *sink.Map) *stage {
	t.Helper()
	s := &stage{}
	var err error
	if s.Server, err = Open(config.HTTP{Listen: "127.0.0.1:0", Token: token, MaxClients: 8}, s.describe); err != nil {
		t.Fatal(err)
	}
	s.url = "http://" + s.Addr().String()
	s.show(m)
	var feeding sync.WaitGroup
	feeding.Go(func() {
		for ; t.Context().Err() == nil; time.Sleep(10 * time.Millisecond) {
			s.show(nil)
		}
	})
	t.Cleanup(func() { feeding.Wait(); _ = s.Close() })
	return s
}

// show writes a map, or the last one again, under the next number.
func (s *stage) show(m *sink.Map) {
	s.mu.Lock()
	defer s.mu.Unlock()
	m = cmp.Or(m, s.shown)
	s.shown = &sink.Map{
		Task: m.Task, Width: m.Width, Height: m.Height, Sequence: s.count, Captured: time.Now(), Expires: m.Expires, Compute: m.Compute, Stats: m.Stats,
		Disparity: m.Disparity, Depth: m.Depth, U: m.U, V: m.V, Confidence: m.Confidence, Labels: m.Labels, Classes: m.Classes,
		Views: m.Views, Raw: m.Views, Camera: m.Camera,
	}
	s.count++
	_ = s.Write(context.Background(), s.shown)
}

func (s *stage) describe() sink.Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	status := sink.Status{Task: s.shown.Task, Frames: 7, BudgetMS: 33, NearestM: 1.25, RowErrorPx: sink.Number(math.NaN()), Outputs: []sink.OutputStatus{{Name: "save", Errors: 2}}}
	status.Compute.Add(s.shown.Compute)
	if s.shown.Stale() {
		status.Problem, status.Camera.State = "camera absent: plug it in", "absent"
	} else {
		status.Healthy, status.Map, status.Camera.State = true, new(s.shown.Info()), "running"
	}
	return status
}

func staleMap() *sink.Map {
	m := testMap(sink.Stereo)
	m.Expires = time.Now().Add(-time.Second)
	return m
}

func (s *stage) get(t *testing.T, path string, want int) (string, http.Header) {
	t.Helper()
	response, err := http.Get(s.url + path)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != want {
		t.Fatalf("%s: status %d, %.200q, %v; want %d", path, response.StatusCode, body, err, want)
	}
	return string(body), response.Header
}

func TestLatestMapComesInEachFormat(t *testing.T) {
	for _, kind := range []sink.Task{sink.Stereo, sink.Flow, sink.Segment} {
		m := testMap(kind)
		s := newStage(t, "", m)
		var names []string
		if list, _ := s.get(t, "/latest/", 200); json.Unmarshal([]byte(list), &names) != nil || len(names) < 5 {
			t.Fatalf("%s lists %s", kind, list)
		}
		for _, name := range names {
			var want strings.Builder
			var info sink.Info
			got, header := s.get(t, "/latest/"+name, 200)
			if err := export.Write(&want, m, name); err != nil || got != want.String() && name != "meta.json" {
				t.Errorf("%s of %s differs from the file: %v", name, kind, err)
			}
			if err := json.Unmarshal([]byte(header.Get("Saddle-Map")), &info); err != nil || info.Iterations != 24 || info.LowerBound != 950 {
				t.Errorf("%s came with %+v, %v", name, info, err)
			}
		}
		s.get(t, "/latest/other.png", 404)
	}
}

func TestStaleMapsAreNotServed(t *testing.T) {
	s := newStage(t, "", staleMap())
	for _, path := range []string{"/latest/depth.npy", "/health"} {
		if why, _ := s.get(t, path, 503); !strings.Contains(why, "plug it in") {
			t.Errorf("%s says %q", path, why)
		}
	}
	fresh := testMap(sink.Flow)
	time.AfterFunc(50*time.Millisecond, func() { s.show(fresh) })
	if body, _ := s.get(t, "/stream?limit=1", 200); !strings.Contains(body[:100], `"task":"flow"`) {
		t.Errorf("the stream begins %.100s", body)
	}
	s.get(t, "/health", 200)
}

func TestStreamSendsTheChosenPlanes(t *testing.T) {
	s := newStage(t, "", testMap(sink.Stereo))
	body, _ := s.get(t, "/stream?limit=2&step=7&planes=depth,camera", 200)
	stream := bufio.NewReader(strings.NewReader(body))
	for range 2 {
		var head record
		line, _ := stream.ReadBytes('\n')
		if err := json.Unmarshal(line, &head); err != nil || fmt.Sprint(head.Planes) != "[{depth <f4 [35 46] 6440} {camera |u1 [35 46] 1610}]" {
			t.Fatalf("got %s, %v", line, err)
		}
		var planes struct {
			Depth  [35][46]float32
			Camera [35][46]uint8
		}
		if err := binary.Read(stream, binary.LittleEndian, &planes); err != nil || planes.Depth[1][22] != 5 || planes.Depth[1][23] != 1.25 || planes.Camera[0][1] != 255 {
			t.Errorf("the second row is %v: %v", planes.Depth[1], err)
		}
	}
	if stream.Buffered() > 0 {
		t.Error("the stream goes on past its limit")
	}
	for _, query := range []string{"planes=height", "step=0", "limit=-1", "colour=1"} {
		s.get(t, "/stream?"+query, 400)
	}
}

func TestStalledClientHoldsNobodyUp(t *testing.T) {
	s := newStage(t, "", testMap(sink.Stereo))
	conn, err := net.Dial("tcp", s.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprint(conn, "GET /stream HTTP/1.1\r\nHost: localhost\r\n\r\n")
	for begin := time.Now(); s.Dropped() < 20; time.Sleep(time.Millisecond) {
		if time.Since(begin) > time.Minute {
			t.Fatal("no maps are dropped")
		}
	}
	s.get(t, "/stream?limit=3", 200)
}

func TestPythonClientHasTheNewestMapWhenSlow(t *testing.T) {
	s := newStage(t, "0123456789+abcdef", testMap(sink.Stereo))
	peertest.Python(t, "../../../docs", fmt.Sprintf(`
import json, subprocess, sys, time, urllib.request
sys.dont_write_bytecode = True
import client
url, token, newest = "%s", "token=0123456789+abcdef", 0
for info, planes in client.newest_maps(f"{url}/stream?planes=depth&step=8&limit=4&{token}"):
    assert info["sequence"] >= newest and planes["depth"][15, 20] == 1.25, (info, newest)
    time.sleep(0.1)
    newest = json.load(urllib.request.urlopen(f"{url}/latest/meta.json?{token}"))["sequence"]
run = lambda query: subprocess.run([sys.executable, "client.py", f"{url}/stream?{query}&{token}"], capture_output=True, text=True)
assert run("planes=depth&limit=2").stdout.count(" 1.25\n") == 2
assert "has no plane labels" in run("planes=labels").stderr
`, s.url))
}

func TestStreamSaysWhyItHasNoPlanes(t *testing.T) {
	m := testMap(sink.Stereo)
	m.Camera, m.Depth = nil, nil
	s := newStage(t, "", m)
	for planes, want := range map[string]string{"depth": "needs metres", "depth,camera": "needs metres", "u,v": "choose from disparity,confidence"} {
		if why, _ := s.get(t, "/stream?planes="+planes, 404); !strings.Contains(why, want) {
			t.Errorf("%s: %q", planes, why)
		}
	}
	s.get(t, "/stream?limit=1&planes=depth,disparity,labels", 200)
	s.get(t, "/stream?limit=1", 200)
}

func TestFullStreamsLeaveRoomForProbes(t *testing.T) {
	s := newStage(t, "", testMap(sink.Stereo))
	for range 8 {
		response, err := http.Get(s.url + "/stream?step=64")
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
	}
	s.get(t, "/stream", 429)
	for _, path := range []string{"/health", "/metrics", "/status"} {
		s.get(t, path, 200)
	}
}

func TestHeldMapOutlastsNewerOnes(t *testing.T) {
	s := newStage(t, "", testMap(sink.Stereo))
	var head record
	if body, _ := s.get(t, "/stream?limit=1&hold=1", 200); json.NewDecoder(strings.NewReader(body)).Decode(&head) != nil {
		t.Fatalf("the stream begins %.100s", body)
	}
	s.show(testMap(sink.Flow))
	held := fmt.Sprintf("/held/%d/depth.npy", head.Sequence)
	s.get(t, held, 200)
	s.get(t, fmt.Sprint("/stream?hold=1&limit=", mostHeld), 200)
	s.get(t, held, 404)
}

func TestMJPEGShowsMapsAndCrossesOutStaleOnes(t *testing.T) {
	s := newStage(t, "", testMap(sink.Stereo))
	response, err := http.Get(s.url + "/camera.mjpg?fps=60")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	_, parameters, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
	parts := multipart.NewReader(response.Body, parameters["boundary"])
	lit := func() bool {
		part, err := parts.NextPart()
		if err != nil {
			t.Fatal(err)
		}
		picture, err := jpeg.Decode(part)
		if err != nil || picture.Bounds().Dx() != width {
			t.Fatal("no picture of the map's size: ", err)
		}
		return picture.(*image.Gray).GrayAt(width/2+3, 20).Y > 128
	}
	if !lit() {
		t.Error("the first picture is dark")
	}
	s.show(staleMap())
	for begin := time.Now(); lit(); {
		if time.Since(begin) > time.Minute {
			t.Fatal("the stale picture goes on")
		}
	}
	s.get(t, "/preview.mjpg?fps=0", 400)
}

func TestSharpnessFollowsBlurAndNotExposure(t *testing.T) {
	stripes := func(row ...uint8) float64 {
		return sharpness(sink.View{Width: 64, Height: 16, Channels: 1, Pix: slices.Repeat(row, 128)})
	}
	sharp, dim := stripes(40, 40, 40, 40, 200, 200, 200, 200), stripes(20, 20, 20, 20, 100, 100, 100, 100)
	if blurred := stripes(100, 60, 60, 100, 140, 180, 180, 140); math.Abs(sharp-dim) > 1e-9 || blurred > 0.8*sharp {
		t.Errorf("sharp %g, dim %g, blurred %g", sharp, dim, blurred)
	}
}

func TestMetricsParse(t *testing.T) {
	text, _ := newStage(t, "", testMap(sink.Stereo)).get(t, "/metrics", 200)
	parser := expfmt.NewTextParser(model.LegacyValidation)
	families, err := parser.TextToMetricFamilies(strings.NewReader(text))
	if err != nil || families["go_goroutines"] == nil || families["saddle_a_priori_bound"] != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	for _, line := range []string{
		"saddle_frames_total 7", "saddle_healthy 1", "saddle_nearest_meters 1.25", `saddle_output_errors_total{output="save"} 2`,
		`saddle_compute_seconds_bucket{le="0.01"} 0`, `saddle_compute_seconds_bucket{le="0.0167"} 1`, `saddle_camera_state{state="running"} 1`,
	} {
		if !strings.Contains(text, "\n"+line+"\n") {
			t.Errorf("no line %s", line)
		}
	}
}
