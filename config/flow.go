package config

import "github.com/saddle-vision/saddle/flow"

// Flow sets up the task of that name.
type Flow struct {
	Range int  `yaml:"range"`
	Dense bool `yaml:"dense"`
}

func defaultFlow() Flow { return Flow{Range: 64} }

func (f Flow) check() error {
	return unless(f.Range >= 1 && f.Range <= flow.MaxRange, "range is %d; give 1 to %d pixels", f.Range, flow.MaxRange)
}
