package config

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/saddle-vision/saddle/sink"
)

const (
	mostPolygons = 256 // zones, and masks
	mostCorners  = 1000
	longestName  = 100 // characters
)

// Polygon lists corners as shares of the picture's width and height, from its top left.
type Polygon [][2]float64

// Zone is a part of the picture, with a rule that turns it on and off.
type Zone struct {
	Name    string  `yaml:"name"`
	Polygon Polygon `yaml:"polygon"` // none is the whole picture

	Measure    string        `yaml:"measure"`
	Class      string        `yaml:"class"`
	Threshold  float64       `yaml:"threshold"`
	Hysteresis float64       `yaml:"hysteresis"`
	Delay      time.Duration `yaml:"delay"`
	Hold       time.Duration `yaml:"hold"`

	Snapshot      bool   `yaml:"snapshot"`
	GPIO          string `yaml:"gpio"`
	GPIOActiveLow bool   `yaml:"gpio_active_low"`
	GPIOIfUnknown bool   `yaml:"gpio_if_unknown"`
}

// DefaultZone returns the values of the keys that a zone leaves out.
func DefaultZone() Zone {
	return Zone{Hysteresis: 0.1, Hold: 2 * time.Second, Snapshot: true, GPIOIfUnknown: true}
}

// measures lists what zones can measure under each task, the usual first.
var measures = map[sink.Task][]string{sink.Segment: {"share", "objects"}, sink.Stereo: {"nearest"}, sink.Flow: {"motion"}}

// ResolvedZones returns the zones with the task's usual measure, and its usual threshold, where they give none.
func (c Config) ResolvedZones() []Zone {
	zones := slices.Clone(c.Zones)
	for i := range zones {
		z := &zones[i]
		if usual := measures[sink.Task(c.Task)]; z.Measure == "" && usual != nil {
			z.Measure = usual[0]
		}
		z.Threshold = cmp.Or(z.Threshold, 1) // percent, object, metre or pixel
	}
	return zones
}

func (c Config) checkZones() error {
	if len(c.Zones) > mostPolygons {
		return fmt.Errorf("there are more than %d", mostPolygons)
	}
	// MQTT topics spell names in lower case and without spaces.
	names := map[string]bool{}
	lines := []string{c.GPIO.Trigger, c.GPIO.Strobe, c.GPIO.Health, c.GPIO.Obstacle, c.GPIO.ClearPulse}
	for i, z := range c.ResolvedZones() {
		name := strings.ReplaceAll(strings.ToLower(z.Name), " ", "_")
		if err := cmp.Or(
			unless(z.Name != "", "it needs a name"),
			checkName(z.Name),
			unless(!names[name], "another zone has this name, or one too like it; give each its own"),
			c.checkRule(z),
			unless(z.GPIO == "" || !slices.Contains(lines, z.GPIO), "line %q has two uses; give each its own", z.GPIO),
		); err != nil {
			return fmt.Errorf("zone %d (%.40q): %w", i+1, z.Name, err)
		}
		names[name], lines = true, append(lines, z.GPIO)
	}
	return nil
}

func (c Config) checkRule(z Zone) error {
	known := measures[sink.Task(c.Task)]
	if len(z.Polygon) > 0 {
		if err := z.Polygon.check(); err != nil {
			return err
		}
	}
	return cmp.Or(
		unless(slices.Contains(known, z.Measure), "%s cannot measure %.40q; choose %s", c.Task, z.Measure, strings.Join(known, " or ")),
		unless(z.Measure != "nearest" || c.metric(), "nearest %s", needsMetres),
		unless(z.Class == "" || sink.Task(c.Task) == sink.Segment, "only the task segment has classes; leave class out"),
		unless(z.Threshold > 0, "threshold must be above 0"),
		unless(z.Measure != "share" || z.Threshold <= 100, "threshold is %g; a share is in percent, up to 100", z.Threshold),
		unless(z.Hysteresis >= 0 && z.Hysteresis < 1, "hysteresis is %g; give a share of the threshold, from 0 to under 1", z.Hysteresis),
		unless(z.Delay >= 0 && z.Hold >= 0, "delay and hold cannot be negative"),
	)
}

func checkName(name string) error {
	return unless(utf8.ValidString(name) && !strings.ContainsFunc(name, unicode.IsControl) && utf8.RuneCountInString(name) <= longestName,
		"name must be one line of text of up to %d characters", longestName)
}

func (c Config) checkMasks() error {
	if len(c.Masks) > mostPolygons {
		return fmt.Errorf("there are more than %d", mostPolygons)
	}
	for i, mask := range c.Masks {
		if err := mask.check(); err != nil {
			return fmt.Errorf("mask %d: %w", i+1, err)
		}
	}
	return nil
}

func (p Polygon) check() error {
	if len(p) < 3 || len(p) > mostCorners {
		return fmt.Errorf("a polygon needs 3 to %d corners, as in [[0, 0], [1, 0], [0.5, 1]]", mostCorners)
	}
	flat := true
	for i, corner := range p {
		x, y := corner[0], corner[1]
		if !(x >= 0 && x <= 1 && y >= 0 && y <= 1) {
			return fmt.Errorf("the corner [%g, %g] is outside the picture; divide pixels by its width and height, for numbers from 0 to 1", x, y)
		}
		last := p[max(i-1, 0)]
		flat = flat && float32((x-p[0][0])*(last[1]-p[0][1])) == float32((y-p[0][1])*(last[0]-p[0][0]))
	}
	if flat {
		return errors.New("the corners of the polygon lie on one line")
	}
	return nil
}

func defaultSnapshots() Save {
	return Save{Files: []string{"camera.jpg", "meta.json"}, MaxMB: 1000}
}

func (c Config) checkSnapshots() error {
	folder := c.Snapshots.Folder
	return cmp.Or(
		c.Snapshots.Check(),
		c.checkSavedFiles(c.Snapshots),
		unless(folder == "" || c.Save.Folder == "" || filepath.Clean(folder) != filepath.Clean(c.Save.Folder),
			"folder is also save.folder, which deletes old files; give each its own"),
	)
}
