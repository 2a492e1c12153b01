// Package calibflags spells calib.Options for the command line and the config file.
package calibflags

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/saddle-vision/saddle/calib"
	"github.com/saddle-vision/saddle/internal/rig/calibfile"
)

// Settings supply what calibration files leave open.
type Settings struct {
	Unit      string  `yaml:"unit" name:"calib-unit" group:"Calibration" placeholder:"UNIT" help:"Unit of the file's lengths: m, cm, mm or in."`
	Baseline  float64 `yaml:"baseline" name:"calib-baseline" group:"Calibration" placeholder:"METRES" help:"Measured distance between the lenses; replaces the file's."`
	Size      string  `yaml:"size" name:"calib-size" group:"Calibration" placeholder:"WxH" help:"Size of one eye when it was calibrated, if the file records none or several."`
	Cameras   []int   `yaml:"cameras" name:"calib-cameras" group:"Calibration" placeholder:"L,R" help:"The two cameras to use, if the file has more."`
	Lens      string  `yaml:"lens" name:"calib-lens" group:"Calibration" placeholder:"MODEL" help:"pinhole or fisheye, if the file does not say."`
	Rectified bool    `yaml:"rectified" name:"calib-rectified" group:"Calibration" help:"The pictures are rectified already, as the file describes."`
}

var sizePattern = regexp.MustCompile(`^\s*([1-9]\d{0,5})\s*[xX×]\s*([1-9]\d{0,5})\s*$`)

// ParseSize reads two whole numbers such as "640x480".
func ParseSize(text string) (width, height int, ok bool) {
	sides := sizePattern.FindStringSubmatch(text)
	if sides == nil {
		return 0, 0, false
	}
	width, _ = strconv.Atoi(sides[1])
	height, _ = strconv.Atoi(sides[2])
	return width, height, true
}

func (s Settings) options() (calib.Options, error) {
	width, height, ok := ParseSize(s.Size)
	opts := calib.Options{Unit: s.Unit, Baseline: s.Baseline, Width: width, Height: height, Cameras: s.Cameras, Lens: s.Lens, Rectified: s.Rectified}
	if !ok && strings.TrimSpace(s.Size) != "" {
		return opts, fmt.Errorf("%s is %q; write it as 640x480", calibfile.Option("size"), s.Size)
	}
	return opts, calibfile.Options(opts).Check()
}

// Check refuses settings that fit no calibration, without reading any.
func (s Settings) Check() error {
	_, err := s.options()
	return err
}

// Load reads a rig.
func (s Settings) Load(files []string) (*calib.Rig, error) {
	opts, err := s.options()
	if err != nil {
		return nil, err
	}
	return calib.Load(opts, files...)
}
