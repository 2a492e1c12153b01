// Package control lets the page change a running daemon: settings from a fixed list, the calibration,
// classes and zones. What is changed is stored in the state folder, and laid over the config at each start.
//
// A request supplies only numbers, choices and names for people to read. Every path is made here.
package control

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/internal/format/textfile"
)

const (
	stateVersion  = 1
	stateName     = "changes.json"
	maxStateBytes = 4 << 20
)

// Layers are the settings of a daemon: its config, the stored changes over that, and passing ones on top.
type Layers struct {
	Base config.Config
	// Passing are values by key that last until the daemon stops, such as the folder being recorded to.
	Passing map[string]string

	folder  string // of this source's changes; empty if none are kept
	changes map[string]change
}

// change is one thing done in the page. It holds for as long as the config says what it replaced, so
// whichever of the two was edited last wins.
type change struct {
	Values   map[string]string   `json:"values,omitempty"`
	Files    map[string][]string `json:"files,omitempty"` // paths within the folder, so that it can be moved
	Replaced map[string]string   `json:"replaced"`
}

// stateFile is the format of changes.json.
type stateFile struct {
	Version int               `json:"version"`
	Source  string            `json:"source"` // for people to read
	Changes map[string]change `json:"changes"`
}

// Load reads the changes that are stored for the config's source.
func Load(base config.Config) (Layers, error) {
	l := Layers{Base: base, folder: sourceFolder(base)}
	if l.folder == "" {
		return l, nil
	}
	if _, err := os.Stat(l.Path()); errors.Is(err, fs.ErrNotExist) {
		return l, nil
	}
	text, err := textfile.Read(l.Path(), maxStateBytes)
	if err != nil {
		return l, err
	}
	var file stateFile
	err = json.Unmarshal([]byte(text), &file)
	switch l.changes = file.Changes; {
	case file.Version > stateVersion:
		return l, fmt.Errorf("%s has version %d, and this Saddle reads version %d; upgrade it, or delete the file", l.Path(), file.Version, stateVersion)
	case err != nil || file.Version < 1:
		return l, fmt.Errorf("%s is damaged; delete it to forget what was changed in the page", l.Path())
	}
	return l, nil
}

// sourceFolder keeps the changes of each source apart, since a calibration suits only the camera that
// it was made with, and only with the eyes arranged as they were.
func sourceFolder(c config.Config) string {
	root := c.StateRoot()
	if root == "" {
		return ""
	}
	s := c.Capture
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %t %q", capture.Redact(s.Source), capture.Redact(s.Right), s.Split, s.Swap, s.Flip))
	return filepath.Join(root, fmt.Sprintf("source-%x", sum[:4]))
}

// Path returns the name of the file that holds the stored changes.
func (l Layers) Path() string { return filepath.Join(l.folder, stateName) }

// InForce lists the stored changes that apply, by name.
func (l Layers) InForce() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(l.changes)), func(name string) bool { return !l.holds(name) })
}

// holds reports whether a change is stored and still applies. One that brings files, such as a
// calibration, also applies to a config that no longer names any.
func (l Layers) holds(name string) bool {
	c, stored := l.changes[name]
	for key, replaced := range c.Replaced {
		now, _ := l.Base.Get(key)
		if usual, _ := config.Default().Get(key); now != replaced && (c.Files == nil || now != usual) {
			return false
		}
	}
	return stored
}

// Config returns the settings to run with.
func (l Layers) Config() (config.Config, error) {
	c := l.Base
	for _, name := range l.InForce() {
		if err := l.changes[name].apply(&c, l.folder); err != nil {
			return c, err
		}
	}
	return c, change{Values: l.Passing}.apply(&c, l.folder)
}

// saved returns the settings without the passing changes. The layers must be ones that have been in use.
func (l Layers) saved() config.Config {
	l.Passing = nil
	c, _ := l.Config()
	return c
}

func (c change) apply(to *config.Config, folder string) (err error) {
	for _, key := range slices.Sorted(maps.Keys(c.Values)) {
		err = errors.Join(err, to.Set(key, c.Values[key]))
	}
	for key, names := range c.Files {
		paths := make([]string, len(names))
		for i, name := range names {
			paths[i] = filepath.Join(folder, name)
		}
		value := strings.Join(paths, "")
		if len(paths) > 1 {
			list, _ := json.Marshal(paths) // text always encodes
			value = string(list)
		}
		err = errors.Join(err, to.Set(key, value))
	}
	return err
}

// set stores a change under a name, with what it replaces.
func (l *Layers) set(name string, c change) {
	c.Replaced = map[string]string{}
	for _, key := range slices.Concat(slices.Collect(maps.Keys(c.Values)), slices.Collect(maps.Keys(c.Files))) {
		c.Replaced[key], _ = l.Base.Get(key)
	}
	l.changes[name] = c
}

// clone returns layers whose maps may be changed.
func (l Layers) clone() Layers {
	passing, changes := map[string]string{}, map[string]change{}
	maps.Copy(passing, l.Passing)
	maps.Copy(changes, l.changes)
	l.Passing, l.changes = passing, changes
	return l
}

func (l Layers) save() error {
	text, err := json.MarshalIndent(stateFile{stateVersion, capture.Redact(l.Base.Capture.Source), l.changes}, "", "  ")
	if err == nil {
		err = l.makeFolder()
	}
	if err != nil {
		return err
	}
	return atomicfile.WriteBytes(l.Path(), append(text, '\n'))
}

func (l Layers) makeFolder() error {
	if l.folder == "" {
		return errors.New("there is no home folder to store changes in; set state_folder")
	}
	if err := os.MkdirAll(l.folder, 0o750); err != nil {
		return fmt.Errorf("cannot store changes: %w; set state_folder to a folder that Saddle may write", err)
	}
	return nil
}

// newFolder makes a folder such as calibration-3, and returns its name. Earlier ones stay, as a
// downloaded config may name them.
func (l Layers) newFolder(kind string) (string, error) {
	if err := l.makeFolder(); err != nil {
		return "", err
	}
	for number := 1; ; number++ {
		name := fmt.Sprint(kind, "-", number)
		if err := os.Mkdir(filepath.Join(l.folder, name), 0o750); !errors.Is(err, fs.ErrExist) {
			return name, err
		}
	}
}
