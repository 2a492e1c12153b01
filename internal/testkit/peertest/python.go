package peertest

import (
	"os/exec"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
)

// Debian's interpreter is the one that sees python3-opencv.
const python = "/usr/bin/python3"

// Python runs a script in a folder, with OpenCV as cv2 and NumPy as np. A failed assert fails the test.
func Python(t testing.TB, folder, script string) {
	t.Helper()
	command := exec.CommandContext(t.Context(), python, "-c", "import cv2, numpy as np\n"+script)
	command.Dir = folder
	if output, err := command.CombinedOutput(); err != nil {
		if exec.CommandContext(t.Context(), python, "-c", "import cv2").Run() != nil {
			shareddata.Missing(t, "OpenCV for Python is missing; install python3-opencv")
		}
		t.Fatalf("%v\n%s", err, output)
	}
}
