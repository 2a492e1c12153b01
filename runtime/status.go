package runtime

import (
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/output/control"
	"github.com/saddle-vision/saddle/sink"
)

var unknown = sink.Number(math.NaN())

// state is what the frame loop tells other goroutines.
type state struct {
	sink.Status // the counters; the rest is filled in on demand

	layers    control.Layers
	stream    *capture.Stream
	earlier   capture.Status    // the counts of the streams before it
	latest    *sink.Map         // held
	unusable  string            // why the source's frames give no maps
	triggered bool              // maps come only when asked for
	warnings  map[string]string // by topic
	faults    map[string]string // by topic; any one fails the health
}

func (d *Daemon) update(change func(*state)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	change(&d.state)
}

// warn sets the warning on a topic, or clears it with "". It is logged when it begins.
func (d *Daemon) warn(topic, text string) { d.note(&d.state.warnings, topic, text) }

// fault is like warn, but the daemon is unhealthy until the topic is cleared.
func (d *Daemon) fault(topic, text string) { d.note(&d.state.faults, topic, text) }

func (d *Daemon) note(notes *map[string]string, topic, text string) {
	d.mu.Lock()
	if *notes == nil {
		*notes = map[string]string{}
	}
	begins := text != "" && (*notes)[topic] == ""
	if (*notes)[topic] = text; text == "" {
		delete(*notes, topic)
	}
	d.mu.Unlock()
	if begins {
		d.log.say(topic, "%s", text)
	}
}

func (d *Daemon) healthy() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.state.problem(d.state.camera()) == ""
}

func (s *state) camera() capture.Status {
	if s.stream == nil {
		return capture.Status{State: capture.Opening}
	}
	return s.stream.Status()
}

// problem says why no fresh maps are coming, or is empty.
func (s *state) problem(camera capture.Status) string {
	switch {
	case camera.State != capture.Running:
		return "camera " + camera.String()
	case s.unusable != "":
		return s.unusable
	case len(s.faults) > 0:
		return strings.Join(slices.Sorted(maps.Values(s.faults)), "; ")
	case s.triggered:
		return ""
	case s.latest == nil:
		return "the first map is not ready yet"
	case s.latest.Stale():
		return "the latest map is stale; if frames are just slow, raise max_age"
	}
	return ""
}

// Status returns the daemon's present state, as /status gives it. Any goroutine may call it.
func (d *Daemon) Status() sink.Status {
	status := d.loopStatus()
	if status.Zones = d.zones.States(); status.Map != nil {
		status.Map.Zones = nil // once is enough
	}
	for _, out := range d.outputs.list() {
		if !out.hidden {
			status.Outputs = append(status.Outputs, out.status())
		}
		if r, ok := out.sink.(reporter); ok {
			r.Report(&status)
		}
	}
	return status
}

// loopStatus is the part of the status that the frame loop knows.
func (d *Daemon) loopStatus() sink.Status {
	d.mu.Lock()
	defer d.mu.Unlock()
	s, camera := &d.state, d.state.camera()
	status := s.Status
	status.Problem, status.UptimeS = s.problem(camera), time.Since(d.started).Seconds()
	status.Healthy = status.Problem == ""
	status.Camera = sink.SourceStatus{
		State: string(camera.State), Detail: camera.Detail, Source: camera.Source, Mode: camera.Mode,
		Dropped: s.earlier.Dropped + camera.Dropped, Reopens: s.earlier.Reopens + camera.Reopens, SkewMS: sink.Milliseconds(camera.Skew),
		Adjustable: camera.Adjustable,
	}
	status.NearestM, status.ValidPercent = unknown, unknown
	if m := s.latest; m != nil && !m.Stale() {
		status.Map, status.ValidPercent = new(m.Info()), sink.Number(math.Round(10*m.ValidPercent())/10)
		if m.Scan != nil {
			status.NearestM = sink.Number(m.Scan.Nearest())
		}
	}
	status.Warnings, status.Outputs = slices.AppendSeq([]string{}, maps.Values(s.warnings)), []sink.OutputStatus{}
	slices.Sort(status.Warnings)
	return status
}

// count numbers a finished map and makes it the latest.
func (s *state) count(m *sink.Map, budget time.Duration) {
	m.Sequence = s.Frames
	s.Frames++
	if budget > 0 && m.Compute > budget {
		s.LateFrames++
	}
	s.Iterations, s.ComputeMS = m.Stats.Iterations, sink.Milliseconds(m.Compute)
	s.Compute.Add(m.Compute)
	if s.latest != nil {
		s.latest.Release()
	}
	s.latest = m.Retain()
}
