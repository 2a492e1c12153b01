package publicapi

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"image"
	"image/color"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/depth"
	"github.com/saddle-vision/saddle/flow"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/raster"
	"github.com/saddle-vision/saddle/mapio"
	"github.com/saddle-vision/saddle/runtime"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/solver"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

const width, height = 64, 48

// samples has a sound value for each type of argument.
type samples struct {
	calibration, picture string
	rig                  *calib.Rig
	gray                 *image.Gray
	photo                *image.RGBA
	model                *segment.Model
	byType               []any // the first that fits is taken
}

var oneThread = task.Settings{Threads: 1, Preset: task.Fast}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newSamples(t *testing.T) *samples {
	t.Helper()
	testdata, view := must(filepath.Abs("../../../testdata")), scene.New(scene.Courtyard(), scene.NewCamera(width, height))
	s := &samples{
		calibration: testdata + "/released/calibration", picture: testdata + "/scenes/stereo/left.png",
		gray: view.Gray(nil, scene.Shot{}), photo: view.Color(nil, scene.Shot{}), model: new(segment.Model),
	}
	s.rig = must(calib.Load(calib.Options{}, s.calibration))
	text := must(os.ReadFile(testdata + "/released/model.json"))
	if err := json.Unmarshal(text, s.model); err != nil {
		t.Fatal(err)
	}
	s.byType = []any{
		s.gray, s.photo, s.rig, s.gray.Rect.Max, 0.5, "text", text, plane(), new(capture.Frame), s.settings(), s.stereoMap(), new(sink.Pool),
		stereo.Options{Settings: oneThread, Disparities: 16}, flow.Options{Settings: oneThread, Range: 8},
		func() (config.Config, error) { return s.settings(), nil },
	}
	return s
}

func plane() []float32 { return slices.Repeat([]float32{1}, width*height) }

// calls lists each exported function with its first arguments. The rest, and any that are nil, go by type.
func (s *samples) calls() [][]any {
	return slices.Concat([][]any{
		{calib.Load, calib.Options{Cameras: []int{0, 1}}, []string{s.calibration}}, {calib.Load, nil, []string{s.calibration}},
		{capture.Modes}, {capture.Redact}, {capture.Start, s.captureOptions(s.gray)},
		{config.Default}, {config.DefaultZone}, {config.Load}, {config.Reference},
		{depth.Measure}, {depth.New},
		{flow.New},
		{mapio.ReadPicture, s.picture}, {mapio.ReadColor, s.picture}, {mapio.ReadPair, s.picture, s.picture},
		{mapio.Write, "a.ply", mapio.Cloud}, {mapio.Write, "a.png", mapio.Depth}, {mapio.Write, "a.png", mapio.Preview},
		{mapio.Write, "a.png", mapio.Preview, s.otherMap(sink.Flow)}, {mapio.Write, "a.png", mapio.Preview, s.otherMap(sink.Segment)},
		{runtime.Check}, {runtime.MakePlan}, {runtime.Start},
		{segment.Learn, s.model, map[uint8]string{1: "a"}, []segment.MarkedFrame{{Picture: s.photo, Scribbles: s.marks()}}},
		{segment.Learn, new(segment.Model), nil, []segment.MarkedFrame(nil)},
		{segment.ScoresFrom, []int{height, width, 1}},
		{simd.Available}, {simd.Best}, {simd.CheckShape}, {simd.NewDCT},
		{simd.ProjectBall, nil, nil, 2, width, plane()[:width]}, {simd.ProjectSimplex, nil, nil, 2, width, width},
		{sink.Milliseconds}, {sink.Tasks},
		{solver.Kinds}, {solver.Methods},
		{solver.New, problem(), solving}, {solver.Solve, nil, problem(), solving},
		{stereo.Diagnose}, {stereo.New},
		{task.CheckSize},
	}, s.segmenters())
}

