package control

import (
	"context"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/config"
)

// zone is the part of a config.Zone that the page may change. The rest, such as a GPIO line, stays
// as it is in the zone named Origin.
type zone struct {
	Origin     string         `json:"origin"` // empty for a new zone
	Name       string         `json:"name"`
	Polygon    config.Polygon `json:"polygon"`
	Measure    string         `json:"measure"`
	Class      string         `json:"class"`
	Threshold  float64        `json:"threshold"`
	Hysteresis float64        `json:"hysteresis"`
	DelayS     float64        `json:"delay_s"`
	HoldS      float64        `json:"hold_s"`
}

type areas struct {
	Zones []zone           `json:"zones"`
	Masks []config.Polygon `json:"masks"`
}

func areasOf(c config.Config) areas {
	a := areas{Zones: []zone{}, Masks: append([]config.Polygon{}, c.Masks...)}
	for _, z := range c.ResolvedZones() {
		a.Zones = append(a.Zones, zone{z.Name, z.Name, z.Polygon, z.Measure, z.Class, z.Threshold, z.Hysteresis, z.Delay.Seconds(), z.Hold.Seconds()})
	}
	return a
}

// changeZones replaces all zones and masks.
func (c *Controller) changeZones(ctx context.Context, a areas) error {
	return c.change(ctx, func(l *Layers) error {
		edited := l.saved()
		old := edited.Zones
		edited.Zones, edited.Masks = nil, a.Masks
		for _, z := range a.Zones {
			next := config.DefaultZone()
			if i := slices.IndexFunc(old, func(o config.Zone) bool { return o.Name == z.Origin }); i >= 0 {
				next = old[i]
			}
			next.Name, next.Polygon, next.Measure, next.Class, next.Threshold = z.Name, z.Polygon, z.Measure, z.Class, z.Threshold
			next.Hysteresis, next.Delay, next.Hold = z.Hysteresis, seconds(z.DelayS), seconds(z.HoldS)
			edited.Zones = append(edited.Zones, next)
		}
		values := map[string]string{}
		for _, key := range []string{"zones", "masks"} {
			var err error
			if values[key], err = edited.Get(key); err != nil {
				return err
			}
		}
		// What a zone measures suits one task, so each task has its own.
		name := edited.Task + " zones"
		l.set(name, change{Values: values})
		l.changes[name].Replaced["task"] = edited.Task
		return nil
	})
}

func seconds(count float64) time.Duration {
	const most = 1e9 // beyond which a duration overflows
	return time.Duration(min(count, most) * float64(time.Second))
}
