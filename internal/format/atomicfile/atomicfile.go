// Package atomicfile writes a file so that a reader sees its old content or all of the new.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what encode writes; the writer is buffered. After a failure
// the old file is untouched. Symbolic links are followed, and a pipe or device is written in place.
func Write(path string, encode func(io.Writer) error) error {
	return explain(path, replace(path, encode))
}

// Check reports a missing folder as Write would, so that a command can fail before its work.
func Check(path string) error {
	_, err := os.Stat(filepath.Dir(path))
	return explain(path, err)
}

func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	// The system's message would name the temporary file, which the user never asked for.
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot write %s: %w; create the folder %s first", path, err, filepath.Dir(path))
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// WriteBytes replaces the file at path with data.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

func replace(path string, encode func(io.Writer) error) error {
	old, err := os.Stat(path)
	exists := err == nil
	if exists && !old.Mode().IsRegular() {
		return fill(path, 0, encode)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temporary := filepath.Join(filepath.Dir(path), ".saddle-"+rand.Text())
	err = fill(temporary, os.O_CREATE|os.O_EXCL, encode)
	if err == nil && exists {
		err = os.Chmod(temporary, old.Mode().Perm())
	}
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
	}
	return err
}

func fill(path string, flags int, encode func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|flags, 0o666)
	if err != nil {
		return err
	}
	buffer := bufio.NewWriterSize(file, 1<<16)
	if err = encode(buffer); err == nil {
		err = buffer.Flush()
	}
	// Without this, a power cut after the rename can leave an empty file.
	if err == nil && flags&os.O_CREATE != 0 {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}
