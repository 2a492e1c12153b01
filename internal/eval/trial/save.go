package trial

import (
	"encoding/json"
	"errors"
	"image"
	"os"
	"path/filepath"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
)

// Save writes a sample into a folder, as a scene that Find recognises.
func (t Task) Save(folder string, s Sample) error {
	inputs, meta := []image.Image{s.First, s.Second}, map[string]int{}
	switch s.Truth.Kind {
	case mapfile.Disparity:
		meta["max_disparity"] = s.Range
	case mapfile.Flow:
		meta["max_displacement"] = s.Range
	default:
		inputs = []image.Image{s.Photo, s.Scribbles}
	}
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return err
	}
	path := func(file int) string { return filepath.Join(folder, t.files[file][0]+".png") }
	text, err := json.Marshal(meta)
	return errors.Join(err, imagefile.Write(path(0), inputs[0]), imagefile.Write(path(1), inputs[1]), s.Truth.Write(path(2)),
		atomicfile.WriteBytes(filepath.Join(folder, "meta.json"), append(text, '\n')))
}
