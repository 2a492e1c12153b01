package runtime

import (
	"github.com/saddle-vision/saddle/internal/output/gpio"
	"github.com/saddle-vision/saddle/sink"
)

func (d *Daemon) gpioOutput(s *setup) outputSpec {
	return outputSpec{
		name: "gpio", on: s.GPIO.Used(), settings: s.GPIO,
		open: func() (sink.Sink, error) { return gpio.Open(s.GPIO, d.healthy) },
	}
}
