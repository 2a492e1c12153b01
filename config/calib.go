package config

import (
	"fmt"
	"strings"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/internal/rig/calibfile"
)

// Calib names the calibration of a stereo rig.
type Calib struct {
	Files    []string `yaml:"files"`
	Settings `yaml:",inline"`
}

// Settings is the name of the field under which [Calib] embeds its [CalibSettings].
type Settings = CalibSettings

// CalibSettings supply what calibration files leave open. The commands take them as flags too.
type CalibSettings struct {
	Unit      string  `yaml:"unit" name:"calib-unit" group:"Calibration" placeholder:"UNIT" help:"Unit of the file's lengths: m, cm, mm or in."`
	Baseline  float64 `yaml:"baseline" name:"calib-baseline" group:"Calibration" placeholder:"METRES" help:"Measured distance between the lenses; replaces the file's."`
	Size      string  `yaml:"size" name:"calib-size" group:"Calibration" placeholder:"WxH" help:"Size of one eye when it was calibrated, if the file records none or several."`
	Cameras   []int   `yaml:"cameras" name:"calib-cameras" group:"Calibration" placeholder:"L,R" help:"The two cameras to use, if the file has more."`
	Lens      string  `yaml:"lens" name:"calib-lens" group:"Calibration" placeholder:"MODEL" help:"pinhole or fisheye, if the file does not say."`
	Rectified bool    `yaml:"rectified" name:"calib-rectified" group:"Calibration" help:"The pictures are rectified already, as the file describes."`
}

func (s CalibSettings) options() (calib.Options, error) {
	width, height, ok := calibfile.ParseSize(s.Size)
	opts := calib.Options{Unit: s.Unit, Baseline: s.Baseline, Width: width, Height: height, Cameras: s.Cameras, Lens: s.Lens, Rectified: s.Rectified}
	if !ok && strings.TrimSpace(s.Size) != "" {
		return opts, fmt.Errorf("%s is %q; write it as 640x480", calibfile.Option("size"), s.Size)
	}
	return opts, calibfile.Options(opts).Check()
}

// Check refuses settings that fit no calibration, without reading any.
func (s CalibSettings) Check() error {
	_, err := s.options()
	return err
}

// Load reads a rig.
func (s CalibSettings) Load(files []string) (*calib.Rig, error) {
	opts, err := s.options()
	if err != nil {
		return nil, err
	}
	return calib.Load(opts, files...)
}
