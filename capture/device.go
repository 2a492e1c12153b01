package capture

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// resolveDevice finds the node that a camera has now, since its number changes with each
// replugging, and names the usual reasons why it cannot be opened.
func resolveDevice(name string) (string, error) {
	if cameraNumber.MatchString(name) {
		if runtime.GOOS != "linux" {
			return name, nil
		}
		name = "/dev/video" + name
	}
	path, err := filepath.EvalSymlinks(name)
	if err == nil {
		var file *os.File
		if file, err = os.OpenFile(path, os.O_RDWR, 0); err == nil {
			return path, file.Close()
		}
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", fault{Absent, errors.New(`no such camera; plug it in ("saddle doctor" lists those that are there)`)}
	case errors.Is(err, fs.ErrPermission):
		return "", errors.New(`permission denied; add this user to the group "video" and log in again`)
	}
	return "", err
}
