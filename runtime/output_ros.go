package runtime

import (
	"sync"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros/bag"
	"github.com/saddle-vision/saddle/internal/output/ros/dds"
	"github.com/saddle-vision/saddle/internal/output/ros/foxglove"
	"github.com/saddle-vision/saddle/internal/output/ros/rosbridge"
	"github.com/saddle-vision/saddle/sink"
)

func (s *setup) rosMessages() config.ROSMessages {
	messages := s.ROS.Options
	messages.Pitch, messages.Above, messages.Below = s.Obstacles.Pitch, s.Obstacles.Above, s.Obstacles.Below
	return messages
}

func (d *Daemon) ddsOutput(s *setup) outputSpec {
	options, messages := s.ROS.DDS, s.rosMessages()
	return outputSpec{
		name: "ros.dds", on: options.Enabled, settings: []any{options, messages},
		open: func() (sink.Sink, error) {
			publisher, err := dds.Open(options, messages, d.Status)
			if err != nil {
				return nil, err
			}
			d.log.say("ros.dds", "the node /%s is joining ROS domain %d", messages.Name, publisher.Domain())
			return publisher, nil
		},
	}
}

func (d *Daemon) foxgloveOutput(s *setup) outputSpec {
	options, messages := s.ROS.Foxglove, s.rosMessages()
	return outputSpec{
		name: "ros.foxglove", on: options.Listen != "", settings: []any{options, messages},
		open: func() (sink.Sink, error) { return d.serveFoxglove(options, messages) },
	}
}

func (d *Daemon) serveFoxglove(options config.Foxglove, messages config.ROSMessages) (sink.Sink, error) {
	server, err := foxglove.Open(options, messages)
	if err != nil {
		return nil, err
	}
	d.log.say("ros.foxglove", "viewers connect to ws://%v", server.Addr())
	return server, nil
}

func rosbridgeOutput(s *setup) outputSpec {
	options, messages := s.ROS.Rosbridge, s.rosMessages()
	return outputSpec{
		name: "ros.rosbridge", on: options.URL != "", settings: []any{options, messages},
		open: func() (sink.Sink, error) { return rosbridge.Open(options, messages) },
	}
}

func (d *Daemon) recordOutput(s *setup) outputSpec {
	options, messages := s.ROS.Record, s.rosMessages()
	return outputSpec{
		name: "ros.record", on: options.Folder != "", disk: true, settings: []any{options, messages, s.Capture},
		open: func() (sink.Sink, error) { return d.record(options, messages, s.Capture) },
	}
}

func (d *Daemon) record(options config.Record, messages config.ROSMessages, source config.Capture) (sink.Sink, error) {
	recorder, err := bag.Open(options, messages)
	if err != nil {
		return nil, err
	}
	explain := sync.OnceFunc(func() {
		d.log.say("ros.record", "%s is over max_mb; every recording is kept, since the source is a file that ends", options.Folder)
	})
	recorder.Spare = func() bool {
		batch := d.isBatch(source)
		if batch {
			explain()
		}
		return batch
	}
	return recorder, nil
}
