package config

import (
	"errors"
	"fmt"
)

// GPIO names the lines that the daemon uses, as in GPIO17 or gpiochip3:12. An empty name leaves a line out.
type GPIO struct {
	Trigger   string  `yaml:"trigger"`
	Strobe    string  `yaml:"strobe"`
	Health    string  `yaml:"health"`
	Obstacle  string  `yaml:"obstacle"`
	Distance  float64 `yaml:"obstacle_distance"`
	ActiveLow bool    `yaml:"obstacle_active_low"`
	// ClearPulse toggles while the obstacle line would be inactive, so that its silence means stop.
	ClearPulse string `yaml:"clear_pulse"`
}

// Check refuses options that no board could satisfy.
func (o GPIO) Check() error {
	used := map[string]bool{}
	for _, name := range []string{o.Trigger, o.Strobe, o.Health, o.Obstacle, o.ClearPulse} {
		if name != "" && used[name] {
			return fmt.Errorf("line %q has two uses; give each its own", name)
		}
		used[name] = true
	}
	if !(o.Distance > 0) {
		return errors.New("obstacle_distance must be above 0 metres")
	}
	return nil
}

// Used reports whether any line is named.
func (o GPIO) Used() bool { return o.Trigger+o.Strobe+o.Health+o.Obstacle+o.ClearPulse != "" }

func defaultGPIO() GPIO { return GPIO{Distance: 1} }
