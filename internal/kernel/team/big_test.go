package team

import (
	"runtime"
	"slices"
	"testing"

	"github.com/saddle-vision/saddle/internal/kernel/cores"
)

func TestWorksOnTheBigCoresAndFreesTheCaller(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	all := cores.Allowed()
	if runtime.GOOS != "linux" || len(all) < 2 || runtime.GOMAXPROCS(0) < 2 {
		t.Skip("needs Linux and two cores")
	}
	// One real core stands for both big ones.
	madeUp := cores.Set{Big: []int{all[1], all[1]}, Little: all[:1]}
	for size, want := range map[int][]int{1: all[1:2], 2: all[1:2], 3: all} {
		pool := newOn(size, madeUp)
		pool.Split(size, func(worker, _, _ int) {
			if got := cores.Allowed(); !slices.Equal(got, want) {
				t.Errorf("worker %d of %d may run on %v, want %v", worker, size, got, want)
			}
		})
		if n := testing.AllocsPerRun(20, func() { pool.Split(size, func(_, _, _ int) {}) }); n > 0 {
			t.Errorf("a job of %d workers allocates %g times", size, n)
		}
		pool.Close()
		if got := cores.Allowed(); !slices.Equal(got, all) {
			t.Errorf("the caller is left on %v of %v", got, all)
		}
	}
}
