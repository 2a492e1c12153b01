package worker

import (
	"errors"
	"fmt"
	"os"
)

// maxMemory holds the largest picture in RGBA.
const maxMemory = 4 * MaxPixels

// Memory is a file without a name that both programs map. They take turns: it is the worker's from a
// request until its reply. It only grows, so neither can be left with pages that are gone.
type Memory struct {
	File   *os.File
	mapped []byte
}

// NewMemory makes an empty memory. It needs no /dev/shm and leaves nothing behind.
func NewMemory() (*Memory, error) {
	file, err := namelessFile()
	if err != nil {
		return nil, fmt.Errorf("cannot make memory to share with the worker: %w", err)
	}
	return &Memory{File: file}, nil
}

// Bytes returns the start of the memory, which is valid until the next call.
func (m *Memory) Bytes(length int) ([]byte, error) {
	if length < 0 || length > maxMemory {
		return nil, ErrGarbled
	}
	if length > len(m.mapped) {
		if err := m.grow(length); err != nil {
			return nil, fmt.Errorf("cannot share %d bytes with the worker: %w", length, err)
		}
	}
	return m.mapped[:length], nil
}

func (m *Memory) grow(size int) error {
	info, err := m.File.Stat()
	if err == nil && info.Size() < int64(size) {
		err = m.File.Truncate(int64(size))
	}
	if err = errors.Join(err, m.unmap()); err == nil {
		m.mapped, err = mapFile(m.File, size)
	}
	return err
}

func (m *Memory) unmap() (err error) {
	if m.mapped != nil {
		m.mapped, err = nil, unmapFile(m.mapped)
	}
	return err
}

// Close frees this program's hold on the memory.
func (m *Memory) Close() error { return errors.Join(m.unmap(), m.File.Close()) }
