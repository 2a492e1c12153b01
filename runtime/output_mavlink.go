package runtime

import (
	"github.com/saddle-vision/saddle/internal/output/mavlink"
	"github.com/saddle-vision/saddle/sink"
)

func (d *Daemon) mavlinkOutput(s *setup) outputSpec {
	return outputSpec{
		name: "mavlink", on: s.MAVLink.Address != "", settings: s.MAVLink,
		open: func() (sink.Sink, error) { return mavlink.Open(s.MAVLink, d.noteAutopilot) },
	}
}

// noteAutopilot warns of a silent autopilot. Only one that was heard before fails the health, as
// some links carry nothing back.
func (d *Daemon) noteAutopilot(silence string, lost bool) {
	const topic = "autopilot"
	if lost {
		d.fault(topic, silence)
		silence = ""
	} else {
		d.fault(topic, "")
	}
	d.warn(topic, silence)
}
