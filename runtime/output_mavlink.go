package runtime

import (
	"github.com/saddle-vision/saddle/internal/output/mavlink"
	"github.com/saddle-vision/saddle/sink"
)

func mavlinkOutput(s *setup) outputSpec {
	options := s.MAVLink
	options.Pitch, options.Above, options.Below = s.Obstacles.Pitch, s.Obstacles.Above, s.Obstacles.Below
	return outputSpec{
		name: "mavlink", on: options.Address != "", settings: options,
		open: func() (sink.Sink, error) { return mavlink.Open(options) },
	}
}
