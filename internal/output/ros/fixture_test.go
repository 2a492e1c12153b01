package ros_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/sink"
)

const width, height = 161, 61

var (
	everyTopic = strings.Fields(`tf raw/left raw/right left/image_rect left/camera_info right/image_rect right/camera_info
		depth/image depth/image_raw depth/camera_info disparity confidence points scan flow labels disparity_image`)
	options = config.ROSMessages{Name: "front", PointStep: 1, Above: 0.3, Below: 0.3}
)

// sampleMap has the planes of every task. A pole stands 2 m away, 20° to the left; the sky is clear,
// and the right quarter of the picture is unknown.
func sampleMap() *sink.Map {
	camera := scene.NewCamera(width, height)
	sin, cos := math.Sincos(20 * math.Pi / 180)
	renderer := scene.New(scene.Scene{Objects: []scene.Object{{Shape: scene.Pole(scene.Vec{X: -2.2 * sin, Z: 2.2 * cos}, 0.4, 3)}}}, camera)
	truth := renderer.Truth(nil, 0)
	m := &sink.Map{
		Task: sink.Stereo, Width: width, Height: height, Captured: time.Unix(1700000000, 123456789), Expires: time.Now().Add(time.Hour),
		Disparity: truth.Disparity, Confidence: bytes.Repeat([]byte{9}, width*height), Labels: truth.Classes, U: truth.U, V: truth.Disparity,
		Camera: &sink.Camera{Focal: camera.Focal, Cx: camera.Cx, Cy: camera.Cy, Baseline: camera.Baseline, Offset: 3},
	}
	for i, disparity := range truth.Disparity {
		if m.Depth = append(m.Depth, float32(camera.Focal*camera.Baseline)/disparity); i%width > 120 {
			m.Depth[i] = float32(math.NaN())
		}
	}
	m.Views[0] = sink.View{Width: width, Height: height, Channels: 4, Pix: bytes.Repeat([]byte{10, 20, 30, 255}, width*height)}
	m.Views[1] = sink.View{Width: width, Height: height, Channels: 1, Pix: renderer.Gray(nil, scene.Shot{Right: true}).Pix}
	m.Raw = m.Views
	m.Scan = &sink.Scan{First: -31, MinRange: 0.25, MaxRange: 8, Down: [3]float64{0, 1, 0}}
	for bearing := -31; bearing <= 31; bearing++ {
		obstacle, free := float32(math.Inf(1)), float32(math.Inf(1))
		switch {
		case bearing == -30:
			obstacle, free = -obstacle, 0.25
		case bearing >= -25 && bearing <= -15:
			obstacle, free = 2, 2
		case bearing > 17:
			free = 0
		}
		m.Scan.Obstacles, m.Scan.Free = append(m.Scan.Obstacles, obstacle), append(m.Scan.Free, free)
	}
	return m
}

