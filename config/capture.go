package config

import (
	"cmp"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/sink"
)

// Demo is the source that plays the built-in scene.
const Demo = "demo"

// Capture says where frames come from.
type Capture struct {
	Source  string        `yaml:"source"`
	Right   string        `yaml:"right"`
	Width   int           `yaml:"width"`
	Height  int           `yaml:"height"`
	FPS     float64       `yaml:"fps"`
	Format  string        `yaml:"format"`
	Stride  int           `yaml:"stride"`
	Range   string        `yaml:"range"`
	Split   string        `yaml:"split"`
	Swap    bool          `yaml:"swap"`
	Flip    string        `yaml:"flip"`
	Scale   float64       `yaml:"scale"`
	Keep    string        `yaml:"keep"`
	Loop    bool          `yaml:"loop"`
	Timeout time.Duration `yaml:"timeout"`
	Freeze  time.Duration `yaml:"freeze"`
	MaxSkew time.Duration `yaml:"max_skew"`
	Worker  string        `yaml:"worker"`

	Exposure time.Duration `yaml:"exposure"`
	Gain     float64       `yaml:"gain"`
}

func defaultCapture() Capture {
	return Capture{Source: Demo, Range: "auto", Split: "none", Flip: "none", Scale: 1, Keep: "auto", MaxSkew: 20 * time.Millisecond}
}

// CaptureOptions returns the capture section as package capture takes it. That package knows
// neither the demo nor recordings as a source.
func (c Config) CaptureOptions() capture.Options {
	s := c.Capture
	return capture.Options{
		Source: s.Source, Right: s.Right, Width: s.Width, Height: s.Height, FPS: s.FPS, Format: s.Format, Stride: s.Stride,
		Split: s.Split, Swap: s.Swap, Flip: s.Flip, Scale: s.Scale, Color: sink.Task(c.Task) == sink.Segment,
		Keep: s.Keep, Loop: s.Loop, Timeout: s.Timeout, Freeze: s.Freeze, MaxSkew: s.MaxSkew, Worker: s.Worker,
		Range: s.Range, Exposure: s.Exposure, Gain: s.Gain,
	}
}

func (c Config) checkCapture() error {
	source := c.CaptureOptions()
	return cmp.Or(
		source.Check(),
		unless(c.Capture.Scale > 0, "scale must be above 0"),
		unless(c.Capture.Source != Demo || c.Capture.Exposure == 0 && c.Capture.Gain == 0, "the demo has no exposure or gain; remove them, or name a camera"),
		unless(c.Capture.Source != Demo || !source.Stereo(), "the demo has two eyes already; remove split and right, or name a source"),
	)
}
