//go:build !gocv_videoio

// Saddle-opencv is the part of Saddle that links OpenCV. Without the build tags that choose OpenCV's
// modules it is this program, which says how to get the real one.
package main

import (
	"fmt"
	"os"
)

const advice = `This saddle-opencv was built without OpenCV. Install the package saddle-opencv, or build it so:
  sudo apt install g++ pkg-config libopencv-dev
  CGO_ENABLED=1 go install -tags gocv_specific_modules,gocv_videoio,gocv_calib3d github.com/saddle-vision/saddle/cmd/saddle-opencv@latest`

func main() {
	fmt.Fprintln(os.Stderr, advice)
	os.Exit(1)
}
