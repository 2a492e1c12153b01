package calib

import (
	"errors"
	"fmt"
	"slices"

	"github.com/saddle-vision/saddle/internal/rig/calibfile"
)

// Options supply what a calibration file leaves open. The zero value suits a complete file.
type Options struct {
	// Unit is that of the file's lengths: "m", "cm", "mm" or "in".
	Unit string
	// Baseline is the measured distance between the lenses in metres. It replaces the file's.
	Baseline float64
	// Width and Height are the size of one eye's picture when it was calibrated, for a file that
	// records none or several.
	Width, Height int
	// Cameras are the numbers of the left and the right camera in a file that has more than two.
	Cameras []int
	// Lens is "pinhole" or "fisheye". It says what four distortion coefficients mean.
	Lens string
	// Rectified says that the pictures went through the file's own rectification already.
	Rectified bool
}

// Rig is a calibrated pair of cameras.
type Rig struct{ calibration *calibfile.Calibration }

// Load reads a rig from its calibration files, or from a folder that holds them. Where each camera
// has a file that does not say which it is, the left comes first.
func Load(opts Options, paths ...string) (*Rig, error) {
	calibration, err := calibfile.Read(calibfile.Options(opts), paths...)
	if err != nil {
		return nil, err
	}
	return &Rig{calibration}, nil
}

// Format names the kind of the files, for people.
func (r *Rig) Format() string {
	if c, err := r.loaded(); err == nil {
		return c.Format
	}
	return ""
}

func (r *Rig) loaded() (*calibfile.Calibration, error) {
	if r == nil || r.calibration == nil {
		return nil, errors.New("the rig has no calibration; read one with calib.Load")
	}
	return r.calibration, nil
}

// Geometry describes the rectified pair for pictures of a size, and lists what was assumed. A size
// of 0 by 0 stands for the one that was calibrated, and stays so if the files record none.
func (r *Rig) Geometry(width, height int) (geometry Geometry, notes []string, err error) {
	c, err := r.loaded()
	if err != nil {
		return Geometry{}, nil, err
	}
	if width != 0 || height != 0 {
		pair, notes, err := c.Fit(width, height)
		return geometryOf(pair), notes, err
	}
	pair, notes := c.Pairs[0], slices.Clone(c.Notes)
	switch {
	case pair.Width == 0:
		note := "the picture size is missing; give it, as WIDTHxHEIGHT of one eye, with " + calibfile.Option("size")
		if lens := pair.Eyes[0].Lens; !pair.Framed() {
			pair = pair.Resized(2*int(max(lens.CX, 1)), 2*int(max(lens.CY, 1)))
			pair.Width, pair.Height, note = 0, 0, note+"; without it the rectified focal length is an estimate"
		}
		return geometryOf(pair), append(notes, note), nil
	case len(c.Pairs) > 1:
		notes = append(notes, fmt.Sprintf("the calibration is for %s; this is the first, and %s chooses another", c.Sizes(), calibfile.Option("size")))
	}
	return geometryOf(pair.Resized(pair.Width, pair.Height)), notes, nil
}
