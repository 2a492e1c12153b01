// Package catalog names what can be asked of a map: its files and its ROS topics. It lets settings be
// checked without the outputs that make these things.
package catalog

import (
	"fmt"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/sink"
)

// product is one thing that can be made of a map, in any of several formats.
type product struct {
	name    string
	endings []string
	tasks   []sink.Task // nil for all
	metric  bool        // it needs the camera's geometry
}

var (
	stereo  = []sink.Task{sink.Stereo}
	picture = []string{".png", ".jpg"}

	// Package export has a writer for each.
	products = []product{
		{"depth", mapfile.Depth.Endings(), stereo, true},
		{"disparity", mapfile.Disparity.Endings(), stereo, false},
		{"flow", mapfile.Flow.Endings(), []sink.Task{sink.Flow}, false},
		{"labels", mapfile.Labels.Endings(), []sink.Task{sink.Segment}, false},
		{"confidence", mapfile.Confidence.Endings(), []sink.Task{sink.Stereo, sink.Flow}, false},
		{"cloud", []string{".ply"}, stereo, true},
		{"preview", picture, nil, false},
		{"camera", picture, nil, false},
		{"right", picture, stereo, false},
		{"meta", []string{".json"}, nil, false},
	}
)

// Endings lists the formats of a product such as "depth", the usual one first.
func Endings(name string) []string {
	for _, p := range products {
		if p.name == name {
			return p.endings
		}
	}
	return nil
}

// Files lists the files of a task, its main result first. Metric says that the camera's geometry
// is known.
func Files(task sink.Task, metric bool) (names []string) {
	for _, p := range products {
		if (p.tasks == nil || slices.Contains(p.tasks, task)) && (metric || !p.metric) {
			for _, ending := range p.endings {
				names = append(names, p.name+ending)
			}
		}
	}
	return names
}

// CheckFile refuses a name that is not among the task's Files.
func CheckFile(name string, task sink.Task, metric bool) error {
	switch names := Files(task, metric); {
	case slices.Contains(names, name):
		return nil
	case slices.Contains(Files(task, true), name):
		return fmt.Errorf("%s needs metres; set calib.files, or stereo.focal and stereo.baseline", name)
	default:
		return fmt.Errorf("%s has no file %q; choose from %s", task, name, strings.Join(names, ", "))
	}
}
