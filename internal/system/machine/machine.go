// Package machine describes the computer and the build, for reports that users send. It names
// neither the host nor the user.
package machine

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/saddle-vision/saddle/internal/kernel/cores"
	"github.com/saddle-vision/saddle/simd"
)

// Facts are empty where the system does not tell.
type Facts struct {
	Build    string       `json:"build"`
	Board    string       `json:"board,omitempty"`
	CPU      string       `json:"cpu"`
	Cores    int          `json:"cores"`
	BigCores []int        `json:"big_cores,omitempty"` // if there are little ones too
	Kernels  []simd.Level `json:"kernels"`
	Governor string       `json:"governor,omitempty"`
	MHz      float64      `json:"mhz,omitempty"`
	MaxMHz   float64      `json:"max_mhz,omitempty"`
	Celsius  float64      `json:"celsius,omitempty"`
}

// Describe returns the facts of this moment.
func Describe() Facts {
	return describe(os.DirFS("/"), cpuid.CPU.BrandName, cores.Among(cores.Allowed()))
}

var (
	armCore  = regexp.MustCompile(`CPU implementer\s*: 0x41\n(?:.*\n){0,3}CPU part\s*: (0x\w+)`)
	armNames = map[string]string{
		"0xc07": "A7", "0xd03": "A53", "0xd04": "A35", "0xd05": "A55", "0xd07": "A57", "0xd08": "A72",
		"0xd09": "A73", "0xd0b": "A76", "0xd41": "A78", "0xd42": "A78AE",
	}
)

func describe(root fs.FS, brand string, set cores.Set) Facts {
	text := func(path string) string {
		data, _ := fs.ReadFile(root, path)
		return strings.Trim(string(data), "\x00 \n")
	}
	thousandths := func(path string) float64 {
		value, _ := strconv.Atoi(text(path))
		return float64(value) / 1000
	}
	var kinds []string // a board may mix two kinds
	for _, match := range armCore.FindAllStringSubmatch(text("proc/cpuinfo"), -1) {
		name := "Arm part " + match[1]
		if known := armNames[match[1]]; known != "" {
			name = "Cortex-" + known
		}
		if len(kinds) == 0 || kinds[len(kinds)-1] != name {
			kinds = append(kinds, name)
		}
	}
	if len(set.Little) == 0 {
		set.Big = nil
	}
	const clock = "sys/devices/system/cpu/cpu0/cpufreq/"
	return Facts{
		Build: build(), Board: text("proc/device-tree/model"),
		CPU: cmp.Or(strings.Join(kinds, " and "), strings.TrimSpace(brand), "unknown"), Cores: runtime.NumCPU(),
		BigCores: set.Big, Kernels: simd.Available(),
		Governor: text(clock + "scaling_governor"), MHz: thousandths(clock + "scaling_cur_freq"), MaxMHz: thousandths(clock + "cpuinfo_max_freq"),
		Celsius: thousandths("sys/class/thermal/thermal_zone0/temp"),
	}
}

func build() string {
	version, _ := Release()
	return fmt.Sprintf("saddle %s, %s, %s/%s", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

func list[T any](items []T) string { return strings.Trim(fmt.Sprint(items), "[]") }

// String gives a line for each known fact.
func (f Facts) String() string {
	text := "build    " + f.Build
	if f.Board != "" {
		text += "\nboard    " + f.Board
	}
	text += fmt.Sprintf("\nCPU      %s, cores: %d", f.CPU, f.Cores)
	if len(f.BigCores) > 0 {
		text += ", big: " + list(f.BigCores)
	}
	text += "\nkernels  " + list(f.Kernels)
	if f.Governor != "" {
		text += fmt.Sprintf("\nclock    %.0f of %.0f MHz, governor %s", f.MHz, f.MaxMHz, f.Governor)
	}
	if f.Celsius != 0 {
		text += fmt.Sprintf("\nheat     %.1f °C", f.Celsius)
	}
	return text
}
