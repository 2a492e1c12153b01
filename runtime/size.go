package runtime

import (
	"fmt"
	"image"
	"math"

	"github.com/saddle-vision/saddle/config"
)

// firstSize is the size that a camera's pictures had when its geometry was first used.
type firstSize struct {
	image.Point
	basis sizeBasis
}

// sizeBasis are the settings with which a user states another camera, mode or geometry.
type sizeBasis struct {
	source, split, files string
	width, height        int
	focal                float64
}

func sizeBasisOf(c config.Config) sizeBasis {
	return sizeBasis{c.Capture.Source, c.Capture.Split, fmt.Sprint(c.Calib.Files), c.Capture.Width, c.Capture.Height, c.Stereo.Focal}
}

// checkSize refuses frames of a new size if the geometry names none. They may be resized or cropped,
// and only one of the two keeps the focal length.
func (d *Daemon) checkSize(frames image.Point) error {
	const tolerance = 0.02 // lets rounding and trimmed borders pass
	cameras := d.setup.recipe.Cameras
	if !cameras.Unsized() {
		return nil
	}
	first, size := d.firstSize, cameras.Unscaled(frames)
	if first.basis != sizeBasisOf(d.setup.Config) || max(math.Abs(float64(size.X)/float64(first.X)-1), math.Abs(float64(size.Y)/float64(first.Y)-1)) <= tolerance {
		return nil
	}
	key := "stereo.size"
	if cameras.Rig != nil {
		key = "calib.size"
	}
	return ConfigError{fmt.Errorf("the pictures have changed from %dx%d to %dx%d, so distances would be wrong; "+
		"if they are merely resized, set %s to the size that was calibrated", first.X, first.Y, size.X, size.Y, key)}
}

// keepSize remembers the size of frames that have given an engine, unless one is known for these settings.
func (d *Daemon) keepSize(frames image.Point) {
	if basis := sizeBasisOf(d.setup.Config); d.firstSize.basis != basis {
		d.firstSize = firstSize{d.setup.recipe.Cameras.Unscaled(frames), basis}
	}
}
