package cores

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// Allowed lists the cores on which the calling thread may run.
func Allowed() (numbers []int) {
	var mask unix.CPUSet
	if unix.SchedGetaffinity(0, &mask) != nil {
		return numbered(runtime.NumCPU())
	}
	for core, count := 0, mask.Count(); len(numbers) < count; core++ {
		if mask.IsSet(core) {
			numbers = append(numbers, core)
		}
	}
	return numbers
}

// Confine runs work on the given cores only, without allocating. It leaves a thread alone that may not use
// them all, as someone has then chosen others.
func Confine(numbers []int, work func()) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var before, during unix.CPUSet
	allowed := unix.SchedGetaffinity(0, &before) == nil
	for _, core := range numbers {
		during.Set(core)
		allowed = allowed && before.IsSet(core)
	}
	if allowed && unix.SchedSetaffinity(0, &during) == nil {
		defer func() {
			var now unix.CPUSet
			if unix.SchedGetaffinity(0, &now) == nil && now == during {
				_ = unix.SchedSetaffinity(0, &before)
			}
		}()
	}
	work()
}
