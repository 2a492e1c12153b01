package classfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/internal/format/colormap"
	"github.com/saddle-vision/saddle/internal/format/textfile"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/sink"
)

// maxModelBytes is ten times what the largest model takes in UTF-16.
const maxModelBytes = 8 << 20

// readModel loads a model. Errors name the file.
func readModel(path string) (*segment.Model, error) {
	text, err := textfile.Read(path, maxModelBytes)
	if err != nil {
		return nil, err
	}
	var model segment.Model
	err = json.Unmarshal([]byte(text), &model)
	if syntax := (*json.SyntaxError)(nil); errors.As(err, &syntax) {
		line := 1 + strings.Count(text[:max(syntax.Offset-1, 0)], "\n")
		return nil, fmt.Errorf(`%s, line %d: %w; a model is the JSON that "saddle segment --save-model" writes`, path, line, err)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &model, nil
}

// Regions is where the classes of a map lie, as it is written in JSON.
type Regions struct {
	Version int           `json:"version"`
	Width   int           `json:"width"`
	Height  int           `json:"height"`
	Classes []Region      `json:"classes"`
	Objects []sink.Object `json:"objects"`
}

// Region is one class of Regions.
type Region struct {
	Number uint8  `json:"number"`
	Name   string `json:"name"`
	Color  string `json:"color"` // in the overlay
	Area   int    `json:"area_px"`
	Box    *Box   `json:"box"` // nil without pixels
}

// Box is a rectangle of pixels.
type Box = sink.Box

// RegionsOf measures a map.
func RegionsOf(m *segment.Map) Regions {
	regions := Regions{Version: 1, Width: m.Width, Height: m.Height}
	for _, r := range m.AppendRegions(nil) {
		region := Region{Number: r.Number, Name: r.Name, Color: hex(colormap.Class(r.Number)), Area: r.Area}
		if r.Area > 0 {
			region.Box = &Box{X: r.Bounds.Min.X, Y: r.Bounds.Min.Y, Width: r.Bounds.Dx(), Height: r.Bounds.Dy()}
		}
		regions.Classes = append(regions.Classes, region)
	}
	return regions
}

// CheckName refuses a path that does not end like a JSON file's.
func CheckName(path string) error {
	if !strings.EqualFold(filepath.Ext(path), ".json") {
		return fmt.Errorf("%s would hold JSON; end its name with .json", path)
	}
	return nil
}

// Write saves a model or regions.
func Write[T *segment.Model | Regions](path string, value T) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	})
}
