// Package mavlink tells an ArduPilot or PX4 autopilot where obstacles are, with the MAVLink 2 message
// OBSTACLE_DISTANCE, over UDP or a serial port. It reads the autopilot's HEARTBEAT and ATTITUDE.
package mavlink

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle"
	"github.com/saddle-vision/saddle/sink"
)

// Sender is a sink for scanned maps. While they are stale, or blind and without an obstacle, it sends
// no distances: ArduPilot would take a message of unknown bins for a healthy sensor, but notices silence.
type Sender struct {
	options   config.MAVLink
	link      link
	autopilot *autopilot
	opened    time.Time
	stop      context.CancelFunc
	beating   sync.WaitGroup
	expires   atomic.Pointer[time.Time] // of the latest map that was not blind

	due     time.Time
	failure error // of the latest message
}

// Open starts the heartbeats. An autopilot that is not there yet is no error. Each second, and at
// Close, notify is told why no heartbeat comes from it, or "", and whether one did come earlier.
func Open(options config.MAVLink, notify func(silence string, lost bool)) (*Sender, error) {
	if err := options.Check(); err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	s := &Sender{options: options, autopilot: newAutopilot(options.System), opened: time.Now(), stop: stop}
	s.link.options, s.link.hear = options, s.autopilot.hear
	s.expires.Store(&time.Time{})
	s.beating.Go(func() { s.beat(ctx, notify) })
	return s, nil
}

func (s *Sender) beat(ctx context.Context, notify func(string, bool)) {
	defer notify("", false)
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for first := true; ; first = false {
		state := byte(stateCritical)
		if time.Now().Before(*s.expires.Load()) {
			state = stateActive
		}
		// Write reports the link's faults.
		_ = s.link.send(ctx, heartbeat(state), time.Now().Add(dialPatience))
		if request, needed := s.autopilot.request(); needed && !first {
			_ = s.link.send(ctx, request, time.Now().Add(dialPatience))
		}
		if lost, err := s.autopilot.silence(s.opened); err != nil {
			notify(err.Error(), lost)
		} else {
			notify("", false)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// Pose returns what the autopilot has said of the vehicle at a time. Any goroutine may call it.
func (s *Sender) Pose(at time.Time) obstacle.Pose {
	pose := s.autopilot.pose(at)
	pose.Yaw = s.options.Yaw * math.Pi / 180
	return pose
}

// Report adds the autopilot to the daemon's status.
func (s *Sender) Report(status *sink.Status) {
	status.Autopilot = new(s.autopilot.status())
	i := slices.IndexFunc(status.Outputs, func(out sink.OutputStatus) bool { return out.Name == "mavlink" })
	if _, err := s.autopilot.silence(s.opened); err != nil && i >= 0 {
		status.Outputs[i].Problem = cmp.Or(status.Outputs[i].Problem, err.Error())
	}
}

// Write sends a map's distances, unless it is stale or comes sooner than the rate allows.
func (s *Sender) Write(ctx context.Context, m *sink.Map) error {
	if m.Scan == nil {
		return errors.New("MAVLink needs depth in metres; run the stereo task with calib.files, or stereo.focal and stereo.baseline")
	}
	// The greatest distance must not vary: PX4 would take each new one for another sensor's.
	farthest := min(s.options.MaxDistance, m.Scan.MaxRange)
	scan := within(*m.Scan, farthest)
	if m.Blind == "" {
		s.expires.Store(new(m.Expires))
	} else if math.IsInf(float64(slices.Min(scan.Obstacles)), 1) {
		return s.failure
	}
	now, period := time.Now(), time.Duration(float64(time.Second)/s.options.Rate)
	if m.Stale() || now.Before(s.due) {
		return s.failure
	}
	// Keeping to a schedule holds the rate where maps come at no multiple of it.
	if s.due = s.due.Add(period); s.due.Before(now) {
		s.due = now.Add(period / 2)
	}
	ranges := binsOf(scan, s.options.Yaw)
	s.failure = s.link.send(ctx, obstacleDistance(m.Captured, ranges[:], scan.MinRange, farthest), m.Expires)
	return s.failure
}

// Close stops the heartbeats and releases the port.
func (s *Sender) Close() error {
	s.stop()
	s.beating.Wait()
	s.link.disconnect()
	return nil
}
