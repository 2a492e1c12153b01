package calibfile

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"

	"github.com/saddle-vision/saddle/task"
)

// Options supply what files leave open. They are documented at calib.Options.
type Options struct {
	Unit          string
	Baseline      float64
	Width, Height int
	Cameras       []int
	Lens          string
	Rectified     bool
}

var metresPer = map[string]float64{"m": 1, "cm": 0.01, "mm": 0.001, "in": 0.0254}

// ParseLength returns the metres of a text such as "25mm". A bare number is metres already.
func ParseLength(text string) (float64, error) {
	text = strings.TrimSpace(text)
	digits := strings.TrimRightFunc(text, unicode.IsLetter)
	length, ok := parseNumber(strings.TrimSpace(digits))
	if metres := metresPer[cmp.Or(plain(text[len(digits):]), "m")]; ok && metres > 0 {
		return length * metres, nil
	}
	return 0, fmt.Errorf("%q is not a length such as 25mm, 2.5cm, 0.025m or 1in", text)
}

const anotherFile = "one more --calib, or entry of calib.files"

// Option names an option as both the command line and the config file spell it.
func Option(name string) string {
	return fmt.Sprintf("--calib-%s (calib.%[1]s in a config file)", name)
}

// Check refuses options that fit no calibration.
func (o Options) Check() error {
	switch lens := plain(o.Lens); {
	case o.Unit != "" && metresPer[plain(o.Unit)] == 0:
		return fmt.Errorf("%s is %q; choose m, cm, mm or in", Option("unit"), o.Unit)
	case o.Baseline != 0 && !(o.Baseline >= 1e-4 && o.Baseline <= 20):
		return fmt.Errorf("%s is %g; give the distance between the lenses in metres, at most 20", Option("baseline"), o.Baseline)
	case o.Baseline != 0 && o.Unit != "":
		return fmt.Errorf("give %s or %s, not both", Option("unit"), Option("baseline"))
	case len(o.Cameras) != 0 && (len(o.Cameras) != 2 || o.Cameras[0] == o.Cameras[1]):
		return fmt.Errorf("%s is %v; give the numbers of two cameras, such as 2,3", Option("cameras"), o.Cameras)
	case lens != "" && lens != "pinhole" && lens != "fisheye":
		return fmt.Errorf("%s is %q; choose pinhole or fisheye", Option("lens"), o.Lens)
	case o.Width != 0 || o.Height != 0:
		if err := task.CheckSize(o.Width, o.Height); err != nil {
			return fmt.Errorf("%s: %w", Option("size"), err)
		}
	}
	return nil
}
