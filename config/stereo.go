package config

import (
	"cmp"

	"github.com/saddle-vision/saddle/internal/rig/calibfile"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
)

// Stereo sets up the task of that name.
type Stereo struct {
	Disparities   int     `yaml:"disparities"`
	MinDisparity  int     `yaml:"min_disparity"`
	Dense         bool    `yaml:"dense"`
	Focal         float64 `yaml:"focal"`
	Baseline      float64 `yaml:"baseline"`
	Doffs         float64 `yaml:"doffs"`
	MinConfidence float64 `yaml:"min_confidence"`
	Size          string  `yaml:"size"`
}

func defaultStereo() Stereo { return Stereo{Disparities: 64, MinConfidence: 0.5} }

func (c Config) checkStereo() error {
	s := c.Stereo
	_, _, sized := calibfile.ParseSize(s.Size)
	return cmp.Or(
		unless(s.Disparities >= 1 && s.Disparities <= stereo.MaxDisparities, "disparities is %d; give 1 to %d", s.Disparities, stereo.MaxDisparities),
		stereo.Options{MinDisparity: s.MinDisparity, MinConfidence: s.MinConfidence}.Check(),
		unless(s.Baseline >= 0 && s.Baseline <= 20, "baseline is %g; give the distance between the lenses in metres, at most 20", s.Baseline),
		unless(s.Focal == 0 || s.Focal >= 20, "focal is %g; give it in pixels, not millimetres", s.Focal),
		unless((s.Focal > 0) == (s.Baseline > 0), "give both focal and baseline, or neither"),
		unless(s.Focal > 0 || s.Doffs == 0, "doffs needs focal and baseline"),
		unless(s.Size == "" || sized, "size is %q; write it as 640x480", s.Size),
		unless(s.Focal > 0 || s.Size == "", "size needs focal and baseline; a calibration's is calib.size"),
		unless(s.Focal == 0 || len(c.Calib.Files) == 0, "focal and calib.files both give the geometry; keep one of the two"),
	)
}

// keepsDoubtfulPixels reports whether valid pixels may be more likely wrong than right.
func (s Stereo) keepsDoubtfulPixels() bool {
	return s.MinConfidence > 0 && s.MinConfidence < 0.5 || s.MinConfidence >= 1 && s.MinConfidence < 128
}

// metric reports whether maps have depth in metres.
func (c Config) metric() bool {
	return sink.Task(c.Task) == sink.Stereo && (len(c.Calib.Files) > 0 || c.Stereo.Focal > 0 || c.Capture.Source == Demo)
}
