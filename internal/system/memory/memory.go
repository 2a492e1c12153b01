// Package memory tells how much the process may still allocate, as Go cannot recover from running out.
package memory

import (
	"fmt"
	"io/fs"
	"math"
	"os"
	"path"
	"regexp"
	"strconv"
)

// assumed stands in where the system does not say what is available.
const assumed = 8 << 30

// Available returns the least of Linux's free memory, the limits of the process's control groups and
// what is left of its address space, in bytes.
func Available() int64 { return min(available(os.DirFS("/")), math.MaxInt) }

func available(root fs.FS) int64 {
	find := func(name, pattern string) string {
		text, _ := fs.ReadFile(root, name) // a missing file sets no limit
		if match := regexp.MustCompile(pattern).FindSubmatch(text); match != nil {
			return string(match[1])
		}
		return ""
	}
	number := func(name, before string, otherwise int64) int64 {
		if value, err := strconv.ParseInt(find(name, before+`\s*(\d+)`), 10, 64); err == nil {
			return value
		}
		return otherwise
	}
	least := min(number("proc/meminfo", "MemAvailable:", assumed>>10)<<10,
		number("proc/self/limits", "Max address space", math.MaxInt64)-number("proc/self/status", "VmSize:", 0)<<10,
		number("sys/fs/cgroup/memory/memory.limit_in_bytes", "", math.MaxInt64))
	for group := path.Join("/", find("proc/self/cgroup", `(?m)^0::(.*)`)); ; group = path.Dir(group) {
		least = min(least, number(path.Join("sys/fs/cgroup", group, "memory.max"), "", math.MaxInt64))
		if group == "/" {
			return max(least, 1)
		}
	}
}

// Text spells a number of bytes for people.
func Text(bytes int64) string { return fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20)) }
