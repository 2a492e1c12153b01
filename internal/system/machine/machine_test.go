package machine

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/saddle-vision/saddle/internal/kernel/cores"
)

func TestDescribesAnARMBoard(t *testing.T) {
	core := func(part string) string {
		return "CPU implementer\t: 0x41\nCPU architecture: 8\nCPU variant\t: 0x0\nCPU part\t: " + part + "\n\n"
	}
	got := describe(fstest.MapFS{
		"proc/cpuinfo":                         {Data: []byte(core("0xd05") + core("0xd05") + core("0xd0b"))},
		"proc/device-tree/model":               {Data: []byte("Some Board\x00")},
		"sys/class/thermal/thermal_zone0/temp": {Data: []byte("61300\n")},
	}, "", cores.Set{Big: []int{2, 3}, Little: []int{0, 1}}).String()
	for _, want := range []string{"Cortex-A55 and Cortex-A76,", "big: 2 3\n", "Some Board\n", "61.3 °C", "kernels  portable"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
	if strings.Contains(got, "clock") {
		t.Errorf("an unknown clock is shown:\n%s", got)
	}
}
