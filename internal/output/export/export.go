// Package export turns a finished map into files. A name such as "depth.npy" means the same file
// over HTTP and on disk.
package export

import (
	"encoding/json"
	"image"
	"io"
	"path"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/catalog"
	"github.com/saddle-vision/saddle/internal/format/fastjpeg"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/output/cloud"
	"github.com/saddle-vision/saddle/sink"
)

// writer encodes a product in the format of a file ending.
type writer func(w io.Writer, m *sink.Map, ending string) error

// writers has an entry for each product of package catalog.
var writers = map[string]writer{
	"depth":      plane(mapfile.Depth, func(m *sink.Map) mapfile.Map { return mapfile.Map{Values: m.Depth} }),
	"disparity":  plane(mapfile.Disparity, func(m *sink.Map) mapfile.Map { return mapfile.Map{Values: m.Disparity} }),
	"flow":       plane(mapfile.Flow, func(m *sink.Map) mapfile.Map { return mapfile.Map{U: m.U, V: m.V} }),
	"labels":     plane(mapfile.Labels, func(m *sink.Map) mapfile.Map { return mapfile.Map{Labels: m.Labels} }),
	"confidence": plane(mapfile.Confidence, func(m *sink.Map) mapfile.Map { return mapfile.Map{Labels: m.Confidence} }),
	"cloud":      func(w io.Writer, m *sink.Map, _ string) error { return cloud.EncodePLY(w, m) },
	"preview":    picture(func(m *sink.Map) image.Image { return new(Painter).Paint(m) }),
	"camera":     picture(func(m *sink.Map) image.Image { return m.Views[0].Image() }),
	"right":      picture(func(m *sink.Map) image.Image { return m.Views[1].Image() }),
	"meta":       func(w io.Writer, m *sink.Map, _ string) error { return json.NewEncoder(w).Encode(m.Info()) },
}

// Write encodes the named file of a map.
func Write(w io.Writer, m *sink.Map, name string) error {
	if err := catalog.CheckFile(name, m.Task, m.Camera != nil); err != nil {
		return err
	}
	ending := path.Ext(name)
	return writers[strings.TrimSuffix(name, ending)](w, m, ending)
}

func plane(kind mapfile.Kind, pick func(*sink.Map) mapfile.Map) writer {
	return func(w io.Writer, m *sink.Map, ending string) error {
		file := pick(m)
		file.Kind, file.Width, file.Height = kind, m.Width, m.Height
		return file.Encode(w, ending)
	}
}

func picture(draw func(*sink.Map) image.Image) writer {
	return func(w io.Writer, m *sink.Map, ending string) error {
		if ending == ".jpg" {
			return fastjpeg.Encode(w, draw(m), 85)
		}
		return imagefile.EncodePNG(w, draw(m))
	}
}
