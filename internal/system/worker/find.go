// Package worker is what saddle and saddle-opencv know of each other: where the worker is
// installed, and the messages that pass between them. It also finds the DDS worker.
package worker

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// The workers' file names.
const (
	Name    = "saddle-opencv"
	DDSName = "saddle-dds"
)

// ErrMissing explains how to get the worker.
var ErrMissing = errors.New(Name + ", the program that runs OpenCV, is not beside saddle or on the PATH; " +
	`install the package of that name, or run "make worker" in the source tree and set SADDLE_OPENCV to the result`)

// ErrDDSMissing explains how to get the DDS worker.
var ErrDDSMissing = errors.New(DDSName + ", the program that speaks DDS, is not beside saddle or on the PATH; " +
	`install the package of that name, or run "make dds" in the source tree and set SADDLE_DDS to the result`)

// Find returns the worker's path: the one given, else $SADDLE_OPENCV, else the worker beside this
// program, else the one on the PATH. Its first argument is a mode, such as "capture" or "version".
func Find(given string) (string, error) {
	return find("OpenCV", Name, cmp.Or(given, os.Getenv("SADDLE_OPENCV")), ErrMissing)
}

// FindDDS returns the DDS worker's path, which $SADDLE_DDS may give.
func FindDDS() (string, error) { return find("DDS", DDSName, os.Getenv("SADDLE_DDS"), ErrDDSMissing) }

func find(library, name, given string, missing error) (string, error) {
	if given != "" {
		path, err := exec.LookPath(given)
		if err != nil {
			return "", fmt.Errorf("the %s worker cannot be run: %w; give the path of %s", library, err, name)
		}
		return path, nil
	}
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), name)); err == nil {
			return path, nil
		}
	}
	if path, err := exec.LookPath(name); err == nil {
		return path, nil
	}
	return "", missing
}
