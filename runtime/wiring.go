package runtime

import (
	"fmt"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle/lookout"
	"github.com/saddle-vision/saddle/internal/output/mavlink"
	"github.com/saddle-vision/saddle/internal/output/pins"
	"github.com/saddle-vision/saddle/internal/output/ros/bag"
	"github.com/saddle-vision/saddle/internal/output/ros/foxglove"
	"github.com/saddle-vision/saddle/internal/output/ros/rosbridge"
	"github.com/saddle-vision/saddle/internal/output/saver"
	"github.com/saddle-vision/saddle/internal/output/web"
	"github.com/saddle-vision/saddle/sink"
)

// wiring lists the outputs that a setup turns on.
func (d *Daemon) wiring(s *setup) (specs []outputSpec) {
	add := func(name string, on, disk bool, open func() (sink.Sink, error), settings ...any) {
		if on {
			specs = append(specs, outputSpec{name, settings, disk, open})
		}
	}
	const live, disk = false, true
	r, messages, autopilot := s.ROS, s.ROS.Options, s.MAVLink
	messages.Pitch, messages.Above, messages.Below = s.Obstacles.Pitch, s.Obstacles.Above, s.Obstacles.Below
	autopilot.Pitch, autopilot.Above, autopilot.Below = s.Obstacles.Pitch, s.Obstacles.Above, s.Obstacles.Below

	add("http", s.HTTP.Listen != "", live, func() (sink.Sink, error) { return d.serve(s.HTTP) }, s.HTTP)
	add("save", s.Save.Folder != "", disk, func() (sink.Sink, error) { return saver.Open(s.Save) }, s.Save)
	add("ros.foxglove", r.Foxglove.Listen != "", live, func() (sink.Sink, error) { return d.serveFoxglove(r.Foxglove, messages) }, r.Foxglove, messages)
	add("ros.rosbridge", r.Rosbridge.URL != "", live, func() (sink.Sink, error) { return rosbridge.Open(r.Rosbridge, messages) }, r.Rosbridge, messages)
	add("ros.record", r.Record.Folder != "", disk, func() (sink.Sink, error) { return bag.Open(r.Record, messages) }, r.Record, messages)
	add("mavlink", autopilot.Address != "", live, func() (sink.Sink, error) { return mavlink.Open(autopilot) }, autopilot)
	add("gpio", s.GPIO.Used(), live, func() (sink.Sink, error) { return pins.Open(s.GPIO, d.healthy, s.lookout().Nearest) }, s.GPIO, s.Obstacles)
	add(inspectorName, s.recipe.task == sink.Stereo, live, func() (sink.Sink, error) { return d.newInspector(s), nil }, s.recipe, s.Capture, s.Obstacles)
	return specs
}

func (s *setup) lookout() *lookout.Lookout {
	return &lookout.Lookout{Pitch: s.Obstacles.Pitch, Above: s.Obstacles.Above, Below: s.Obstacles.Below}
}

func (d *Daemon) serve(options config.HTTP) (sink.Sink, error) {
	server, err := web.Open(options, d.status)
	if err != nil {
		return nil, err
	}
	address := fmt.Sprintf("http://%v/", server.Addr())
	if options.Token != "" {
		address += "?token=YOUR-TOKEN"
	}
	d.log.say("http", "the live view is at %s", address)
	return server, nil
}

func (d *Daemon) serveFoxglove(options config.Foxglove, messages config.ROSMessages) (sink.Sink, error) {
	server, err := foxglove.Open(options, messages)
	if err != nil {
		return nil, err
	}
	d.log.say("ros.foxglove", "viewers connect to ws://%v", server.Addr())
	return server, nil
}
