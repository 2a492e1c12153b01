// Package calibfile reads the stereo calibrations of other tools, recognised by content, and writes
// ROS camera_info. Whatever a file leaves open is an error that names the option which settles it,
// or a note that says what was assumed.
package calibfile

import (
	"cmp"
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
	maxFileBytes = 256 << 20 // with the tables for remap of two 8-megapixel cameras
	maxFiles     = 64
	maxCameras   = 64
)

// Calibration is a rig as its files describe it, in metres.
type Calibration struct {
	Source string // the files, for messages
	Format string
	Pairs  []camera.Pair // one for each picture size; the first is the default
	Notes  []string
}

// file is a parsed calibration file.
type file struct {
	kind      *format
	documents []*document
	found     bool // in a folder, where it may belong to another calibration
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
	nothing := fmt.Errorf("%s: no calibration file is in this folder; name the file itself", strings.Join(paths, ", "))
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			found, unreadable, err := search(path)
			if err != nil {
				return nil, err
			}
			files, nothing = append(files, found...), cmp.Or(unreadable, nothing)
			continue
		}
		f, err := readFile(path)
		if err != nil {
			return nil, err
		}
		files = append(files, f)
	}
	if len(files) == 0 {
		return nil, nothing
	}
	files, err := withCameraFiles(files)
	if err != nil {
		return nil, err
	}
	return combine(files, opts)
}

func readFile(path string) (file, error) {
	data, err := textfile.ReadBytes(path, maxFileBytes)
	if errors.Is(err, textfile.ErrTooLarge) {
		return file{}, errTooLarge(path, maxFileBytes)
	} else if err != nil {
		return file{}, err
	}
	return recognise(path, data)
}

func errTooLarge(path string, limit int) error {
	return fmt.Errorf("%s is larger than the limit of %d MiB; save the calibration without its pictures, corners or maps", path, limit>>20)
}

// withCameraFiles adds the files that VINS-Fusion's settings name, if those come alone.
func withCameraFiles(files []file) ([]file, error) {
	if len(files) > 1 || files[0].kind != vins {
		return files, nil
	}
	for side := range sideNames {
		path := files[0].documents[0].vinsCameraFile(side)
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			f, err := readFile(path)
			if err != nil {
				return nil, err
			}
			files = append(files, f)
		}
	}
	return files, nil
}

// The endings that a search reads. A fault in a tree is an error. One in a binary file is reported only
// if the folder has no calibration, and one in other text never, as that may be anything.
var (
	treeEndings   = []string{".yaml", ".yml", ".xml", ".json", ".ini", ".conf"}
	textEndings   = []string{".txt", ".dat", ".csv"}
	binaryEndings = slices.Concat([]string{".npz", ".npy", ".mat"}, pickleEndings)
)

// search reads the likely files of a folder, and the cam*/sensor.yaml of a EuRoC data set.
func search(folder string) (files []file, unreadable, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, nil, err
	}
	byEnding := map[string][]string{}
	for _, entry := range entries {
		path, name := filepath.Join(folder, entry.Name()), strings.ToLower(entry.Name())
		if strings.HasPrefix(name, "cam") && entry.IsDir() {
			path = filepath.Join(path, "sensor.yaml")
		}
		if info, err := os.Stat(path); name[0] != '.' && err == nil && info.Mode().IsRegular() && info.Size() <= maxFileBytes {
			ending := strings.ToLower(filepath.Ext(path))
			byEnding[ending] = append(byEnding[ending], path)
		}
	}
	for _, ending := range slices.Concat(treeEndings, textEndings, binaryEndings) {
		if len(byEnding[ending]) > maxFiles { // a data set's frames
			unreadable = fmt.Errorf("%s holds more than %d %s files; name the calibration itself", folder, maxFiles, ending)
			continue
		}
		for _, path := range byEnding[ending] {
			if slices.Contains(textEndings, ending) && exceeds(path, maxPrintedBytes) {
				continue
			}
			switch f, err := readFile(path); {
			case err == nil:
				f.found = true
				files = append(files, f)
			case errors.Is(err, errUnknown):
			case slices.Contains(treeEndings, ending) && !exceeds(path, maxTextBytes):
				return nil, nil, err
			case !slices.Contains(textEndings, ending):
				unreadable = cmp.Or(unreadable, err)
			}
		}
	}
	slices.SortStableFunc(files, func(a, b file) int { return cmp.Compare(a.documents[0].path, b.documents[0].path) })
	return files, unreadable, nil
}

func exceeds(path string, limit int64) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > limit
}

// combine makes a rig of files. A folder may hold one calibration in several formats, or parts of
// others, so there the first format that gives a rig is used.
func combine(files []file, opts Options) (c *Calibration, failure error) {
	byKind := map[*format][]*document{}
	for _, f := range files {
		byKind[f.kind] = append(byKind[f.kind], f.documents...)
	}
	kinds := slices.DeleteFunc(slices.Clone(formats), func(kind *format) bool { return byKind[kind] == nil })
	// OpenCV's results may be spread over text files and arrays.
	together := func() (*Calibration, error) { return openCV.load(slices.Concat(byKind[openCV], byKind[numPy]), opts) }
	mixed := byKind[openCV] != nil && byKind[numPy] != nil
	if len(kinds) > 1 && slices.ContainsFunc(files, func(f file) bool { return !f.found }) {
		if mixed && len(kinds) == 2 {
			return together()
		}
		return nil, fmt.Errorf("%s is %s, but %s is %s; give the files of one calibration",
			byKind[kinds[0]][0].path, kinds[0].name, byKind[kinds[1]][0].path, kinds[1].name)
	}
	for _, kind := range kinds {
		switch other, err := kind.load(byKind[kind], opts); {
		case err != nil:
			failure = cmp.Or(failure, err)
		case c == nil:
			c = other
		default:
			c.note("%s is used, and %s is passed over; to choose, name the file", c.Source, other.Source)
		}
	}
	if c != nil {
		return c, nil
	} else if mixed {
		return together()
	}
	return nil, failure
}

func (kind *format) load(documents []*document, opts Options) (*Calibration, error) {
	if documents = joinLoose(documents); len(documents) > maxCameras {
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

// joinLoose makes one document of the files in each folder that hold one array each.
func joinLoose(documents []*document) (joined []*document) {
	folders := map[string]*document{}
	for _, d := range documents {
		folder := filepath.Dir(d.path)
		switch whole := folders[folder]; {
		case !d.loose:
			joined = append(joined, d)
		case whole == nil:
			whole = newDocument(d.path)
			whole.order, whole.tables = slices.Clone(d.order), slices.Clone(d.tables)
			folders[folder], joined = whole, append(joined, whole)
		default:
			whole.path, whole.order, whole.tables = folder, append(whole.order, d.order...), append(whole.tables, d.tables...)
		}
	}
	return joined
}
