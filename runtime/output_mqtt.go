package runtime

import (
	"github.com/saddle-vision/saddle/internal/output/mqtt"
	"github.com/saddle-vision/saddle/sink"
)

func (d *Daemon) mqttOutput(s *setup) outputSpec {
	// A new connection announces these, and withdraws the zones that are gone.
	var announced [][2]string
	for _, z := range s.ResolvedZones() {
		announced = append(announced, [2]string{z.Name, z.Measure})
	}
	return outputSpec{
		name: "mqtt", on: s.MQTT.URL != "", settings: []any{s.MQTT, s.login, announced},
		open: func() (sink.Sink, error) { return mqtt.Open(s.MQTT, s.login, &d.zones) },
	}
}
