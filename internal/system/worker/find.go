// Package worker is what saddle and saddle-opencv know of each other: where the worker is
// installed, and the messages that pass between them.
package worker

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// Name is the worker's file name.
const Name = "saddle-opencv"

// ErrMissing explains how to get the worker.
var ErrMissing = errors.New(Name + ", the program that runs OpenCV, is not beside saddle or on the PATH; " +
	`install the package of that name, or run "make worker" in the source tree and set SADDLE_OPENCV to the result`)

// Find returns the worker's path: the one given, else $SADDLE_OPENCV, else the worker beside this
// program, else the one on the PATH. Its first argument is a mode, such as "capture" or "version".
func Find(given string) (string, error) {
	if given = cmp.Or(given, os.Getenv("SADDLE_OPENCV")); given != "" {
		path, err := exec.LookPath(given)
		if err != nil {
			return "", fmt.Errorf("the OpenCV worker cannot be run: %w; give the path of %s", err, Name)
		}
		return path, nil
	}
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), Name)); err == nil {
			return path, nil
		}
	}
	if path, err := exec.LookPath(Name); err == nil {
		return path, nil
	}
	return "", ErrMissing
}
