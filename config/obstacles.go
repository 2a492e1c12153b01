package config

import (
	"cmp"
	"strings"
)

const needsMetres = "needs depth in metres: the stereo task, with calib.files or with stereo.focal and stereo.baseline"

// Obstacles says which measured points are in the robot's way.
type Obstacles struct {
	Pitch float64 `yaml:"pitch"`
	Above float64 `yaml:"above"`
	Below float64 `yaml:"below"`
}

func defaultObstacles() Obstacles { return Obstacles{Above: 0.3, Below: 0.1} }

func (o Obstacles) check() error {
	return cmp.Or(
		unless(o.Pitch > -90 && o.Pitch < 90, "pitch is %g; give degrees between -90 and 90", o.Pitch),
		unless(o.Above+o.Below > 0, "above and below leave no height to scan; their sum must be positive"),
	)
}

// checkAvoidance checks what an output needs that tells a robot whether its way is free.
func (c Config) checkAvoidance(key, value string) error {
	if strings.TrimSpace(value) == "" {
		return nil
	}
	return cmp.Or(
		unless(c.metric(), "%s %s", key, needsMetres),
		unless(!c.Stereo.Dense, "%s would report guessed depth as free space; turn stereo.dense off", key),
	)
}
