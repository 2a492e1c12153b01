package main

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"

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
		same := func(other string) bool { return sameFile(o.path, other) }
		switch err := cmp.Or(o.checkName(o.path), atomicfile.Check(o.path)); {
		case err != nil:
			return err
		case slices.ContainsFunc(inputs, same):
			return fmt.Errorf("%s is an input and would be overwritten; choose another name", o.path)
		case slices.ContainsFunc(paths, same):
			return fmt.Errorf("%s is named for two outputs; give each a file of its own", o.path)
		}
		paths = append(paths, o.path)
	}
	if paths == nil {
		return errors.New("there is nothing to write; name a file with -o")
	}
	return nil
}

// sameFile reports whether two paths lead to one file, which need not exist yet.
func sameFile(a, b string) bool {
	return sameExisting(a, b) || filepath.Base(a) == filepath.Base(b) && sameExisting(filepath.Dir(a), filepath.Dir(b))
}

func sameExisting(a, b string) bool {
	first, _ := os.Stat(a)
	second, _ := os.Stat(b)
	return os.SameFile(first, second)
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
