// Package cores finds the cores that should compute. Many ARM chips mix big cores with little ones,
// and threads that share a frame all wait for the slowest.
package cores

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// unknownCache is a Raspberry Pi 4's last cache in bytes, as older device trees name no size.
const unknownCache = 1 << 20

// Set is a choice of cores, by Linux's numbers.
type Set struct {
	Big, Little []int // cores that are all alike count as big
	Cache       int   // bytes of a big core's last level
}

// atStart keeps the cores that the process had before it could pin itself.
var atStart = sync.OnceValue(func() Set { return Among(Allowed()) })

// Threads is the number that a task takes unless told otherwise.
func Threads() int { return min(len(atStart().Big), runtime.GOMAXPROCS(0)) }

// ThreadsWithSpare is Threads for a process that will be pinned to the given cores, if there are any,
// and needs a core for other work. A little one will do for that.
func ThreadsWithSpare(pinned []int) int {
	if all := atStart(); len(pinned) == 0 {
		return all.withSpare(runtime.GOMAXPROCS(0))
	}
	return Among(pinned).withSpare(len(pinned))
}

func (s Set) withSpare(most int) int {
	return max(min(len(s.Big), len(s.Big)+len(s.Little)-1, most-1), 1)
}

// Among sorts the given cores into big and little.
func Among(numbers []int) Set { return read(os.DirFS("/sys/devices/system/cpu"), numbers) }

func read(sysfs fs.FS, numbers []int) Set {
	value := func(core int, file string) int {
		text, _ := fs.ReadFile(sysfs, fmt.Sprintf("cpu%d/%s", core, file))
		n, _ := strconv.Atoi(strings.TrimRight(string(text), "K\n"))
		return n
	}
	numbers = slices.Compact(slices.Sorted(slices.Values(numbers)))
	capacities := make([]int, len(numbers))
	for i, core := range numbers {
		capacities[i] = value(core, "cpu_capacity")
	}
	var s Set
	least := leastBig(capacities)
	for i, core := range numbers {
		if capacities[i] >= least {
			s.Big = append(s.Big, core)
		} else {
			s.Little = append(s.Little, core)
		}
	}
	for index := 0; index < 4 && len(s.Big) > 0; index++ {
		s.Cache = max(s.Cache, value(s.Big[0], fmt.Sprintf("cache/index%d/size", index))<<10)
	}
	if s.Cache < 128<<10 { // only the first level is known
		s.Cache = unknownCache
	}
	return s
}

// leastBig returns the capacity from which cores are worth taking: that at which their number times
// the speed of the slowest is highest. Speed counts as capacity squared, because capacity is measured
// on scalar code, and a core with half of it usually has half as wide a vector unit too.
func leastBig(capacities []int) (least int) {
	if slices.Contains(capacities, 0) {
		return 0
	}
	best := 0
	for i, capacity := range slices.SortedFunc(slices.Values(capacities), func(a, b int) int { return cmp.Compare(b, a) }) {
		if speed := (i + 1) * capacity * capacity; speed >= best {
			best, least = speed, capacity
		}
	}
	return least
}

func numbered(count int) (numbers []int) {
	for core := range count {
		numbers = append(numbers, core)
	}
	return numbers
}
