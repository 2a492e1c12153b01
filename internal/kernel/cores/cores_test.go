package cores

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
)

func TestTakesTheBigCores(t *testing.T) {
	const rk3588 = "414 414 414 414 1024 1024 1002 1002"
	for name, board := range map[string]struct {
		capacities   string
		allowed, big []int
		withSpare    int
	}{
		"four and four":             {rk3588, nil, []int{4, 5, 6, 7}, 4},
		"not scaled by the clock":   {"530 530 530 530 1024 1024 1024 1024", nil, []int{4, 5, 6, 7}, 4},
		"two big of six":            {"381 381 381 381 1024 1024", nil, []int{4, 5}, 2},
		"big ones first":            {"1024 1024 1024 1024 592 592", nil, []int{0, 1, 2, 3}, 4},
		"three kinds":               {"300 300 300 300 640 640 640 1024", nil, []int{4, 5, 6, 7}, 4},
		"one kind at two clocks":    {"800 800 1024 1024", nil, []int{0, 1, 2, 3}, 3},
		"all alike":                 {"1024 1024 1024 1024", nil, []int{0, 1, 2, 3}, 3},
		"one core":                  {"1024", nil, []int{0}, 1},
		"no capacities":             {"- - - -", nil, []int{0, 1, 2, 3}, 3},
		"one capacity missing":      {"400 - 1024", nil, []int{0, 1, 2}, 2},
		"pinned to the little ones": {rk3588, []int{0, 1, 2}, []int{0, 1, 2}, 2},
		"pinned to the big ones":    {rk3588, []int{7, 6, 5, 4, 4}, []int{4, 5, 6, 7}, 3},
		"pinned to some of each":    {rk3588, []int{2, 3, 4, 5}, []int{4, 5}, 2},
	} {
		sysfs, capacities := fstest.MapFS{}, strings.Fields(board.capacities)
		for core, capacity := range capacities {
			if capacity != "-" {
				sysfs[fmt.Sprintf("cpu%d/cpu_capacity", core)] = &fstest.MapFile{Data: []byte(capacity + "\n")}
			}
		}
		if board.allowed == nil {
			board.allowed = numbered(len(capacities))
		}
		if got := read(sysfs, board.allowed); !slices.Equal(got.Big, board.big) || got.withSpare(8) != board.withSpare {
			t.Errorf("%s: takes %v, or %d with one to spare; want %v or %d", name, got.Big, got.withSpare(8), board.big, board.withSpare)
		}
	}
}

func TestKeepsWithinAQuota(t *testing.T) {
	if got := (Set{Big: numbered(4), Little: numbered(4)}).withSpare(3); got != 2 {
		t.Errorf("with time for three cores it takes %d, want 2", got)
	}
}

func TestReadsTheLastCache(t *testing.T) {
	sysfs := fstest.MapFS{"cpu0/cache/index0/size": {Data: []byte("32K\n")}}
	if got := read(sysfs, []int{0}).Cache; got != unknownCache {
		t.Errorf("without a second level: %d bytes", got)
	}
	sysfs["cpu0/cache/index3/size"] = &fstest.MapFile{Data: []byte("3072K\n")}
	if got := read(sysfs, []int{0}).Cache; got != 3<<20 {
		t.Errorf("with a third level: %d bytes", got)
	}
}
