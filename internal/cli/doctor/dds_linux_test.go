package doctor

import (
	"path/filepath"
	"testing"
)

func TestDDSWorker(t *testing.T) {
	root := tree(t, map[string]string{
		"good":                           "#!/bin/sh\necho protocol 1, Cyclone DDS 0.10.2",
		"unloadable":                     "#!/bin/sh\necho libddsc.so.0: cannot open shared object file; exit 127",
		"proc/sys/net/core/rmem_default": "212992\n",
	})
	examine := func(d *Doctor) { d.dds(t.Context()) }
	t.Setenv("PATH", root)
	t.Setenv("ROS_DOMAIN_ID", "")
	t.Setenv("SADDLE_DDS", "")
	check(t, root, true, examine, `"make dds"`)
	t.Setenv("SADDLE_DDS", filepath.Join(root, "unloadable"))
	check(t, root, false, examine, "libddsc.so.0")
	t.Setenv("SADDLE_DDS", filepath.Join(root, "good"))
	check(t, root, true, examine, "Cyclone DDS 0.10.2", "hold 212 kB")
	t.Setenv("ROS_DOMAIN_ID", "robot")
	check(t, root, false, examine, `ROS_DOMAIN_ID is "robot"`)
}
