// Package bag records maps and camera pictures as ROS 2 bags in MCAP, and replays the pictures.
package bag

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/output/mcap"
	"github.com/saddle-vision/saddle/internal/output/ros"
	"github.com/saddle-vision/saddle/sink"
)

const (
	megabyte = 1_000_000
	// The cap is shared by this many files, so that making room costs a small part of the past.
	filesInCap   = 8
	maxFileBytes = 2000 * megabyte
	// A file of one frame needs at most this much beside its messages, for schemas and indexes.
	fileOverhead = 1 << 16

	prefix, ending = "saddle-", ".mcap"
)

// CheckSource refuses to record into the folder that is being replayed, where making room would
// delete the recordings that are still to be played.
func CheckSource(o config.Record, source string) error {
	paths := recordings(source)
	if len(paths) == 0 {
		return nil
	}
	played, _ := os.Stat(filepath.Dir(paths[0]))
	if written, _ := os.Stat(o.Folder); os.SameFile(played, written) {
		return fmt.Errorf("%s holds the recording that is replayed, which would be deleted to make room; choose another folder, or none", o.Folder)
	}
	return nil
}

// Recorder is a sink that writes numbered files, one chunk for each map.
type Recorder struct {
	// Spare, if set, is asked when the folder is full, and returns true to keep every file all the same.
	Spare func() bool

	folder    string
	cap       int64
	converter *ros.Converter
	data      []byte
	messages  []mcap.Message

	summaries map[string]mcap.Summary // of the finished files, by name

	file   *os.File // nil between files
	writer *mcap.Writer
}

// Open makes the folder. The first map starts the first file.
func Open(options config.Record, messages config.ROSMessages) (*Recorder, error) {
	if err := os.MkdirAll(options.Folder, 0o750); err != nil {
		return nil, fmt.Errorf("cannot record: %w", err)
	}
	return &Recorder{folder: options.Folder, cap: int64(options.MaxMB) * megabyte, converter: ros.NewConverter(messages, options.Topics)}, nil
}

// Write records one map. When it returns, the map survives the death of the process.
func (r *Recorder) Write(_ context.Context, m *sink.Map) error {
	r.data, r.messages = r.data[:0], r.messages[:0]
	for topic := range r.converter.Topics(m) {
		start := len(r.data)
		r.data = ros.AppendCDR(r.data, r.converter.Message(topic, m))
		channel := mcap.Channel{ID: topic.ID, Topic: topic.Name, SchemaName: topic.Type.Name, Schema: topic.Type.Schema}
		r.messages = append(r.messages, mcap.Message{Channel: channel, Data: r.data[start:]})
	}
	if len(r.messages) == 0 {
		return fmt.Errorf("nothing to record: a %s map has none of the chosen topics", m.Task)
	}
	return r.record(mcap.Chunk{Time: uint64(m.Captured.UnixNano()), Sequence: uint32(m.Sequence), Messages: r.messages})
}

func (r *Recorder) record(chunk mcap.Chunk) error {
	if r.file != nil {
		if err := r.writer.Write(chunk); !errors.Is(err, mcap.ErrFull) {
			return err
		}
	}
	needed := int64(len(r.data)) + fileOverhead
	if needed > r.cap {
		return fmt.Errorf("one frame takes %.1f MB, and %s may hold %d; raise max_mb or record fewer topics", float64(needed)/megabyte, r.folder, r.cap/megabyte)
	}
	closeErr := r.finish()
	if err := r.begin(max(min(r.cap/filesInCap, maxFileBytes), needed)); err != nil {
		return fmt.Errorf("cannot record: %w", err)
	}
	return errors.Join(closeErr, r.writer.Write(chunk), r.describe())
}

// begin deletes the oldest recordings until a whole file fits under the cap, and starts that file.
// Files are numbered, since a board without a clock battery does not know the date.
func (r *Recorder) begin(fileBytes int64) error {
	entries, err := os.ReadDir(r.folder)
	if err != nil {
		return err
	}
	used, newest := fileBytes, uint64(0)
	for i := range entries {
		entry := entries[len(entries)-1-i]
		number, ours := fileNumber(entry.Name())
		info, err := entry.Info()
		if !ours || err != nil {
			continue
		}
		newest = max(newest, number)
		if used += info.Size(); used > r.cap && (r.Spare == nil || !r.Spare()) {
			if err := os.Remove(filepath.Join(r.folder, entry.Name())); err != nil {
				return err
			}
		}
	}
	if r.file, err = os.OpenFile(filepath.Join(r.folder, fileName(newest+1)), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640); err == nil {
		r.writer = mcap.NewWriter(r.file, fileBytes)
	}
	return err
}

func fileName(number uint64) string { return fmt.Sprintf("%s%08d%s", prefix, number, ending) }

func fileNumber(name string) (number uint64, ours bool) {
	number, err := strconv.ParseUint(strings.TrimSuffix(strings.TrimPrefix(name, prefix), ending), 10, 64)
	return number, err == nil && name == fileName(number)
}

// Close finishes the current file, and brings metadata.yaml up to date.
func (r *Recorder) Close() error {
	if r.file == nil {
		return nil
	}
	return errors.Join(r.finish(), r.describe())
}

// finish ends the current file with its index.
func (r *Recorder) finish() error {
	file := r.file
	if file == nil {
		return nil
	}
	r.file = nil
	if r.writer.Empty() {
		return errors.Join(file.Close(), os.Remove(file.Name()))
	}
	return errors.Join(r.writer.Finish(), file.Close())
}
