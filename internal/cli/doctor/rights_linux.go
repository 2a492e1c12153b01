package doctor

import (
	"fmt"
	"os"
	"os/user"
	"strconv"

	"golang.org/x/sys/unix"
)

// accessAdvice says how to get the use of a device, or nothing if it can be used. It does not open
// the device, since that resets some serial peers.
func accessAdvice(path string) string {
	err := unix.Access(path, unix.R_OK|unix.W_OK)
	if err == nil {
		return ""
	}
	var stat unix.Stat_t
	if unix.Stat(path, &stat) == nil && stat.Gid != 0 {
		if group, unknown := user.LookupGroupId(strconv.Itoa(int(stat.Gid))); unknown == nil {
			return fmt.Sprintf(`%v; run "sudo usermod -aG %s $USER" and log in again`, err, group.Name)
		}
	}
	return fmt.Sprintf("%v; give it to a group of yours with a udev rule", err)
}

func (d *Doctor) priority() {
	var limit unix.Rlimit
	if os.Geteuid() == 0 || unix.Getrlimit(unix.RLIMIT_RTPRIO, &limit) == nil && limit.Cur > 0 {
		d.say(ok, "priority", "this user may ask for real-time priority")
	} else {
		d.say(note, "priority", "this user may not ask for real-time priority; the systemd service may")
	}
}
