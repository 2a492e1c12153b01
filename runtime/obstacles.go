package runtime

import (
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle"
	"github.com/saddle-vision/saddle/internal/output/mavlink"
	"github.com/saddle-vision/saddle/sink"
)

const sightTopic, levelTopic = "sight", "level"

// watch completes a stereo map with what is too near, its scan, and whether it is blind. That counts
// as part of the map's time.
func (e *engine) watch(m *sink.Map, settings config.Obstacles, pose obstacle.Pose) {
	if m.Task != sink.Stereo {
		return
	}
	begin := time.Now()
	if e.monitor == nil || e.monitor.Settings != settings {
		options := e.recipe.Stereo
		options.Settings = e.recipe.Settings
		e.monitor = obstacle.NewMonitor(settings, options)
	}
	e.monitor.Watch(m, pose)
	m.Compute += time.Since(begin)
}

// watch has the engine watch a map at the autopilot's attitude, and reports what it finds.
func (d *Daemon) watch(m *sink.Map) error {
	if err := obstacle.CheckAim(d.setup.Obstacles, m); err != nil {
		return ConfigError{err}
	}
	var pose obstacle.Pose
	if autopilot := find[*mavlink.Sender](&d.outputs); autopilot != nil {
		pose = autopilot.Pose(m.Captured)
	}
	d.engine.watch(m, d.setup.Obstacles, pose)
	warning := ""
	if m.Scan != nil && m.Scan.SpreadUp > 0 && d.setup.steers() {
		warning = "the scan has neither an autopilot's attitude nor a floor to level it, so its band widens with range, " +
			"and a lean of more than 7° can hide an obstacle"
	}
	d.warn(levelTopic, warning)
	return nil
}

// steers reports whether an output is on that a vehicle may steer by.
func (s *setup) steers() bool {
	return s.MAVLink.Address != "" || s.GPIO.Obstacle != "" || s.GPIO.ClearPulse != "" || s.ROS.DDS.Enabled || s.ROS.Rosbridge.URL != ""
}
