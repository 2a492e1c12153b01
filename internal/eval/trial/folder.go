package trial

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/colormap"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/format/textfile"
)

// Scenes lie at most this deep, as in data/stereo/training/NAME. The limit also ends a loop of links.
const maxDepth = 3

// Scene is a folder with the files of one sample.
type Scene struct {
	Folder string
	task   Task
	paths  []string
}

// Find returns the task's scenes in a folder or below it, and a note on each folder that has a
// scene's first file but not the others.
func (t Task) Find(folder string) (scenes []Scene, incomplete []string, err error) {
	var visit func(folder string, depth int) error
	visit = func(folder string, depth int) error {
		entries, err := os.ReadDir(folder)
		if err != nil {
			return err
		}
		if paths := t.match(folder, entries); len(paths) == len(t.files) {
			scenes = append(scenes, Scene{folder, t, paths})
		} else if len(paths) > 0 {
			incomplete = append(incomplete, fmt.Sprintf("%s has no %s file", folder, strings.Join(t.files[len(paths)], " or ")))
		}
		for _, entry := range entries {
			path := filepath.Join(folder, entry.Name())
			if info, err := os.Stat(path); err == nil && info.IsDir() && depth < maxDepth {
				if err := visit(path, depth+1); err != nil {
					return err
				}
			}
		}
		return nil
	}
	err = visit(folder, 0)
	return scenes, incomplete, err
}

// match stops at the first file that is missing. A float map wins over a picture of the same name.
func (t Task) match(folder string, entries []fs.DirEntry) (paths []string) {
	for _, names := range t.files {
		found := ""
		for _, entry := range entries {
			name := strings.ToLower(entry.Name())
			ending := filepath.Ext(name)
			isFloat := ending == ".pfm" || ending == ".flo" || ending == ".npy"
			if slices.Contains(names, strings.TrimSuffix(name, ending)) && (isFloat || found == "" && imagefile.IsImageName(name)) {
				found = entry.Name()
			}
		}
		if found == "" {
			break
		}
		paths = append(paths, filepath.Join(folder, found))
	}
	return paths
}

// Layout names the files of a scene, for a message.
func (t Task) Layout() string {
	var names []string
	for _, file := range t.files {
		names = append(names, file[0]+".*")
	}
	return strings.Join(names, ", ")
}

// Load reads the scene.
func (s Scene) Load() (Sample, error) { return s.task.load(s.paths) }

// loadPair reads two pictures and their truth. The range comes from meta.json, or failing that
// from the truth.
func loadPair(paths []string, kind mapfile.Kind) (s Sample, err error) {
	if s.First, s.Second, err = imagefile.ReadPair(paths[0], paths[1]); err != nil {
		return s, err
	}
	if s.Truth, err = loadTruth(paths[2], kind, s.First.Rect.Dx(), s.First.Rect.Dy()); err != nil {
		return s, err
	}
	if !slices.ContainsFunc(s.Truth.Values, mapfile.Known) && !slices.ContainsFunc(s.Truth.U, mapfile.Known) {
		return s, fmt.Errorf("%s has no known pixel to score against", paths[2])
	}
	_, greatest := colormap.Range(s.Truth.Values)
	greatest = min(max(greatest, colormap.Longest(s.Truth.U, s.Truth.V)), 1<<20)
	stated, err := statedRange(filepath.Join(filepath.Dir(paths[0]), "meta.json"))
	s.Range = cmp.Or(stated, (int(greatest)/16+1)*16)
	return s, err
}

func loadTruth(path string, kind mapfile.Kind, width, height int) (mapfile.Map, error) {
	truth, err := mapfile.Read(path, kind)
	if err == nil && (truth.Width != width || truth.Height != height) {
		err = fmt.Errorf("%s is %dx%d, but the scene's pictures are %dx%d", path, truth.Width, truth.Height, width, height)
	}
	return truth, err
}

// statedRange is 0 where the file or its field is missing.
func statedRange(path string) (int, error) {
	text, err := textfile.Read(path, 1<<20)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	var meta struct {
		Disparity    float64 `json:"max_disparity"`
		Displacement float64 `json:"max_displacement"`
	}
	if err := json.Unmarshal([]byte(text), &meta); err != nil {
		return 0, fmt.Errorf("%s is not a JSON object with a number as its range: %w", path, err)
	}
	return int(math.Ceil(cmp.Or(meta.Disparity, meta.Displacement))), nil
}