// marks has a pixel of each class of the model.
func (s *samples) marks() *image.Gray {
	marks := image.NewGray(s.gray.Rect)
	for i, class := range s.model.Classes() {
		marks.Pix[i*8*width] = class.Number
	}
	return marks
}

func (s *samples) segmenters() (calls [][]any) {
	for _, options := range []segment.Options{
		{Classes: 2, Names: []string{"a", "b"}, Metric: [][]float64{{0, 1}, {1, 0}}},
		{Colors: []color.RGBA{{R: 255}, {G: 255}}},
		{Scribbles: s.marks()},
		{Scores: &segment.Scores{Width: width / 2, Height: height, Classes: 2, Values: plane()}},
		{Model: s.model},
	} {
		options.Settings = oneThread
		calls = append(calls, []any{segment.New, width, height, options})
	}
	return calls
}

// receivers lists what makes a sound value of each type that has methods.
func (s *samples) receivers() []func() any {
	c := config.Default()
	opened := []func() any{
		func() any { return must(s.rig.Rectifier(width, height, simd.Auto)) },
		func() any { return must(capture.Start(s.captureOptions(s.gray))) },
		func() any { return must(depth.New(s.rig, s.gray.Rect.Max, stereo.Options{})) },
		func() any { return must(flow.New(width, height, flow.Options{})) },
		func() any { return must(segment.New(width, height, segment.Options{Classes: 2})) },
		func() any { return must(simd.NewDCT(simd.Auto, width, height)) },
		func() any { return must(solver.New(problem(), solving)) },
		func() any { return must(stereo.New(width, height, stereo.Options{})) },
		func() any { return must(s.host().Start(context.Background(), s.settings())) },
	}
	for _, value := range []any{
		s.rig, new(calib.Rig), calib.Geometry{Width: width, Height: height, Focal: 50, Baseline: 0.1},
		s.captureOptions(s.gray), capture.Status{},
		s.settings(), c.Calib.Settings, c.HTTP, c.Save, c.ROS.Options, c.ROS.Foxglove, c.ROS.Rosbridge, c.ROS.Record, c.ROS.DDS, c.MAVLink, c.MQTT, c.GPIO,
		flow.Options{}, &flow.Map{Width: width, Height: height, U: plane(), V: plane(), Confidence: s.gray.Pix, Occluded: s.gray.Pix},
		s.host(), runtime.ConfigError{Err: io.EOF}, runtime.Plan{},
		segment.Options{Classes: 2}, s.model, new(segment.Model),
		&segment.Map{Width: width, Height: height, Labels: bytes.Repeat([]uint8{1}, width*height), Classes: []segment.Class{{Number: 1}}},
		new(simd.Level),
		s.stereoMap(), s.stereoMap().Views[0], sink.Func(nil), new(sink.Histogram), sink.Number(1), new(sink.Pool),
		&sink.Scan{Obstacles: plane()[:width+1], Free: plane()[:width+1]},
		solver.Potts, solver.Progress{},
		stereo.Options{}, &stereo.Map{Width: width, Height: height, Disparity: plane(), Confidence: s.gray.Pix},
		task.Settings{}, task.Stats{},
	} {
		opened = append(opened, func() any { return value })
	}
	return opened
}

// arguments fills in what is not given. Whole numbers take the width and the height in turn.
func (s *samples) arguments(function reflect.Type, given []any) (arguments []reflect.Value) {
	sides := 0
	for t := range function.Ins() {
		v, i := reflect.New(t).Elem(), len(arguments)
		fits := slices.IndexFunc(s.byType, func(value any) bool { return reflect.TypeOf(value).AssignableTo(t) })
		switch {
		case i < len(given) && given[i] != nil:
			v.Set(reflect.ValueOf(given[i]))
		case t.Kind() == reflect.Int:
			v.SetInt([]int64{width, height}[sides%2])
			sides++
		case fits >= 0:
			v.Set(reflect.ValueOf(s.byType[fits]))
		}
		arguments = append(arguments, v)
	}
	return arguments
}

