package calib

import (
	"fmt"
	"image"
	"slices"

	"github.com/saddle-vision/saddle/internal/format/raster"
	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/simd"
)

// Rectifier rectifies pairs of one size without allocating. It is not safe for concurrent use.
type Rectifier struct {
	pair     camera.Pair
	geometry Geometry
	notes    []string
	kernels  kernels
	eyes     [2]*remap // in the calibration's order
	columns  []uint8
}

// Rectifier prepares for pictures of the given size. The calibration is rescaled for a pure resize;
// any other difference in size is an error. The rectified pictures keep the size, unless one camera
// stands above the other: they are then turned by a quarter, as Geometry shows.
//
// If the cameras were calibrated at two sizes, give the first's. The second's pictures may have any
// size of their calibrated shape.
func (r *Rig) Rectifier(width, height int, level simd.Level) (*Rectifier, error) {
	level, err := level.Resolve()
	if err != nil {
		return nil, err
	}
	calibration, err := r.loaded()
	if err != nil {
		return nil, err
	}
	pair, notes, err := calibration.Fit(width, height)
	if err != nil {
		return nil, err
	}
	rectifier := &Rectifier{pair: pair, geometry: geometryOf(pair), notes: notes, kernels: kernels(level)}
	for i := range rectifier.eyes {
		if rectifier.prepare(pair, i); rectifier.eyes[i].seen < width*height/20 {
			return nil, fmt.Errorf("%s: its rectification leaves almost nothing of the picture; calibrate again", r.calibration.Source)
		}
	}
	return rectifier, nil
}

func (r *Rectifier) prepare(pair camera.Pair, eye int) {
	m := newRemap(pair, eye)
	if r.eyes[eye] = m; m.sources != nil && len(r.columns) < columnsLen(m.raw.X, m.raw.Y) {
		r.columns = make([]uint8, columnsLen(m.raw.X, m.raw.Y))
	}
}

// Geometry describes the rectified pair.
func (r *Rectifier) Geometry() Geometry { return r.geometry }

// Notes lists what had to be assumed. Show them to the user.
func (r *Rectifier) Notes() []string { return slices.Clone(r.notes) }

// Masks are 255 where a rectified picture shows the scene, and 0 where it is black because the
// camera does not see there. They must not be changed.
func (r *Rectifier) Masks() (left, right *image.Gray) {
	return r.ordered(r.eyes[0].mask, r.eyes[1].mask)
}

// Rectify takes the pictures of the calibration's first and second camera. The results are valid
// until the next call; pictures that need no rectification are returned themselves.
func (r *Rectifier) Rectify(first, second *image.Gray) (left, right *image.Gray, err error) {
	if err := r.check(first, second); err != nil {
		return nil, nil, err
	}
	left, right = r.ordered(r.eyes[0].apply(r.kernels, first, r.columns), r.eyes[1].apply(r.kernels, second, r.columns))
	return left, right, nil
}

// RectifyColor returns the rectified left picture in colour, for a point cloud or a display. It takes
// pictures as Rectify does, and its result too is valid until its next call.
func (r *Rectifier) RectifyColor(first, second *image.RGBA) (*image.RGBA, error) {
	if err := r.check(first, second); err != nil {
		return nil, err
	}
	if r.geometry.Swapped {
		return r.eyes[1].applyColor(r.kernels, second, r.columns), nil
	}
	return r.eyes[0].applyColor(r.kernels, first, r.columns), nil
}

func (r *Rectifier) check(first, second image.Image) error {
	if err := raster.Check(first, second); err != nil {
		return err
	}
	if size := second.Bounds().Size(); r.pair.SecondSize.X != 0 && size != r.eyes[1].raw && camera.SameShape(r.pair.SecondSize, size) {
		r.prepare(r.pair.WithSecondSize(size), 1)
	}
	for i, size := range [...]image.Point{first.Bounds().Size(), second.Bounds().Size()} {
		if want := r.eyes[i].raw; size != want {
			return fmt.Errorf("a picture of %dx%d pixels was given to a rectifier for %dx%d", size.X, size.Y, want.X, want.Y)
		}
	}
	return nil
}

func (r *Rectifier) ordered(first, second *image.Gray) (left, right *image.Gray) {
	if r.geometry.Swapped {
		return second, first
	}
	return first, second
}
