// Package calibfile reads the stereo calibrations of other tools, recognised by content, and writes
// ROS camera_info. Whatever a file leaves open is an error that names the option which settles it,
// or a note that says what was assumed.
package calibfile

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/textfile"
	"github.com/saddle-vision/saddle/internal/rig/camera"
)

const (
	maxBytes   = 8 << 20 // OpenCV's samples save every corner of every view
	maxFiles   = 64
	maxCameras = 64
)

// Calibration is a rig as its files describe it, in metres.
type Calibration struct {
	Source string // the files, for messages
	Format string
	Pairs  []camera.Pair // one for each picture size; the first is the default
	Notes  []string
}

// file is the text of a calibration file.
type file struct {
	path, text string
	found      bool // in a folder, where it may be anything
}

// Read loads one rig from files, or from folders that hold them.
func Read(opts Options, paths ...string) (*Calibration, error) {
	if err := opts.Check(); err != nil {
		return nil, err
	}
	if len(paths) == 0 || len(paths) > maxFiles {
		return nil, fmt.Errorf("%d calibration files were given; give 1 to %d", len(paths), maxFiles)
	}
	var files []file
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			found, err := search(path)
			if err != nil {
				return nil, err
			}
			files = append(files, found...)
			continue
		}
		text, err := readText(path)
		if err != nil {
			return nil, err
		}
		files = append(files, file{path: path, text: text})
	}
	c, err := parse(opts, files)
	if errors.Is(err, errNothingFound) {
		err = fmt.Errorf("%s: %w", strings.Join(paths, ", "), err)
	}
	return c, err
}

// readText tolerates any code page, as only names and comments can be other than ASCII.
func readText(path string) (string, error) {
	data, err := textfile.ReadBytes(path, maxBytes)
	if errors.Is(err, textfile.ErrTooLarge) {
		return "", fmt.Errorf("%s is larger than the limit of %d MiB; save the calibration without its pictures, corners or maps", path, maxBytes>>20)
	} else if err != nil {
		return "", err
	}
	if utf16 := bytes.IndexByte(data, 0) >= 0; !utf16 {
		data = bytes.ToValidUTF8(data, []byte("\ufffd"))
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// search reads the likely files of a folder, and the cam*/sensor.yaml of a EuRoC data set.
func search(folder string) ([]file, error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	var files []file
	for _, entry := range entries {
		path, name := filepath.Join(folder, entry.Name()), strings.ToLower(entry.Name())
		if strings.HasPrefix(name, "cam") && entry.IsDir() {
			path = filepath.Join(path, "sensor.yaml")
		} else if name[0] == '.' || !slices.Contains([]string{".yaml", ".yml", ".xml", ".json", ".txt", ".ini", ".conf"}, filepath.Ext(name)) {
			continue
		}
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > maxBytes {
			continue
		}
		text, err := readText(path)
		if err != nil {
			return nil, err
		}
		if files = append(files, file{path, text, true}); len(files) > maxFiles {
			return nil, fmt.Errorf("%s holds more than %d text files; name the calibration itself", folder, maxFiles)
		}
	}
	return files, nil
}

var errNothingFound = errors.New("no calibration file is in this folder; name the file itself")

func parse(opts Options, files []file) (*Calibration, error) {
	var kind *format
	var documents []*document
	for _, f := range files {
		its, parsed, err := recognise(f.path, f.text)
		if prose := strings.EqualFold(filepath.Ext(f.path), ".txt"); f.found && (errors.Is(err, errUnknown) || err != nil && prose) {
			continue
		} else if err != nil {
			return nil, err
		}
		if kind != nil && its != kind {
			return nil, fmt.Errorf("%s is %s, but %s is %s; give the files of one calibration", documents[0].path, kind.name, f.path, its.name)
		}
		kind, documents = its, append(documents, parsed...)
	}
	if len(documents) == 0 {
		return nil, errNothingFound
	}
	if len(documents) > maxCameras {
		return nil, fmt.Errorf("%s: %d descriptions of cameras are more than the limit of %d", pathsOf(documents), len(documents), maxCameras)
	}
	views, err := kind.read(documents, opts)
	if err != nil {
		return nil, err
	}
	c := &Calibration{Source: pathsOf(documents), Format: kind.name}
	if err := c.assemble(views, kind, opts); err != nil {
		return nil, fmt.Errorf("%s: %w", c.Source, err)
	}
	return c, nil
}
