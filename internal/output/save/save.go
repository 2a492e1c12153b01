// Package save writes maps to a folder. Of a source without end, it deletes its oldest files to stay
// under a size cap.
package save

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/internal/format/catalog"
	"github.com/saddle-vision/saddle/internal/output/export"
	"github.com/saddle-vision/saddle/sink"
)

const (
	timeLayout = "20060102T150405.000Z"
	// A file takes whole blocks of the disk, which also bounds the number of files.
	blockSize = 4096
)

// ownName matches the files that a saver wrote. No other file is counted or deleted.
var ownName = regexp.MustCompile(`^\d{8}T\d{6}\.\d{3}Z-\d{6,}-[a-z]+\.[a-z]+$`)

type file struct {
	name string
	size int64
}

// Host is what a saver asks and tells its daemon.
type Host struct {
	IsBatch func() bool // the source comes to an end, so each of its results is wanted
	Say     func(format string, args ...any)
}

type saver struct {
	config.Save
	Host
	full    bool   // the cap has been reached
	files   []file // oldest first
	total   int64
	last    time.Time // when the last saved map was captured
	encoded bytes.Buffer
}

// Open makes the folder and counts what earlier runs left in it.
func Open(options config.Save, host Host) (sink.Sink, error) {
	s := &saver{Save: options, Host: host}
	// A full or read-only disk must not stop the daemon, so Write reports this error.
	if os.MkdirAll(s.Folder, 0o750) != nil {
		return s, nil
	}
	entries, err := os.ReadDir(s.Folder)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() && ownName.MatchString(entry.Name()) {
			s.add(entry.Name(), info.Size())
		}
	}
	return s, err
}

func (s *saver) Write(_ context.Context, m *sink.Map) error {
	if m.Captured.Sub(s.last).Abs() < s.Interval {
		return nil
	}
	s.last = m.Captured
	if err := os.MkdirAll(s.Folder, 0o750); err != nil {
		return err
	}
	kinds := s.Files
	if len(kinds) == 0 {
		kinds = catalog.Files(m.Task, m.Camera != nil)[:1]
	}
	var failures error
	for _, kind := range kinds {
		failures = errors.Join(failures, s.save(m, kind))
	}
	return failures
}

func (s *saver) save(m *sink.Map, kind string) error {
	s.encoded.Reset()
	if err := export.Write(&s.encoded, m, kind); err != nil {
		return err
	}
	size := int64(s.encoded.Len())
	if err := s.makeRoom(onDisk(size)); err != nil {
		return err
	}
	name := fmt.Sprintf("%s-%06d-%s", m.Captured.UTC().Format(timeLayout), m.Sequence, kind)
	if err := atomicfile.WriteBytes(filepath.Join(s.Folder, name), s.encoded.Bytes()); err != nil {
		return err
	}
	s.add(name, size)
	return nil
}

func (s *saver) add(name string, size int64) {
	s.files, s.total = append(s.files, file{name, onDisk(size)}), s.total+onDisk(size)
}

func (s *saver) makeRoom(size int64) error {
	limit := int64(s.MaxMB * 1e6)
	if s.total+size <= limit {
		return nil
	}
	if s.IsBatch() {
		s.sayFull("every result is kept, since the source is a file that ends")
		return nil
	}
	if size > limit {
		return fmt.Errorf("one file takes %.3g MB; raise save.max_mb", float64(size)/1e6)
	}
	s.sayFull("its oldest maps are deleted from now on")
	for s.total+size > limit {
		if err := os.Remove(filepath.Join(s.Folder, s.files[0].name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		s.total, s.files = s.total-s.files[0].size, s.files[1:]
	}
	return nil
}

func (s *saver) sayFull(consequence string) {
	if !s.full {
		s.full = true
		s.Say("%s has reached its max_mb of %g; %s", s.Folder, s.MaxMB, consequence)
	}
}

func (s *saver) Close() error { return nil }

func onDisk(size int64) int64 { return (size + blockSize - 1) / blockSize * blockSize }
