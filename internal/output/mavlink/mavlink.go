// Package mavlink tells an ArduPilot or PX4 autopilot where obstacles are, with the MAVLink 2
// messages OBSTACLE_DISTANCE and HEARTBEAT, over UDP or a serial port.
package mavlink

import (
	"context"
	"errors"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle/bearing"
	"github.com/saddle-vision/saddle/sink"
)

const (
	degree = math.Pi / 180
	// With less disparity than this, in pixels, a distance is too uncertain to report.
	leastDisparity = 2
)

// Sender is a sink for depth maps. Without fresh ones it sends heartbeats alone: ArduPilot would
// take a message of unknown bins for a healthy sensor, but notices silence.
type Sender struct {
	options config.MAVLink
	link    link
	stop    context.CancelFunc
	beating sync.WaitGroup
	expires atomic.Pointer[time.Time] // of the latest map

	due      time.Time
	failure  error // of the latest message
	camera   bearing.Camera
	farthest float64
	scanner  *bearing.Scanner
}

// Open starts the heartbeats. An autopilot that is not there yet is no error.
func Open(options config.MAVLink) (*Sender, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	s := &Sender{options: options, link: link{options: options}, stop: stop}
	s.expires.Store(&time.Time{})
	s.beating.Go(func() { s.beat(ctx) })
	return s, nil
}

func (s *Sender) beat(ctx context.Context) {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		state := byte(stateCritical)
		if time.Now().Before(*s.expires.Load()) {
			state = stateActive
		}
		_ = s.link.send(ctx, heartbeat(state), time.Now().Add(dialPatience)) // Write reports the link's faults
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// Write sends a map's distances, unless it is stale or comes sooner than the rate allows.
func (s *Sender) Write(ctx context.Context, m *sink.Map) error {
	if m.Camera == nil || len(m.Depth) == 0 {
		return errors.New("MAVLink needs depth in metres; run the stereo task with calib.files, or stereo.focal and stereo.baseline")
	}
	s.expires.Store(new(m.Expires))
	now, period := time.Now(), time.Duration(float64(time.Second)/s.options.Rate)
	if m.Stale() || now.Before(s.due) {
		return s.failure
	}
	// Keeping to a schedule holds the rate where maps come at no multiple of it.
	if s.due = s.due.Add(period); s.due.Before(now) {
		s.due = now.Add(period / 2)
	}
	if s.failure = s.prepare(m); s.failure == nil {
		s.failure = s.link.send(ctx, obstacleDistance(m.Captured, s.scanner.Scan(m.Depth, m.Confidence), m.Camera.MinDepth, s.farthest), m.Expires)
	}
	return s.failure
}

// prepare lays out the bins anew when the camera has changed.
func (s *Sender) prepare(m *sink.Map) (err error) {
	o, camera := s.options, bearing.CameraOf(m)
	farthest := min(o.MaxDistance, m.Camera.Focal*m.Camera.Baseline/leastDisparity)
	if s.scanner == nil || camera != s.camera || farthest != s.farthest {
		s.camera, s.farthest = camera, farthest
		s.scanner, err = bearing.New(camera, bearing.Options{Bins: bins, Step: binDegrees * degree,
			Yaw: o.Yaw * degree, Pitch: o.Pitch * degree, Above: o.Above, Below: o.Below, Reach: farthest})
	}
	return err
}

// Close stops the heartbeats and releases the port.
func (s *Sender) Close() error {
	s.stop()
	s.beating.Wait()
	s.link.disconnect()
	return nil
}
