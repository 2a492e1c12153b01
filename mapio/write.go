package mapio

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/saddle-vision/saddle/internal/output/cloud"
	"github.com/saddle-vision/saddle/internal/output/export"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

// Product is something that can be made of a map.
type Product string

// The products, each with the file endings that choose its formats.
const (
	Depth      Product = "depth"      // metres as .pfm or .npy, or millimetres up to 65.535 m as .png
	Disparity  Product = "disparity"  // pixels as .pfm, .npy or KITTI's .png
	Flow       Product = "flow"       // pixels as .flo, .npy or KITTI's .png
	Labels     Product = "labels"     // class numbers as .png or .npy
	Confidence Product = "confidence" // 0 to 255 as .png or .npy
	Cloud      Product = "cloud"      // coloured points in metres as .ply
	Preview    Product = "preview"    // the map in colours as .png or .jpg
)

// Write saves a product of a map in the format that the ending of path chooses.
//
// The map may come from the daemon or from package depth, or be put together from a task's result.
// It needs its Task, its size and the planes that the product is made of.
func Write(path string, product Product, m *sink.Map) error {
	if err := check(product, m); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	file := export.File{Product: string(product), Path: path}
	if err := file.Check(); err != nil {
		return err
	}
	return file.Save(m)
}

// check refuses a map that lacks something that the product is made of.
func check(product Product, m *sink.Map) error {
	if m == nil {
		return errors.New("the map is nil")
	}
	if err := task.CheckSize(m.Width, m.Height); err != nil {
		return err
	}
	if !slices.Contains(sink.Tasks(), m.Task) {
		return fmt.Errorf("the map's Task is %q; choose one of %v", m.Task, sink.Tasks())
	}
	plane := func(name string, length int) error {
		if length != m.Width*m.Height {
			return fmt.Errorf("the %s of a map of %dx%d needs %d values in %s, not %d", product, m.Width, m.Height, m.Width*m.Height, name, length)
		}
		return nil
	}
	preview := func(t sink.Task) bool { return product == Preview && m.Task == t }
	switch {
	case (product == Depth || product == Cloud) && len(m.Depth) > 0 && m.Camera == nil:
		return fmt.Errorf("the %s of a map needs its Camera", product)
	case product == Depth:
		return plane("Depth", len(m.Depth))
	case product == Disparity || preview(sink.Stereo):
		return plane("Disparity", len(m.Disparity))
	case product == Flow || preview(sink.Flow):
		return cmp.Or(plane("U", len(m.U)), plane("V", len(m.V)))
	case product == Labels:
		return plane("Labels", len(m.Labels))
	case product == Confidence:
		return plane("Confidence", len(m.Confidence))
	case product == Cloud:
		return cmp.Or(plane("Depth", len(m.Depth)), checkView(cloud.Colors(m), m))
	case preview(sink.Segment):
		return cmp.Or(plane("Labels", len(m.Labels)), checkView(m.Views[0], m))
	}
	return fmt.Errorf("unknown product %q; choose one of this package's constants", product)
}

func checkView(v sink.View, m *sink.Map) error {
	if v.Width != m.Width || v.Height != m.Height || v.Channels != 1 && v.Channels != 4 || len(v.Pix) != v.Width*v.Height*v.Channels {
		return fmt.Errorf("the map needs the camera's picture in Views[0]: %dx%d pixels of 1 or 4 channels", m.Width, m.Height)
	}
	return nil
}
