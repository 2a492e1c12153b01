package solver

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strconv"
)

// assumedMemory stands in where the system does not say what is available.
const assumedMemory = 8 << 30

func availableMemory() int64 { return memoryOf(os.DirFS("/")) }

// memoryOf returns the least of Linux's free memory and the limits of the process's control groups.
func memoryOf(root fs.FS) int64 {
	find := func(name, pattern string) string {
		text, _ := fs.ReadFile(root, name) // a missing file sets no limit
		if match := regexp.MustCompile(pattern).FindSubmatch(text); match != nil {
			return string(match[1])
		}
		return ""
	}
	available := int64(assumedMemory)
	if kilobytes, err := strconv.ParseInt(find("proc/meminfo", `MemAvailable:\s*(\d+)`), 10, 64); err == nil {
		available = kilobytes << 10
	}
	for group := path.Join("/", find("proc/self/cgroup", `(?m)^0::(.*)`)); ; group = path.Dir(group) {
		if limit, err := strconv.ParseInt(find(path.Join("sys/fs/cgroup", group, "memory.max"), `(\d+)`), 10, 64); err == nil {
			available = min(available, limit)
		}
		if group == "/" {
			return available
		}
	}
}

func (w *workspace) checkMemory(name Method) error {
	if w.bytes <= w.limit {
		return nil
	}
	return fmt.Errorf("%s needs %.1f MiB of memory for this problem, and the limit is %.1f MiB; use fewer pixels or labels, or a simpler regularizer",
		name, float64(w.bytes)/(1<<20), float64(w.limit)/(1<<20))
}
