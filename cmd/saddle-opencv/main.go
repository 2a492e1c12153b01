//go:build gocv_videoio

// Saddle-opencv is the part of Saddle that links OpenCV. Saddle starts it as a child, because an
// OpenCV call can block for ever or abort the process. Build it with "make worker".
package main

import (
	"fmt"
	"maps"
	"os"
	"slices"

	"gocv.io/x/gocv"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

// modes has an entry for each first argument. A mode's input comes on standard input.
var modes = map[string]func() error{
	"calibrate": calibrate,
	"capture":   capture,
	"encode":    encode,
	"peer":      peer,
	"version":   printVersion,
}

func main() {
	if len(os.Args) != 2 || modes[os.Args[1]] == nil {
		fmt.Fprintf(os.Stderr, "%s is started by saddle, with one of the arguments %q\n", worker.Name, slices.Sorted(maps.Keys(modes)))
		os.Exit(2)
	}
	if err := modes[os.Args[1]](); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func printVersion() error {
	_, err := fmt.Printf("protocol %d, OpenCV %s\n", worker.Version, gocv.OpenCVVersion())
	return err
}
