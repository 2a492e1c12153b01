package camera

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Eye is one camera of a pair and the ideal camera that rectification makes of it.
type Eye struct {
	Lens      Lens
	Rotation  Rotation // from the real camera's frame to the rectified one
	Rectified Pinhole  // zero until the pair is framed
}

// Pair is a stereo rig. Its eyes are in the order of the calibration.
type Pair struct {
	Eyes          [2]Eye
	Width, Height int     // of one picture, raw or rectified; 0 if unknown
	Baseline      float64 // how far the second eye stands to the right of the first
}

// ErrVertical refuses a rig whose epipolar lines are columns.
var ErrVertical = errors.New("one camera stands above or behind the other, but Saddle matches along rows; " +
	"turn the pictures so that the cameras are side by side, and calibrate them so")

// Align turns two cameras until their rows agree, by Bouguet's method: each takes half of the
// rotation between them, then both turn their x axis along the baseline. The pose leads from the
// first camera's frame to the second's.
func Align(first, second Lens, pose Pose) (Pair, error) {
	if degrees := pose.Rotation.angle() * 180 / math.Pi; degrees > 60 {
		return Pair{}, fmt.Errorf("the cameras are turned by %.0f° against each other; a stereo pair faces one way", degrees)
	}
	half := Rodrigues(r3.Scale(-0.5, pose.Rotation.vector()))
	shift := half.Apply(pose.Shift)
	sideways := math.Hypot(shift.Y, shift.Z)
	if sideways > math.Abs(shift.X) {
		return Pair{}, ErrVertical
	}
	axis := r3.Cross(shift, r3.Vec{X: shift.X})
	level := Rodrigues(withLength(axis, math.Atan2(sideways, math.Abs(shift.X))))
	return Pair{
		Eyes:     [2]Eye{{Lens: first, Rotation: level.Times(half.Inverse())}, {Lens: second, Rotation: level.Times(half)}},
		Baseline: -level.Apply(shift).X,
	}, nil
}

// Swapped reports whether the first eye is the one on the right.
func (p Pair) Swapped() bool { return p.Baseline < 0 }

// Framed reports whether the rectified cameras are chosen.
func (p Pair) Framed() bool { return p.Eyes[0].Rectified.FX != 0 }

// Resized returns the framed pair for the same pictures at another size. A pair of unknown size is
// taken to have that one.
func (p Pair) Resized(width, height int) Pair {
	if p.Width == 0 {
		p.Width, p.Height = width, height
	}
	if !p.Framed() {
		p.frame()
	}
	if width == p.Width && height == p.Height {
		return p
	}
	x, y := float64(width)/float64(p.Width), float64(height)/float64(p.Height)
	for i := range p.Eyes {
		eye := &p.Eyes[i]
		eye.Lens.Pinhole, eye.Rectified = eye.Lens.scaled(x, y), eye.Rectified.scaled(x, y)
		eye.Rectified.FY = eye.Rectified.FX
	}
	p.Width, p.Height = width, height
	return p
}

// frame chooses the widest rectified view without black borders. It stops at 110°, beyond which a
// flat picture spends most of its pixels on the rim, and it never magnifies by more than a quarter.
func (p *Pair) frame() {
	const widest, maxZoom = 110 * math.Pi / 180, 1.25
	middleX, middleY := float64(p.Width-1)/2, float64(p.Height-1)/2
	var aim r3.Vec
	var native float64
	for _, eye := range p.Eyes {
		aim = r3.Add(aim, r3.Unit(eye.Rotation.Apply(eye.Lens.ray(middleX, middleY))))
		native += (eye.Lens.FX + eye.Lens.FY) / 4
	}
	zoomTo := func(focal float64) {
		p.Eyes[0].Rectified = Pinhole{FX: focal, FY: focal, CX: middleX - focal*aim.X/aim.Z, CY: middleY - focal*aim.Y/aim.Z}
		p.Eyes[1].Rectified = p.Eyes[0].Rectified
	}
	wide, narrow := min(native, float64(p.Width)/2/math.Tan(widest/2)), native*maxZoom
	for range 24 {
		focal := (wide + narrow) / 2
		if zoomTo(focal); p.Warp(0).fillsBorder() && p.Warp(1).fillsBorder() {
			narrow = focal
		} else {
			wide = focal
		}
	}
	zoomTo(narrow)
}
