//go:build !linux

package runtime

import (
	"errors"

	"github.com/saddle-vision/saddle/config"
)

func schedule(_, to config.Compute) error {
	if len(to.CPUs) > 0 || to.Priority > 0 {
		return ConfigError{errors.New("compute.cpus and compute.priority work on Linux only")}
	}
	return nil
}
