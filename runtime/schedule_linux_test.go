package runtime

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/saddle-vision/saddle/config"
)

func expectThreads(t *testing.T, cores int, policy uint32) {
	t.Helper()
	err := eachThread(func(thread int) error {
		var cpus unix.CPUSet
		attributes, err := unix.SchedGetAttr(thread, 0)
		if err = errors.Join(err, unix.SchedGetaffinity(thread, &cpus)); err == nil && (cpus.Count() != cores || attributes.Policy != policy) {
			t.Errorf("a thread has %d cores and policy %d; want %d and %d", cpus.Count(), attributes.Policy, cores, policy)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestPinningHoldsForEveryThreadAndIsUndone(t *testing.T) {
	allowed, _ := allowedCPUs()
	c := small()
	for c.Compute.CPUs = []int{0}; !allowed.IsSet(c.Compute.CPUs[0]); {
		c.Compute.CPUs[0]++
	}
	r := launch(t, c)
	expectThreads(t, 1, unix.SCHED_NORMAL)
	if err := r.change(small()); err != nil {
		t.Fatal(err)
	}
	expectThreads(t, allowed.Count(), unix.SCHED_NORMAL)
}

func TestPriorityIsTakenOrExplained(t *testing.T) {
	allowed, _ := allowedCPUs()
	urgent := config.Compute{Priority: 1}
	if err := schedule(config.Compute{}, urgent); err == nil {
		expectThreads(t, allowed.Count(), unix.SCHED_RR)
	} else if t.Log(err); !strings.Contains(err.Error(), "LimitRTPRIO") {
		t.Error(err)
	}
	if err := schedule(urgent, config.Compute{}); err != nil {
		t.Error(err)
	}
	expectThreads(t, allowed.Count(), unix.SCHED_NORMAL)
}
