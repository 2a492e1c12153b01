// Package export turns a finished map into files. A name such as "depth.npy" means the same file
// over HTTP and on disk.
package export

import (
	"encoding/json"
	"fmt"
	"image"
	"image/jpeg"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/colormap"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/output/cloud"
	"github.com/saddle-vision/saddle/internal/sink"
)

// product is one thing that can be made of a map, in any of several formats.
type product struct {
	name    string
	endings []string
	tasks   []sink.Task // nil for all
	metric  bool        // it needs the camera's geometry
	write   func(w io.Writer, m *sink.Map, ending string) error
}

var (
	stereo  = []sink.Task{sink.Stereo}
	segment = []sink.Task{sink.Segment}

	products = []product{
		plane("depth", mapfile.Depth, stereo, func(m *sink.Map) mapfile.Map { return mapfile.Map{Values: m.Depth} }),
		plane("disparity", mapfile.Disparity, stereo, func(m *sink.Map) mapfile.Map { return mapfile.Map{Values: m.Disparity} }),
		plane("flow", mapfile.Flow, []sink.Task{sink.Flow}, func(m *sink.Map) mapfile.Map { return mapfile.Map{U: m.U, V: m.V} }),
		plane("labels", mapfile.Labels, segment, func(m *sink.Map) mapfile.Map { return mapfile.Map{Labels: m.Labels} }),
		plane("confidence", mapfile.Confidence, []sink.Task{sink.Stereo, sink.Flow}, func(m *sink.Map) mapfile.Map { return mapfile.Map{Labels: m.Confidence} }),
		{"cloud", []string{".ply"}, stereo, true, func(w io.Writer, m *sink.Map, _ string) error { return cloud.EncodePLY(w, m) }},
		picture("preview", nil, preview),
		picture("camera", nil, func(m *sink.Map) image.Image { return m.Views[0].Image() }),
		picture("right", stereo, func(m *sink.Map) image.Image { return m.Views[1].Image() }),
		{name: "meta", endings: []string{".json"}, write: func(w io.Writer, m *sink.Map, _ string) error {
			return json.NewEncoder(w).Encode(m.Info())
		}},
	}
)

// Names lists the files of a task, its main result first. Metric says that the camera's geometry
// is known.
func Names(task sink.Task, metric bool) (names []string) {
	for _, p := range products {
		if (p.tasks == nil || slices.Contains(p.tasks, task)) && (metric || !p.metric) {
			for _, ending := range p.endings {
				names = append(names, p.name+ending)
			}
		}
	}
	return names
}

// Check refuses a name that is not among the task's Names.
func Check(name string, task sink.Task, metric bool) error {
	switch names := Names(task, metric); {
	case slices.Contains(names, name):
		return nil
	case slices.Contains(Names(task, true), name):
		return fmt.Errorf("%s needs metres; set calib.files, or stereo.focal and stereo.baseline", name)
	default:
		return fmt.Errorf("%s has no file %q; choose from %s", task, name, strings.Join(names, ", "))
	}
}

// Write encodes the named file of a map.
func Write(w io.Writer, m *sink.Map, name string) error {
	if err := Check(name, m.Task, m.Camera != nil); err != nil {
		return err
	}
	ending := path.Ext(name)
	i := slices.IndexFunc(products, func(p product) bool { return p.name+ending == name })
	return products[i].write(w, m, ending)
}

func plane(name string, kind mapfile.Kind, tasks []sink.Task, pick func(*sink.Map) mapfile.Map) product {
	return product{name, kind.Endings(), tasks, kind == mapfile.Depth, func(w io.Writer, m *sink.Map, ending string) error {
		file := pick(m)
		file.Kind, file.Width, file.Height = kind, m.Width, m.Height
		return file.Encode(w, ending)
	}}
}

func picture(name string, tasks []sink.Task, draw func(*sink.Map) image.Image) product {
	return product{name, []string{".png", ".jpg"}, tasks, false, func(w io.Writer, m *sink.Map, ending string) error {
		if ending == ".jpg" {
			return jpeg.Encode(w, draw(m), &jpeg.Options{Quality: 85})
		}
		return imagefile.EncodePNG(w, draw(m))
	}}
}

func preview(m *sink.Map) image.Image {
	dst := image.NewRGBA(image.Rect(0, 0, m.Width, m.Height))
	switch m.Task {
	case sink.Stereo:
		low, high := colormap.Range(m.Disparity)
		colormap.Disparity(dst, m.Disparity, low, high)
	case sink.Flow:
		colormap.Flow(dst, m.U, m.V, 0)
	case sink.Segment:
		colormap.Overlay(dst, imagefile.ToRGBA(m.Views[0].Image()), m.Labels)
	}
	return dst
}
