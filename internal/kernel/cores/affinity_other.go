//go:build !linux

package cores

import "runtime"

// Allowed lists all cores.
func Allowed() []int { return numbered(runtime.NumCPU()) }

// Confine just runs work, as only Linux tells the cores apart.
func Confine(_ []int, work func()) { work() }
