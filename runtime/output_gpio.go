package runtime

import (
	"github.com/saddle-vision/saddle/internal/obstacle/lookout"
	"github.com/saddle-vision/saddle/internal/output/pins"
	"github.com/saddle-vision/saddle/sink"
)

func (d *Daemon) gpioOutput(s *setup) outputSpec {
	return outputSpec{
		name: "gpio", on: s.GPIO.Used(), settings: []any{s.GPIO, s.Obstacles},
		open: func() (sink.Sink, error) { return pins.Open(s.GPIO, d.healthy, s.lookout().Nearest) },
	}
}

func (s *setup) lookout() *lookout.Lookout {
	return &lookout.Lookout{Pitch: s.Obstacles.Pitch, Above: s.Obstacles.Above, Below: s.Obstacles.Below}
}
