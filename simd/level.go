package simd

import (
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

// Level names an instruction set. The zero value, Auto, stands for the best one of this CPU.
type Level uint8

// The instruction sets that have kernels.
const (
	Auto Level = iota
	Portable
	AVX2
	AVX512
	NEON // of 64-bit or of 32-bit ARM, whichever the program was built for
)

var names = []string{"auto", "portable", "avx2", "avx512", "neon"}

var available = detect()

func detect() []Level {
	levels, has := []Level{Portable}, cpuid.CPU.Supports
	switch runtime.GOARCH {
	case "amd64":
		if !has(cpuid.AVX2, cpuid.FMA3) {
			break
		}
		levels = append(levels, AVX2)
		// VBMI and BITALG leave out the first AVX-512 chips, which lower their clock to run it.
		if has(cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ, cpuid.AVX512VL, cpuid.AVX512VBMI, cpuid.AVX512BITALG) {
			levels = append(levels, AVX512)
		}
	case "arm64":
		if has(cpuid.ASIMD) {
			levels = append(levels, NEON)
		}
	case "arm":
		if cpu.ARM.HasNEON {
			levels = append(levels, NEON)
		}
	}
	return levels
}

// Available lists the levels this CPU runs, slowest first.
func Available() []Level { return slices.Clone(available) }

// Best returns the fastest level this CPU runs.
func Best() Level { return available[len(available)-1] }

// Resolve turns Auto into Best, and refuses a level this CPU lacks.
func (l Level) Resolve() (Level, error) {
	if l == Auto {
		return Best(), nil
	}
	if !slices.Contains(available, l) {
		return Portable, fmt.Errorf("this CPU cannot run %v kernels; choose one of %v", l, available)
	}
	return l, nil
}

// String returns the level's name as the command line spells it.
func (l Level) String() string {
	if int(l) >= len(names) {
		return fmt.Sprintf("level %d", uint8(l))
	}
	return names[l]
}

// MarshalText returns the level's name.
func (l Level) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText reads a level's name in any letter case.
func (l *Level) UnmarshalText(text []byte) error {
	i := slices.Index(names, strings.ToLower(strings.TrimSpace(string(text))))
	if i < 0 {
		return fmt.Errorf("unknown instruction set %q; choose one of %s", text, strings.Join(names, ", "))
	}
	*l = Level(i)
	return nil
}
