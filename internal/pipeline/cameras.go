package pipeline

import (
	"cmp"
	"fmt"
	"image"
	"math"

	"github.com/saddle-vision/saddle/calib"
)

// Cameras says what is known of a stereo rig: a calibration, the figures of a rectified pair, or nothing.
type Cameras struct {
	Rig                    *calib.Rig
	Focal, Baseline, Doffs float64     // pixels, metres and pixels; the principal point is the centre
	Size                   image.Point // of the pictures that Focal and Doffs hold for; zero for the camera's own
	Scale                  float64     // of the frames against the camera's own pictures; 0 is 1
}

// Unsized reports whether distances rest on the camera's pictures having the size that was calibrated.
func (c Cameras) Unsized() bool {
	if c.Rig != nil {
		return !c.Rig.Sized()
	}
	return c.Focal != 0 && c.Size == image.Point{}
}

// Unscaled returns the size of the camera's own pictures, given that of the frames.
func (c Cameras) Unscaled(size image.Point) image.Point {
	scale := cmp.Or(c.Scale, 1)
	return image.Pt(int(math.Round(float64(size.X)/scale)), int(math.Round(float64(size.Y)/scale)))
}

// fit returns the cameras of frames of a size.
func (c Cameras) fit(size image.Point) (_ Cameras, err error) {
	own, scale := c.Unscaled(size), cmp.Or(c.Scale, 1)
	if c.Rig != nil {
		c.Rig, err = c.Rig.AssumeSize(own.X, own.Y)
		return c, err
	}
	if c.Size != (image.Point{}) {
		// A resized side is rounded.
		if scale = float64(size.X) / float64(c.Size.X); math.Abs(scale*float64(c.Size.Y)-float64(size.Y)) > 1 {
			return c, fmt.Errorf("stereo.focal holds for pictures of %dx%d, and %dx%d is no resize of that; correct stereo.size or the camera's mode",
				c.Size.X, c.Size.Y, own.X, own.Y)
		}
	}
	c.Focal, c.Doffs = c.Focal*scale, c.Doffs*scale
	return c, nil
}
