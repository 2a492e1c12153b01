package camera

import (
	"errors"
	"fmt"
	"image"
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
	Width, Height int         // of the first eye's raw picture; 0 if unknown
	SecondSize    image.Point // of the second eye's, if that differs
	Baseline      float64     // how far the second eye stands to the right of the first, once rectified
	// Turn is 1 if the second camera stands below the first, and -1 if above. Rectification then turns
	// the pictures by a quarter, so that the first camera is on the left.
	Turn int
}

// RawSize returns the size of an eye's raw picture.
func (p Pair) RawSize(eye int) image.Point {
	if eye == 1 && p.SecondSize.X != 0 {
		return p.SecondSize
	}
	return image.Pt(p.Width, p.Height)
}

// RectifiedSize returns the size of both rectified pictures.
func (p Pair) RectifiedSize() image.Point {
	if p.Turn != 0 {
		return image.Pt(p.Height, p.Width)
	}
	return image.Pt(p.Width, p.Height)
}

// Align turns two cameras until their rows agree, by Bouguet's method: each takes half of the
// rotation between them, then both turn their x axis along the baseline. The pose leads from the
// first camera's frame to the second's. A camera may be upside down or on its side against the other.
func Align(first, second Lens, pose Pose) (Pair, error) {
	if degrees := math.Acos(max(-1, min(pose.Rotation[8], 1))) * 180 / math.Pi; degrees > 60 {
		return Pair{}, fmt.Errorf("the cameras look in directions %.0f° apart; a stereo pair faces one way", degrees)
	}
	roll := pose.Rotation.QuarterTurns()
	upright := quarterTurn(-roll)
	pose = Pose{Rotation: upright}.Times(pose)
	half := Rodrigues(r3.Scale(-0.5, pose.Rotation.vector()))
	shift := half.Apply(pose.Shift)
	if math.Abs(shift.Z) > math.Hypot(shift.X, shift.Y) {
		return Pair{}, errors.New("one camera stands behind the other rather than beside it, so their rows cannot be aligned")
	}
	p, turn := Pair{}, Identity
	if math.Abs(shift.Y) > math.Abs(shift.X) {
		p.Turn = -int(math.Copysign(1, shift.Y))
		turn = quarterTurn(-p.Turn)
	} else if roll != 0 && shift.X > 0 { // the eyes disagree on what is up, so their order settles it
		turn = quarterTurn(2)
	}
	shift = turn.Apply(shift)
	axis := r3.Cross(shift, r3.Vec{X: shift.X})
	level := Rodrigues(withLength(axis, math.Atan2(math.Hypot(shift.Y, shift.Z), math.Abs(shift.X))))
	p.Baseline, level = -level.Apply(shift).X, level.Times(turn)
	p.Eyes = [2]Eye{{Lens: first, Rotation: level.Times(half.Inverse())}, {Lens: second, Rotation: level.Times(half).Times(upright)}}
	return p, nil
}

// Turned returns the eye for a rectified picture of a size that is turned by a quarter: anticlockwise
// for 1, which takes what was below to the right, and clockwise for -1.
func (e Eye) Turned(turn int, size image.Point) Eye {
	p := e.Rectified
	e.Rotation, e.Rectified = quarterTurn(-turn).Times(e.Rotation), Pinhole{FX: p.FY, FY: p.FX, CX: p.CY, CY: float64(size.X-1) - p.CX}
	if turn < 0 {
		e.Rectified.CX, e.Rectified.CY = float64(size.Y-1)-p.CY, p.CX
	}
	return e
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
	resized := p
	resized.Width, resized.Height = width, height
	resized.SecondSize = image.Pt((p.SecondSize.X*width+p.Width/2)/p.Width, (p.SecondSize.Y*height+p.Height/2)/p.Height)
	for i := range p.Eyes {
		eye := &resized.Eyes[i]
		eye.Lens.Pinhole = eye.Lens.resized(p.RawSize(i), resized.RawSize(i))
		eye.Rectified = eye.Rectified.resized(p.RectifiedSize(), resized.RectifiedSize())
		eye.Rectified.FY = eye.Rectified.FX
	}
	return resized
}

// WithSecondSize returns the pair for a second eye whose pictures alone are resized.
func (p Pair) WithSecondSize(size image.Point) Pair {
	p.Eyes[1].Lens.Pinhole, p.SecondSize = p.Eyes[1].Lens.resized(p.RawSize(1), size), size
	return p
}

// frame chooses the widest rectified view without black borders. It stops at 110°, beyond which a
// flat picture spends most of its pixels on the rim, and it never magnifies by more than a quarter.
func (p *Pair) frame() {
	const widest, maxZoom = 110 * math.Pi / 180, 1.25
	middleX, middleY := middle(p.RectifiedSize())
	var aim r3.Vec
	var native float64
	for i, eye := range p.Eyes {
		aim = r3.Add(aim, r3.Unit(eye.Rotation.Apply(eye.Lens.ray(middle(p.RawSize(i))))))
		native += (eye.Lens.FX + eye.Lens.FY) / 4 * float64(p.Width) / float64(p.RawSize(i).X)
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

func middle(size image.Point) (x, y float64) { return float64(size.X-1) / 2, float64(size.Y-1) / 2 }

// SameShape reports whether one size may be a resize of another, with its height rounded.
func SameShape(from, to image.Point) bool {
	return to.X > 0 && to.Y > 0 && math.Abs(float64(from.Y)*float64(to.X)/float64(from.X)-float64(to.Y)) < 1
}
