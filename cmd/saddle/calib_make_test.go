package main

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/internal/testkit/workertest"
)

// The baselines are those of the renderer, or of OpenCV on each owner's full set of pictures.
func TestCalibMakeInTheField(t *testing.T) {
	t.Setenv("SADDLE_OPENCV", workertest.Path(t))
	for name, want := range map[string]struct {
		flags, says string
		views       int
		baseline    float64
	}{
		"boards-missed":          {"--board=9x6 --square=25mm", "", 6, 0.0604},
		"charuco-partial":        {"--square=49.33mm", "", 13, 0.075},
		"circle-grid":            {"--board=7x5 --square=25mm", "", 12, 0.06},
		"one-bad-pair":           {"--board=9x6 --square=25mm", "left03.jpg is left out", 11, 0.06},
		"one-camera-upside-down": {"--board=9x6 --square=25mm", "second camera is upside down", 12, 0.06},
		"two-picture-sizes":      {"--board=9x6 --square=25mm", "", 6, 0.06},
		"vertical-rig":           {"--board=9x6 --square=25mm", "above the other", 12, 0.06},
	} {
		t.Run(name, func(t *testing.T) {
			var made fitReport
			pictures, rig := shareddata.Path(t, "field", "cases", name, "pictures"), filepath.Join(t.TempDir(), "rig")
			saddle(t, append([]string{"calib", "make", pictures, "--json", "-o", rig}, strings.Fields(want.flags)...)...).json(t, &made)
			if made.Views != want.views || math.Abs(made.Baseline/want.baseline-1) > 0.005 || made.Reprojection > 0.3 || made.RowError > 0.1 ||
				!strings.Contains(strings.Join(made.Warnings, "\n"), want.says) {
				t.Errorf("got %+v", made)
			}
		})
	}
}
