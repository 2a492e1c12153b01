package config

import (
	"cmp"
	"slices"

	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/task"
)

const (
	maxCPU      = 1023 // the last that Linux's affinity mask holds
	maxPriority = 99   // Linux's highest real-time priority
)

// Compute says how, and on which cores, maps are computed.
type Compute struct {
	Preset    task.Preset `yaml:"preset"`
	Solver    task.Solver `yaml:"solver"`
	Threads   int         `yaml:"threads"`
	SIMD      simd.Level  `yaml:"simd"`
	WarmStart bool        `yaml:"warm_start"`
	CPUs      []int       `yaml:"cpus"`
	Priority  int         `yaml:"priority"`
}

func defaultCompute() Compute { return Compute{Preset: task.Balanced, WarmStart: true} }

// Settings returns the compute section as the tasks take it.
func (c Config) Settings() task.Settings {
	s := task.Settings{Preset: c.Compute.Preset, Solver: c.Compute.Solver, Threads: c.Compute.Threads, SIMD: c.Compute.SIMD, WarmStart: c.Compute.WarmStart}
	if s.Solver == "" && c.Plan.Accuracy > 0 {
		s.Solver = task.NesterovDual
	}
	return s
}

func (c Compute) check() error {
	return cmp.Or(
		unless(!slices.ContainsFunc(c.CPUs, func(cpu int) bool { return cpu < 0 || cpu > maxCPU }), "cpus are numbered 0 to %d", maxCPU),
		unless(c.Priority >= 0 && c.Priority <= maxPriority, "priority is %d; give 1 to %d, or 0 for none", c.Priority, maxPriority),
	)
}
