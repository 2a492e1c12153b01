// Package way times a stereo frame's whole way, from an MJPEG camera to a finished map with its obstacles,
// and the same job in OpenCV. The camera is on loopback and sends a picture only when asked, so that the
// stages follow each other and can be timed one by one.
package way

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/draw"
	"net"
	"os"
	"time"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/fastjpeg"
	"github.com/saddle-vision/saddle/internal/obstacle"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

// What a usual USB camera has.
const (
	quality = 85
	noise   = 1.5 // grey levels
)

// Stages names the parts of Times.
var Stages = [...]string{"receive and decode", "rectify and depth", "match", "obstacles"}

// Times are those of one frame's stages.
type Times [len(Stages)]time.Duration

// Film is the picture that the camera sends.
type Film struct {
	JPEG        []byte
	Eye         image.Point
	Disparities int // a multiple of 16, as SGBM needs
}

// Render takes both eyes of the built-in scene in colour, side by side.
func Render(eye image.Point) (Film, error) {
	camera := scene.NewCamera(eye.X, eye.Y)
	renderer, both := scene.New(scene.Courtyard(), camera), image.NewRGBA(image.Rect(0, 0, 2*eye.X, eye.Y))
	for i := range 2 {
		draw.Draw(both, both.Rect.Add(image.Pt(i*eye.X, 0)), renderer.Color(nil, scene.Shot{Noise: noise, Right: i == 1}), image.Point{}, draw.Src)
	}
	var file bytes.Buffer
	err := fastjpeg.Encode(&file, both, quality)
	return Film{file.Bytes(), eye, min((camera.Disparities()+15)&^15, stereo.MaxDisparities)}, err
}

// Saddle takes the film as the daemon would.
type Saddle struct {
	part     []byte // of the stream
	camera   net.Conn
	stream   *capture.Stream
	frame    capture.Frame
	pipeline *pipeline.Pipeline
	monitor  *obstacle.Monitor

	// ValidPercent is that of the latest map.
	ValidPercent float64
}

// Open starts the camera and connects to it.
func Open(film Film, settings task.Settings) (_ *Saddle, err error) {
	r := pipeline.Recipe{Task: sink.Stereo, Settings: settings, Stereo: stereo.Options{Settings: settings, Disparities: film.Disparities}}
	if r.Cameras.Rig, err = rigOf(film.Eye); err != nil {
		return nil, err
	}
	s := &Saddle{
		part:    fmt.Appendf(nil, "--picture\r\nContent-Length: %d\r\n\r\n%s\r\n", len(film.JPEG), film.JPEG),
		monitor: obstacle.NewMonitor(config.Default().Obstacles, r.Stereo),
	}
	if s.pipeline, err = pipeline.Open(r, film.Eye); err != nil {
		return nil, err
	}
	if err := s.connect(); err != nil {
		s.Close()
		return nil, fmt.Errorf("cannot play a camera on loopback: %w", err)
	}
	return s, nil
}

// rigOf gives both lenses the same slight distortion, so that the rows still agree after rectification.
func rigOf(eye image.Point) (*calib.Rig, error) {
	file, err := os.CreateTemp("", "saddle-rig-*.json")
	if err != nil {
		return nil, err
	}
	defer os.Remove(file.Name())
	c := scene.NewCamera(eye.X, eye.Y)
	matrix := fmt.Sprintf("[[%g,0,%d],[0,%[1]g,%[3]d],[0,0,1]]", c.Focal, eye.X/2, eye.Y/2)
	_, err = fmt.Fprintf(file, `{"image_width":%d,"image_height":%d,"M1":%s,"M2":%[3]s,"D1":%s,"D2":%[4]s,"R":[[1,0,0],[0,1,0],[0,0,1]],"T":[%g,0,0]}`,
		eye.X, eye.Y, matrix, "[-0.01,0,0,0,0]", -c.Baseline)
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, err
	}
	return calib.Load(calib.Options{}, file.Name())
}

func (s *Saddle) connect() error {
	const patience = time.Hour // the camera is silent while OpenCV has its turn
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return err
	}
	defer listener.Close()
	options := capture.Options{Source: "http://" + listener.Addr().String(), Split: "side-by-side", Keep: "all", Freeze: -1, Timeout: patience}
	if s.stream, err = capture.Start(options); err != nil {
		return err
	}
	if err := listener.SetDeadline(time.Now().Add(time.Minute)); err != nil {
		return err
	}
	if s.camera, err = listener.Accept(); err != nil {
		return err
	}
	if _, err := s.camera.Read(make([]byte, 1024)); err != nil { // the request
		return err
	}
	_, err = s.camera.Write([]byte("HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=picture\r\n\r\n"))
	return err
}

// Frame sends the picture, and makes its map.
func (s *Saddle) Frame(ctx context.Context) (Times, error) {
	sent := time.Now()
	if _, err := s.camera.Write(s.part); err != nil {
		return Times{}, err
	}
	if err := s.stream.Next(ctx, &s.frame); err != nil {
		return Times{}, err
	}
	decoded := time.Since(sent)
	m, err := s.pipeline.Consume(&s.frame)
	if err != nil {
		return Times{}, err
	}
	defer m.Release()
	computed := time.Now()
	s.monitor.Watch(m, obstacle.Pose{})
	match := s.pipeline.TaskTime()
	times := Times{decoded, m.Compute - match, match, time.Since(computed)}
	s.ValidPercent = m.ValidPercent()
	return times, nil
}

// Close stops the camera and the threads.
func (s *Saddle) Close() {
	if s.pipeline.Close(); s.stream != nil {
		s.stream.Close()
	}
	if s.camera != nil {
		s.camera.Close()
	}
}
