package config

import (
	"errors"
	"fmt"
	"time"

	"github.com/saddle-vision/saddle/internal/format/catalog"
	"github.com/saddle-vision/saddle/sink"
)

// Save says which files are written of each map. An empty Folder saves nothing.
type Save struct {
	Folder   string        `yaml:"folder"`
	Files    []string      `yaml:"files"` // such as depth.png; none means the main result
	Interval time.Duration `yaml:"interval"`
	MaxMB    float64       `yaml:"max_mb"`
}

// Check refuses numbers out of range.
func (o Save) Check() error {
	if !(o.MaxMB > 0 && o.MaxMB <= 1e9) {
		return errors.New("max_mb must be above 0 and at most 1e9")
	}
	if o.Interval < 0 {
		return errors.New("interval cannot be negative")
	}
	return nil
}

func defaultSave() Save { return Save{MaxMB: 1000} }

func (c Config) checkSavedFiles(o Save) error {
	for _, name := range o.Files {
		if err := catalog.CheckFile(name, sink.Task(c.Task), c.metric()); err != nil {
			return fmt.Errorf("among the files, %w", err)
		}
	}
	return nil
}
