package memory

import (
	"testing"
	"testing/fstest"
)

func TestTheLeastLimitCounts(t *testing.T) {
	root := fstest.MapFS{}
	for _, step := range []struct {
		name, text string
		want       int64
	}{
		{"proc/self/limits", "Max address space         unlimited            unlimited            bytes\n", assumed},
		{"proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    8000 kB\n", 8000 << 10},
		{"proc/self/cgroup", "0::/system.slice/saddle.service\n", 8000 << 10},
		{"sys/fs/cgroup/system.slice/saddle.service/memory.max", "max\n", 8000 << 10},
		{"sys/fs/cgroup/system.slice/memory.max", "7000000\n", 7000000},
		{"sys/fs/cgroup/memory/memory.limit_in_bytes", "6000000\n", 6000000},
		{"proc/self/limits", "Max address space         5000000            unlimited            bytes\n", 5000000},
		{"proc/self/status", "VmSize:\t    1000 kB\n", 5000000 - 1000<<10},
	} {
		root[step.name] = &fstest.MapFile{Data: []byte(step.text)}
		if got := available(root); got != step.want {
			t.Errorf("with %s: got %d, want %d", step.name, got, step.want)
		}
	}
}
