//go:build !linux

package child

import (
	"os"
	"os/exec"
)

// bind has no help from the kernel here; the worker exits when its standard input closes.
func bind(*exec.Cmd) {}

// Widen leaves the pipe at its usual size.
func Widen(*os.File) {}
