//go:build !linux

package v4l2

import (
	"errors"
	"fmt"
)

func openNode(string) (driver, error) {
	return nil, fmt.Errorf("%w: only Linux has V4L2 cameras", errors.ErrUnsupported)
}
