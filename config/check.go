package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/saddle-vision/saddle/sink"
)

type mistake struct {
	section string
	cause   error
}

func (m mistake) Error() string { return m.section + ": " + m.cause.Error() }

// Check reports each section's first mistake. It reads no file.
func (c Config) Check() (err error) {
	for _, m := range c.mistakes() {
		err = errors.Join(err, m)
	}
	return err
}

func (c Config) mistakes() []mistake {
	switch {
	case c.Version != version:
		return []mistake{{"version", fmt.Errorf("this Saddle reads version %d, not %d; upgrade it, or correct the file", version, c.Version)}}
	case !slices.Contains(sink.Tasks(), sink.Task(c.Task)):
		return []mistake{{"task", errors.New("choose stereo, flow or segment")}}
	}
	_, settingsErr := c.Settings().Resolve()
	return slices.DeleteFunc([]mistake{
		{"max_age", unless(c.MaxAge >= 0, "it cannot be negative")},
		{"capture", c.checkCapture()},
		{"plan", c.checkPlan()},
		{"compute", cmp.Or(settingsErr, c.Compute.check())},
		{"stereo", c.checkStereo()},
		{"calib", c.Calib.Check()},
		{"obstacles", c.Obstacles.check()},
		{"flow", c.Flow.check()},
		{"segment", c.Segment.check()},
		{"zones", c.checkZones()},
		{"masks", c.checkMasks()},
		{"snapshots", c.checkSnapshots()},
		{"http", c.HTTP.Check()},
		{"save", cmp.Or(c.Save.Check(), c.checkSavedFiles(c.Save))},
		{"ros", c.ROS.Check()},
		{"ros.dds", c.ROS.DDS.Check()},
		{"ros.foxglove", c.ROS.Foxglove.Check()},
		{"ros.rosbridge", c.ROS.Rosbridge.Check()},
		{"ros.record", c.ROS.Record.Check()},
		{"mavlink", cmp.Or(c.MAVLink.Check(), c.checkAvoidance("address", c.MAVLink.Address))},
		{"gpio", cmp.Or(c.GPIO.Check(), c.checkAvoidance("obstacle", c.GPIO.Obstacle), c.checkAvoidance("clear_pulse", c.GPIO.ClearPulse))},
		{"mqtt", c.MQTT.check()},
	}, func(m mistake) bool { return m.cause == nil })
}

func unless(good bool, format string, args ...any) error {
	if good {
		return nil
	}
	return fmt.Errorf(format, args...)
}
