package task_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/task"
)

func ExampleSettings_Resolve() {
	settings, err := task.Settings{Preset: " Fast", Threads: 2}.Resolve()
	fmt.Println(settings.Preset, settings.Solver, settings.Threads, err)
	// Output: fast realtime 2 <nil>
}

func TestRefusalsNameTheCause(t *testing.T) {
	for want, settings := range map[string]task.Settings{
		`preset "quick"`: {Preset: "quick"}, `solver "sgbm"`: {Solver: "sgbm"}, "level 9": {SIMD: 9},
		"-1 iterations": {Iterations: -1}, "257 threads": {Threads: task.MaxThreads + 1},
	} {
		if _, err := settings.Resolve(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %s", err, want)
		}
	}
}

func TestCheckSize(t *testing.T) {
	for size, allowed := range map[[2]int]bool{
		{1, 1}: true, {task.MaxSide, 4096}: true, {0, 5}: false, {5, -1}: false, {task.MaxSide + 1, 1}: false, {task.MaxSide, 4097}: false,
	} {
		if err := task.CheckSize(size[0], size[1]); (err == nil) != allowed {
			t.Errorf("%v: got %v", size, err)
		}
	}
}
