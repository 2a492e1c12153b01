package runtime

import "slices"

// wiring lists the outputs that a setup turns on. Each has a file output_NAME.go.
func (d *Daemon) wiring(s *setup) []outputSpec {
	return slices.DeleteFunc([]outputSpec{
		d.httpOutput(s),
		saveOutput(s),
		d.foxgloveOutput(s),
		rosbridgeOutput(s),
		recordOutput(s),
		mavlinkOutput(s),
		d.gpioOutput(s),
		d.inspectorOutput(s),
	}, func(spec outputSpec) bool { return !spec.on })
}
