package config

import (
	"fmt"

	"github.com/saddle-vision/saddle/internal/format/catalog"
)

// Record says which topics are recorded where. An empty Folder turns recording off.
type Record struct {
	Folder string   `yaml:"folder"`
	MaxMB  int      `yaml:"max_mb"` // of all recordings in the folder; the oldest make room
	Topics []string `yaml:"topics"`
}

// defaultRecord selects what replays, and the results.
func defaultRecord() Record {
	return Record{MaxMB: 1000, Topics: []string{catalog.RawLeft, catalog.RawRight, "tf", "depth/image_raw", "depth/camera_info", "scan", "flow", "labels"}}
}

// Check reports a mistake in the options.
func (o Record) Check() error {
	if o.MaxMB < 1 || o.MaxMB > 1e9 {
		return fmt.Errorf("max_mb is %d; choose 1 to 1000000000", o.MaxMB)
	}
	return catalog.CheckTopics(o.Topics)
}
