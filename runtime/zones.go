package runtime

import (
	"fmt"
	"time"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/obstacle/zone"
	"github.com/saddle-vision/saddle/internal/output/gpio"
	"github.com/saddle-vision/saddle/internal/output/save"
	"github.com/saddle-vision/saddle/sink"
)

const fitTopic = "model"

// watchZones completes a map with the zones' states, and reports a blind camera and a model that does
// not fit. That counts as part of the map's time.
func (d *Daemon) watchZones(m *sink.Map) {
	begin := time.Now()
	d.zones.Watch(m)
	m.Compute += time.Since(begin)
	d.fault(sightTopic, m.Blind)
	if m.Task == sink.Segment {
		d.warn(fitTopic, d.engine.FitWarning())
	}
}

// checkZoneClasses refuses a zone whose class does not exist. Classes that are painted in the page may
// replace it for a while, and then the zone is just unknown.
func (s *setup) checkZoneClasses() error {
	if s.recipe.Task != sink.Segment || len(s.layers.InForce())+len(s.layers.Passing) > 0 {
		return nil
	}
	for _, z := range s.Zones {
		if _, err := zone.FindClass(s.recipe.Classes(), z.Class); err != nil {
			return fmt.Errorf("zones: in %q, %w", z.Name, err)
		}
	}
	return nil
}

func (d *Daemon) zoneLinesOutput(s *setup) outputSpec {
	// Only what concerns the lines is kept, so that moving a corner does not reset them.
	var wired []config.Zone
	for _, z := range s.Zones {
		if z.GPIO != "" {
			wired = append(wired, config.Zone{Name: z.Name, GPIO: z.GPIO, GPIOActiveLow: z.GPIOActiveLow, GPIOIfUnknown: z.GPIOIfUnknown})
		}
	}
	return outputSpec{
		name: "zones.gpio", on: wired != nil, settings: wired,
		open: func() (sink.Sink, error) { return gpio.OpenZones(wired, &d.zones) },
	}
}

func (d *Daemon) snapshotsOutput(s *setup) outputSpec {
	var names []string
	for _, z := range s.Zones {
		if z.Snapshot {
			names = append(names, z.Name)
		}
	}
	return outputSpec{
		name: "snapshots", on: s.Snapshots.Folder != "", disk: true, settings: []any{s.Snapshots, names},
		open: func() (sink.Sink, error) { return save.OpenSnapshots(s.Snapshots, names, d.saveHost("snapshots", s)) },
	}
}
