package config

import (
	"cmp"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/segment"
)

// Segment sets up the task of that name.
type Segment struct {
	Model      string        `yaml:"model"`
	Colors     []string      `yaml:"colors"`
	Classes    int           `yaml:"classes"`
	Names      []string      `yaml:"names"`
	Smoothness float64       `yaml:"smoothness"`
	Metric     string        `yaml:"metric"`
	Change     bool          `yaml:"change"`
	Fade       time.Duration `yaml:"fade"`
	Other      string        `yaml:"other"`
	MinArea    int           `yaml:"min_area"`
}

func defaultSegment() Segment { return Segment{Smoothness: 1, MinArea: 32, Fade: 30 * time.Second} }

func (s Segment) check() error {
	given := slices.DeleteFunc([]bool{s.Model != "", len(s.Colors) > 0, s.Classes != 0, s.Change}, func(set bool) bool { return !set })
	return cmp.Or(
		unless(len(given) <= 1, "give only one of model, colors, classes and change"),
		unless(!slices.Contains(s.Colors, ""), `put quotes around each of the colors, as in "#3a7d44"`),
		unless(s.Fade >= 0, "fade cannot be negative"),
		unless(s.MinArea >= 0, "min_area cannot be negative"),
		segment.Options{Classes: 2, Smoothness: s.Smoothness}.Check(),
		unless(s.Classes == 0 || s.Classes >= 2 && s.Classes <= segment.MaxClasses, "classes is %d; give 2 to %d", s.Classes, segment.MaxClasses),
	)
}
