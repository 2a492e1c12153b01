package export

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/internal/format/catalog"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/sink"
)

// File is a product, such as "depth", under a path of the user's choice whose ending picks the format.
type File struct{ Product, Path string }

func (f File) ending() string {
	return strings.Replace(strings.ToLower(filepath.Ext(f.Path)), ".jpeg", ".jpg", 1)
}

// Check refuses an ending that is no format of the product.
func (f File) Check() error {
	endings := catalog.Endings(f.Product)
	if !slices.Contains(endings, f.ending()) {
		return fmt.Errorf("%s: the name of a %s file must end with %s", f.Path, f.Product, strings.Join(endings, " or "))
	}
	return nil
}

// Save writes the file of a map.
func (f File) Save(m *sink.Map) error {
	return atomicfile.Write(f.Path, func(w io.Writer) error { return Write(w, m, f.Product+f.ending()) })
}

// Losses warns of measured values that the format turns into unknown ones.
func (f File) Losses(m *sink.Map) []string {
	if f.Product+f.ending() != "depth.png" {
		return nil
	}
	if lost := (mapfile.Map{Values: m.Depth}).BeyondMillimetres(); lost > 0 {
		return []string{fmt.Sprintf("%s has 0 for %d pixels that are beyond 65.535 m; .pfm and .npy keep them", f.Path, lost)}
	}
	return nil
}
