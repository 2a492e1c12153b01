package main

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
)

// output is a file that a command writes, unless its path is empty.
type output struct {
	path      string
	checkName func(path string) error
}

// checkOutputs refuses, before any work is done, to write nothing, an unknown format, one file
// twice, over an input, or into a folder that is missing.
func checkOutputs(inputs []string, outputs ...output) error {
	var paths []string
	for _, o := range outputs {
		if o.path == "" {
			continue
		}
		if err := cmp.Or(o.checkName(o.path), atomicfile.Check(o.path)); err != nil {
			return err
		}
		paths = append(paths, o.path)
	}
	return checkDistinct(inputs, paths)
}

// checkDistinct refuses to write nothing, one file twice, or over an input.
func checkDistinct(inputs, outputs []string) error {
	if len(outputs) == 0 {
		return errors.New("there is nothing to write; name a file with -o")
	}
	isInput := map[string]bool{} // of each file so far
	for _, path := range inputs {
		isInput[identity(path)] = true
	}
	for _, path := range outputs {
		file := identity(path)
		if input, taken := isInput[file]; input {
			return fmt.Errorf("%s is an input and would be overwritten; choose another name", path)
		} else if taken {
			return fmt.Errorf("%s is named for two outputs; give each a file of its own", path)
		}
		isInput[file] = false
	}
	return nil
}

// identity is the same for all paths that lead to one file, which need not exist yet.
func identity(path string) string {
	path, _ = filepath.Abs(path) // without a working folder, writing fails too
	if target, err := filepath.EvalSymlinks(path); err == nil {
		if info, err := os.Stat(target); err == nil {
			return cmp.Or(fileID(info), target)
		}
	}
	if folder := filepath.Dir(path); folder != path {
		return identity(folder) + "/" + filepath.Base(path)
	}
	return path
}

// writeMap writes a map if a path was given for it.
func writeMap(path string, m mapfile.Map) error {
	if path == "" {
		return nil
	}
	return m.Write(path)
}

// writePicture writes a picture if a path was given for it.
func writePicture(path string, picture image.Image) error {
	if path == "" {
		return nil
	}
	return imagefile.Write(path, picture)
}
