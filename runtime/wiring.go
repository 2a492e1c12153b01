package runtime

import "slices"

// wiring lists the outputs that a setup turns on, and the host's.
func (d *Daemon) wiring(s *setup) []outputSpec {
	return append(slices.DeleteFunc(d.builtIn(s), func(spec outputSpec) bool { return !spec.on }), d.host.specs()...)
}

// builtIn lists the daemon's own outputs, whether on or off. Each has a file output_NAME.go.
func (d *Daemon) builtIn(s *setup) []outputSpec {
	return []outputSpec{
		d.httpOutput(s),
		d.saveOutput(s),
		d.ddsOutput(s),
		d.foxgloveOutput(s),
		rosbridgeOutput(s),
		d.recordOutput(s),
		d.mavlinkOutput(s),
		d.gpioOutput(s),
		d.zoneLinesOutput(s),
		d.snapshotsOutput(s),
		d.mqttOutput(s),
		d.inspectorOutput(s),
	}
}