// settings serve nothing and send nothing.
func (*samples) settings() config.Config {
	c := config.Default()
	c.HTTP.Listen, c.Capture.Width, c.Capture.Height, c.Stereo.Disparities = "", width, height, 16
	return c
}

func (s *samples) host() runtime.Host {
	discard := sink.Func(func(context.Context, *sink.Map) error { return nil })
	return runtime.Host{NoSystemd: true, Sources: s.captureOptions(s.gray).Custom, Outputs: []runtime.Output{{Name: "host", Sink: discard}}}
}

// captureOptions play one pair.
func (*samples) captureOptions(eye image.Image) capture.Options {
	open := func(context.Context) (capture.Reader, error) { return &onePair{eye: eye}, nil }
	return capture.Options{Custom: []capture.Source{{Name: "sample", Open: open}}, Color: true}
}

type onePair struct {
	eye  image.Image
	read bool
}

func (p *onePair) Read() (capture.Picture, error) {
	if p.read {
		return capture.Picture{}, io.EOF
	}
	p.read = true
	return capture.Picture{Image: p.eye, Right: p.eye}, nil
}

func (*onePair) Close() error { return nil }

func (s *samples) stereoMap() *sink.Map {
	return &sink.Map{
		Task: sink.Stereo, Width: width, Height: height, Disparity: plane(), Depth: plane(), Confidence: s.gray.Pix,
		Views: [2]sink.View{{Width: width, Height: height, Channels: 1, Pix: s.gray.Pix}}, Camera: &sink.Camera{Focal: 50, Baseline: 0.1},
	}
}

func (s *samples) otherMap(kind sink.Task) *sink.Map {
	return &sink.Map{Task: kind, Width: width, Height: height, U: plane(), V: plane(), Labels: s.gray.Pix, Views: s.stereoMap().Views}
}

var solving = solver.Options{Iterations: 2, Threads: 1}

func problem() solver.Problem {
	const side = 4
	regularizer := solver.Regularizer{Kind: solver.Euclidean, Weight: 1, Metric: [][]float64{{0, 1}, {1, 0}}, Edges: plane()[:side*side]}
	return solver.Problem{Width: side, Height: side, Factors: []solver.Factor{{Labels: 2, Regularizer: regularizer}}, Costs: plane()[:2*side*side]}
}

// TestASourcesBadPictureIsAnError covers the input that arrives by way of a caller's own Reader.
func TestASourcesBadPictureIsAnError(t *testing.T) {
	s := newSamples(t)
	bounds := s.gray.Rect
	for _, sound := range []image.Image{s.gray, s.photo, image.NewGray16(bounds), image.NewNRGBA(bounds),
		image.NewYCbCr(bounds, image.YCbCrSubsampleRatio420), image.NewPaletted(bounds, color.Palette{color.Black})} {
		for _, bad := range spoil(reflect.ValueOf(sound)) {
			picture := bad.value.Interface().(image.Image)
			stream := must(capture.Start(s.captureOptions(picture)))
			err := stream.Next(t.Context(), new(capture.Frame))
			if stream.Close(); raster.Check(picture) != nil && (err == nil || errors.Is(err, io.EOF)) {
				t.Errorf("%T%s gave %v", sound, bad.how, err)
			}
			_, _, _ = depth.Measure(s.rig, picture, picture, stereo.Options{Settings: oneThread, Disparities: 16})
		}
	}
}

func TestASourceThatOpensNothingIsAnError(t *testing.T) {
	open := func(context.Context) (capture.Reader, error) { return nil, nil }
	stream := must(capture.Start(capture.Options{Custom: []capture.Source{{Name: "sample", Open: open}}}))
	defer stream.Close()
	if err := stream.Next(t.Context(), new(capture.Frame)); err == nil || errors.Is(err, io.EOF) {
		t.Errorf("got %v", err)
	}
}