// feed writes the sample to a sink every few milliseconds until the test ends.
func feed(t *testing.T, open func(context.Context) sink.Sink) {
	var feeding sync.WaitGroup
	t.Cleanup(feeding.Wait)
	feeding.Go(func() {
		ctx, m := t.Context(), sampleMap()
		s := open(ctx)
		for ctx.Err() == nil {
			_ = s.Write(ctx, m)
			time.Sleep(30 * time.Millisecond)
		}
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
}

type printed struct {
	Topic   string
	Message map[string]any
}

func parse(t *testing.T, output []byte) (messages []printed) {
	t.Helper()
	for line := range bytes.Lines(output) {
		messages = append(messages, printed{})
		if err := json.Unmarshal(line, &messages[len(messages)-1]); err != nil {
			t.Fatal(err)
		}
	}
	return messages
}

func littleEndian(values ...any) string {
	var data []byte
	for _, value := range values {
		data, _ = binary.Append(data, binary.LittleEndian, value)
	}
	return string(data)
}

func payload(message map[string]any) string {
	data, _ := base64.StdEncoding.DecodeString(fmt.Sprint(message["data"]))
	return string(data)
}

// checkSample checks what an independent reader made of the sample. Unknown is how it spells an
// unknown range.
func checkSample(t *testing.T, output []byte, unknown string) {
	t.Helper()
	m, got := sampleMap(), map[string]map[string]any{}
	for _, p := range parse(t, output) {
		got[strings.TrimPrefix(p.Topic, "/front/")] = p.Message
	}
	if len(got) != len(everyTopic) {
		t.Fatalf("%d topics; want %d", len(got), len(everyTopic))
	}
	expect := func(what string, got, want any) {
		t.Helper()
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s is %.200s; want %.200s", what, fmt.Sprint(got), fmt.Sprint(want))
		}
	}
	const stamp = "stamp:map[nanosec:1.23456789e+08 sec:1.7e+09]"
	for topic, want := range map[string]struct{ encoding, data string }{
		"raw/left": {"rgba8", string(m.Raw[0].Pix)}, "right/image_rect": {"mono8", string(m.Views[1].Pix)},
		"depth/image": {"32FC1", littleEndian(m.Depth)}, "disparity": {"32FC1", littleEndian(m.Disparity)},
		"labels": {"mono8", string(m.Labels)}, "confidence": {"mono8", string(m.Confidence)},
	} {
		image := got[topic]
		expect(topic, []any{image["encoding"], image["width"], image["height"], image["step"], payload(image) == want.data},
			[]any{want.encoding, width, height, len(want.data) / height, true})
		expect(topic, image["header"], "map[frame_id:front_optical_frame "+stamp+"]")
	}
	const x, at = 33, 33 // a pixel of the pole, in the top row
	expect("flow", []byte(payload(got["flow"])[8*at:][:8]), []byte(littleEndian(m.U[at], m.V[at])))
	expect("millimetres", []byte(payload(got["depth/image_raw"])[2*at:][:2]), []byte(littleEndian(uint16(m.Depth[at]*1000+0.5))))
	stereo := got["disparity_image"]
	adjusted := payload(stereo["image"].(map[string]any))
	expect("disparity_image", []any{stereo["f"], stereo["t"], stereo["min_disparity"], []byte(adjusted[4*at:][:4]), []byte(adjusted[4*(width-1):][:4])},
		[]any{float64(float32(128.8)), float64(float32(0.12)), 0, []byte(littleEndian(float32(128.8*0.12) / m.Depth[at])), []byte(littleEndian(float32(-1)))})
	expect("left K", got["left/camera_info"]["k"], "128.8,0,80,0,128.8,30,0,0,1")
	expect("right P", got["right/camera_info"]["p"], "128.8,0,83,-15.456000000000001,0,128.8,30,0,0,0,1,0")
	z := m.Depth[at]
	expect("the cloud has the pixel", strings.Contains(payload(got["points"]),
		littleEndian(z*float32((x-80)/128.8), z*float32(-30/128.8), z, []byte{30, 20, 10, 255})), true)
	expect("cloud size", got["points"]["width"], len(payload(got["points"]))/16)
	expect("tf", got["/tf"]["transforms"], "[map[child_frame_id:front_optical_frame header:map[frame_id:front_link "+stamp+
		"] transform:map[rotation:map[w:0.5 x:-0.5 y:0.5 z:-0.5] translation:map[x:0 y:0 z:0]]]]")

	number := func(v any) float64 { f, _ := strconv.ParseFloat(fmt.Sprint(v), 64); return f }
	scan := got["scan"]
	ranges := strings.Split(fmt.Sprint(scan["ranges"]), ",")
	rangeAt := func(degrees float64) string {
		return ranges[int(math.Round((degrees*math.Pi/180-number(scan["angle_min"]))/number(scan["angle_increment"])))]
	}
	expect("scan", []any{math.Round(100 * number(rangeAt(20))), rangeAt(0), rangeAt(-25)}, []any{200, "Infinity", unknown})
	expect("too near", []any{rangeAt(30), scan["range_min"], scan["range_max"]}, []any{"-Infinity", 0.25, 8})
	expect("the last bearing", math.Round(number(scan["angle_max"])*180/math.Pi), 31)
}
