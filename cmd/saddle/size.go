package main

import (
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/internal/rig/calibfile"
	"github.com/saddle-vision/saddle/task"
)

// size is a flag such as 640x480.
type size image.Point

// UnmarshalText reads a width and a height within the tasks' limits.
func (s *size) UnmarshalText(text []byte) error {
	width, height, ok := calibfile.ParseSize(string(text))
	if !ok {
		return fmt.Errorf("%q is not a size such as 640x480", text)
	}
	*s = size{width, height}
	return task.CheckSize(width, height)
}
