package config

import (
	"cmp"
	"slices"
	"strings"
)

const needsMetres = "needs depth in metres: the stereo task, with calib.files or with stereo.focal and stereo.baseline"

// Obstacles says which measured points are in the robot's way.
type Obstacles struct {
	Pitch float64 `yaml:"pitch"`
	Above float64 `yaml:"above"`
	Below float64 `yaml:"below"`
	// Vehicle is "ground", "air" or "auto", which an empty one also means.
	Vehicle string  `yaml:"vehicle"`
	Step    float64 `yaml:"step"` // metres that a ground robot can drive over
}

func defaultObstacles() Obstacles {
	return Obstacles{Above: 0.3, Below: 0.1, Vehicle: "auto", Step: 0.05}
}

func (o Obstacles) check() error {
	return cmp.Or(
		unless(o.Pitch > -90 && o.Pitch < 90, "pitch is %g; give degrees between -90 and 90", o.Pitch),
		unless(o.Above+o.Below > 0, "above and below leave no height to scan; their sum must be positive"),
		unless(slices.Contains([]string{"", "auto", "ground", "air"}, o.Vehicle), "vehicle is %q; choose auto, ground or air", o.Vehicle),
		unless(o.Step >= 0 && o.Step <= 1, "step is %g; give the height that the robot can drive over, from 0 to 1 metres", o.Step),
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
		unless(!c.Stereo.keepsDoubtfulPixels(), "%s would report guessed depth as free space; raise stereo.min_confidence to 0.5 or more", key),
	)
}
