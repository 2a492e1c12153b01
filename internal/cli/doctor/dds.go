package doctor

import (
	"context"
	"errors"
	"strconv"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/ros/dds/wire"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// vgaDepthBytes is one float32 depth picture of 640x480.
const vgaDepthBytes = 4 * 640 * 480

// dds checks what ros.dds.enabled needs, and sends nothing to the network.
func (d *Doctor) dds(ctx context.Context) {
	path, err := worker.FindDDS()
	if errors.Is(err, worker.ErrDDSMissing) {
		d.say(note, "dds", "the daemon cannot join a ROS 2 graph: %v", err)
		return
	} else if err != nil {
		d.say(problem, "dds", "%v", err)
		return
	}
	d.version(ctx, "dds", path, wire.Version)
	if _, err := (config.DDS{}).DomainID(); err != nil {
		d.say(problem, "dds", "%v", err)
	}
	if size, err := strconv.Atoi(d.read("proc/sys/net/core/rmem_default")); err == nil && size < vgaDepthBytes {
		d.say(note, "dds", "UDP sockets here hold %d kB, so a busy ROS node on this machine may lose pictures; "+
			"run: sudo sysctl net.core.rmem_max=8388608 net.core.rmem_default=8388608", size/1000)
	}
}
