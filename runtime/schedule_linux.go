package runtime

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/saddle-vision/saddle/config"
)

// allowedCPUs are the cores that the process had before it was first pinned.
var allowedCPUs = sync.OnceValues(func() (cpus unix.CPUSet, err error) {
	err = unix.SchedGetaffinity(0, &cpus)
	return cpus, err
})

// schedule changes the cores and the priority of the whole process. Goroutines move between threads,
// so nothing less would hold for the solver. Later threads and workers inherit both.
func schedule(from, to config.Compute) error {
	if !slices.Equal(from.CPUs, to.CPUs) {
		if err := pin(to.CPUs); err != nil {
			return ConfigError{fmt.Errorf("compute.cpus: %w", err)}
		}
	}
	if from.Priority == to.Priority {
		return nil
	}
	policy := unix.SchedAttr{Policy: unix.SCHED_RR, Priority: uint32(to.Priority)}
	if to.Priority == 0 {
		policy.Policy = unix.SCHED_NORMAL
	}
	err := eachThread(func(thread int) error {
		// The call sets the nice value too, which only root may lower. Getpriority gives 20 less it.
		if level, err := unix.Getpriority(unix.PRIO_PROCESS, thread); err == nil {
			policy.Nice = int32(20 - level)
		}
		return unix.SchedSetAttr(thread, &policy, 0)
	})
	if err != nil {
		return ConfigError{fmt.Errorf(`compute.priority: cannot take priority %d: %w; allow it with LimitRTPRIO in the unit, or "ulimit -r"`, to.Priority, err)}
	}
	return nil
}

func pin(cpus []int) error {
	allowed, err := allowedCPUs()
	if err != nil {
		return err
	}
	chosen := allowed
	if len(cpus) > 0 {
		chosen.Zero()
	}
	for _, cpu := range cpus {
		if chosen.Set(cpu); !allowed.IsSet(cpu) {
			return fmt.Errorf("core %d is not among the %d that this process may use, which are numbered from 0", cpu, allowed.Count())
		}
	}
	return eachThread(func(thread int) error { return unix.SchedSetaffinity(thread, &chosen) })
}

// eachThread goes round until no new thread has appeared.
func eachThread(change func(thread int) error) error {
	changed := map[int]bool{}
	for before := -1; len(changed) > before; {
		before = len(changed)
		entries, err := os.ReadDir("/proc/self/task")
		if err != nil {
			return err
		}
		for _, entry := range entries {
			thread, _ := strconv.Atoi(entry.Name())
			changed[thread] = true
			if err := change(thread); err != nil && !errors.Is(err, unix.ESRCH) {
				return err
			}
		}
	}
	return nil
}
