package calibfile

import (
	"fmt"
	"image"
	"slices"

	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/task"
)

// Fit returns the framed pair for pictures of a size, and all that was assumed on the way.
func (c *Calibration) Fit(width, height int) (pair camera.Pair, notes []string, err error) {
	if err := task.CheckSize(width, height); err != nil {
		return pair, nil, err
	}
	pair, note, err := c.fit(width, height)
	if notes = slices.Clone(c.Notes); note != "" {
		notes = append(notes, note)
	}
	return pair, notes, err
}

func (c *Calibration) fit(width, height int) (pair camera.Pair, note string, err error) {
	var resizable []camera.Pair
	hint := "use that size or a pure resize of it, or calibrate at this one"
	for _, p := range c.Pairs {
		switch {
		case p.Width == 0:
			return c.fitUnsized(p, width, height)
		case p.Width == width && p.Height == height:
			return p.Resized(width, height), "", nil
		case sameShape(p, width, height):
			resizable = append(resizable, p)
		case sameShape(p, width/2, height):
			hint = "these look like two eyes side by side, so split them"
		case sameShape(p, 2*width, height):
			hint = "it looks as if both eyes were calibrated as one picture"
		}
	}
	if len(resizable) == 1 {
		p := resizable[0]
		return p.Resized(width, height), fmt.Sprintf("the calibration for %dx%d is rescaled to %dx%d; "+
			"that is right for a resize, but not for a camera mode that crops", p.Width, p.Height, width, height), nil
	}
	if len(resizable) > 1 {
		hint = "say which of these was resized with " + Option("size")
	}
	return pair, "", fmt.Errorf("%s is for pictures of %s, not %dx%d; %s", c.Source, c.Sizes(), width, height, hint)
}

func sameShape(p camera.Pair, width, height int) bool {
	return camera.SameShape(p.RawSize(0), image.Pt(width, height))
}

// fitUnsized takes the pictures for the calibrated ones if the lenses' centres are near their middle.
func (c *Calibration) fitUnsized(p camera.Pair, width, height int) (pair camera.Pair, note string, err error) {
	x, y := (p.Eyes[0].Lens.CX+p.Eyes[1].Lens.CX)/2, (p.Eyes[0].Lens.CY+p.Eyes[1].Lens.CY)/2
	if offCentre(camera.Pinhole{CX: x, CY: y}, image.Pt(width, height)) > centreTolerance {
		return pair, "", fmt.Errorf("%s records no picture size, and its lens centre at %.0f, %.0f is far from the middle of %dx%d; "+
			"give the size that was calibrated with %s", c.Source, x, y, width, height, Option("size"))
	}
	return p.Resized(width, height), fmt.Sprintf("the calibration records no picture size and is taken to be for %dx%d; "+
		"confirm or correct that with %s", width, height, Option("size")), nil
}
