package main

import (
	"fmt"
	"image"
	"strconv"
	"strings"

	"github.com/saddle-vision/saddle/task"
)

// size is a flag such as 640x480.
type size image.Point

// UnmarshalText reads a width and a height within the tasks' limits.
func (s *size) UnmarshalText(text []byte) error {
	before, after, _ := strings.Cut(strings.ReplaceAll(strings.ToLower(string(text)), "×", "x"), "x")
	width, widthErr := strconv.Atoi(strings.TrimSpace(before))
	height, heightErr := strconv.Atoi(strings.TrimSpace(after))
	if widthErr != nil || heightErr != nil {
		return fmt.Errorf("%q is not a size such as 640x480", text)
	}
	*s = size{width, height}
	return task.CheckSize(width, height)
}
