package control

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/sink"
)

// setting is a key that the page may change. Min, Max and Step shape its slider; the config's own
// check sets the limits.
type setting struct {
	Key      string   `json:"key"`
	Group    string   `json:"group"`
	Label    string   `json:"label"`
	Help     string   `json:"help"`
	Choices  []string `json:"choices,omitempty"`
	Min      float64  `json:"min"`
	Max      float64  `json:"max"`
	Step     float64  `json:"step"`
	Unit     string   `json:"unit"`
	Duration bool     `json:"duration,omitempty"` // Value is in milliseconds, and a new one needs its unit

	Value   string `json:"value"`
	Changed bool   `json:"changed"`

	offered func(sink.Status) bool
}

func always(sink.Status) bool { return true }

func task(t sink.Task) func(sink.Status) bool {
	return func(s sink.Status) bool { return s.Task == t }
}

// metric stays true while a map is missing, as it is for a moment after each change.
func metric(s sink.Status) bool {
	return s.Task == sink.Stereo && (s.Map == nil || s.Map.Camera != nil)
}

func adjustable(s sink.Status) bool { return s.Camera.Adjustable }

// settings is the fixed list. No key on it takes text.
var settings = slices.Concat(
	group("Map",
		setting{Key: "stereo.disparities", Label: "Range", Help: "A wider range sees nearer things, and takes longer.", Min: 16, Max: 256, Step: 16, Unit: "px", offered: task(sink.Stereo)},
		setting{Key: "flow.range", Label: "Range", Help: "The largest motion from one frame to the next.", Min: 8, Max: 256, Step: 8, Unit: "px", offered: task(sink.Flow)},
		setting{Key: "stereo.min_confidence", Label: "Least confidence", Help: "Higher leaves out more doubtful pixels.", Min: 0.05, Max: 0.99, Step: 0.01, offered: task(sink.Stereo)},
		setting{Key: "segment.smoothness", Label: "Smoothness", Help: "Higher gives fewer and rounder regions.", Min: 0.1, Max: 10, Step: 0.1, offered: task(sink.Segment)},
		setting{Key: "compute.preset", Label: "Preset", Choices: []string{"fast", "balanced", "accurate"}, offered: always},
	),
	group("Camera",
		setting{Key: "capture.exposure", Label: "Exposure", Help: "Shorter blurs less. 0 leaves it to the camera.", Max: 50, Step: 0.1, Unit: "ms", Duration: true, offered: adjustable},
		setting{Key: "capture.gain", Label: "Gain", Help: "Higher is brighter and noisier. 0 leaves it to the camera.", Max: 100, Step: 1, Unit: "%", offered: adjustable},
	),
	group("Obstacles",
		setting{Key: "obstacles.vehicle", Label: "Vehicle", Help: "On the ground, whatever sticks out of the floor is in the way.", Choices: []string{"auto", "ground", "air"}, offered: metric},
		setting{Key: "obstacles.above", Label: "Band above", Help: "How far the vehicle reaches over the camera.", Max: 2, Step: 0.05, Unit: "m", offered: metric},
		setting{Key: "obstacles.below", Label: "Band below", Help: "How far it reaches under it, unless it stands on a floor.", Max: 2, Step: 0.05, Unit: "m", offered: metric},
		setting{Key: "obstacles.step", Label: "Step", Help: "The height that it can drive over.", Max: 0.5, Step: 0.01, Unit: "m", offered: metric},
		setting{Key: "obstacles.pitch", Label: "Pitch", Help: "How far the camera looks down.", Min: -45, Max: 45, Step: 1, Unit: "°", offered: metric},
	),
)

func group(name string, members ...setting) []setting {
	for i := range members {
		members[i].Group = name
	}
	return members
}

// settingsOf lists the settings that are of use now, and any that were changed, with their values.
func settingsOf(l Layers, now config.Config, status sink.Status) []setting {
	list := []setting{}
	for _, s := range settings {
		var err error
		s.Value, err = now.Get(s.Key)
		if s.Changed = l.holds(s.Key); err != nil || !s.offered(status) && !s.Changed {
			continue
		}
		if duration, err := time.ParseDuration(s.Value); s.Duration && err == nil {
			s.Value = fmt.Sprint(sink.Milliseconds(duration))
		}
		list = append(list, s)
	}
	return list
}

// changeSettings takes values by key, all or none. A null goes back to the config's value.
func (c *Controller) changeSettings(ctx context.Context, values map[string]any) error {
	return c.change(ctx, func(l *Layers) error {
		for key, value := range values {
			if err := l.setSetting(key, value); err != nil {
				return err
			}
		}
		return nil
	})
}

func (l *Layers) setSetting(key string, value any) error {
	if !slices.ContainsFunc(settings, func(s setting) bool { return s.Key == key }) {
		var keys []string
		for _, s := range settings {
			keys = append(keys, s.Key)
		}
		return fmt.Errorf("%.60q cannot be changed from here; these can: %s", key, strings.Join(keys, ", "))
	}
	if delete(l.changes, key); value == nil {
		return nil
	}
	edited := l.Base
	if err := edited.Set(key, fmt.Sprint(value)); err != nil {
		return err
	}
	text, err := edited.Get(key)
	if old, _ := l.Base.Get(key); text != old {
		l.set(key, change{Values: map[string]string{key: text}})
	}
	return err
}
