// Package scene renders textured 3D scenes for a rectified stereo camera, with exact disparity,
// flow and classes. It feeds the demo and the tests.
//
// Lengths are metres, with x right, y down and z forward from the left eye's resting place. Time is
// counted in frames. Pixel centres have whole coordinates.
package scene

import "math"

// Vec is a point or a direction.
type Vec struct{ X, Y, Z float64 }

func (a Vec) add(b Vec) Vec       { return Vec{a.X + b.X, a.Y + b.Y, a.Z + b.Z} }
func (a Vec) sub(b Vec) Vec       { return Vec{a.X - b.X, a.Y - b.Y, a.Z - b.Z} }
func (a Vec) scale(s float64) Vec { return Vec{a.X * s, a.Y * s, a.Z * s} }
func (a Vec) dot(b Vec) float64   { return a.X*b.X + a.Y*b.Y + a.Z*b.Z }
func (a Vec) length() float64     { return math.Sqrt(a.dot(a)) }
func (a Vec) cross(b Vec) Vec {
	return Vec{a.Y*b.Z - a.Z*b.Y, a.Z*b.X - a.X*b.Z, a.X*b.Y - a.Y*b.X}
}

// Path gives a displacement for each frame. Nil stands still.
type Path func(frame float64) Vec

func (p Path) at(frame int) Vec {
	if p == nil {
		return Vec{}
	}
	return p(float64(frame))
}

// Scene is a set of objects under a smooth, featureless sky at infinity.
type Scene struct {
	Objects []Object
	Path    Path // of the camera, which does not turn
}

// Object is a rigid body.
type Object struct {
	Shape   Shape
	Texture Texture
	Class   uint8 // 0 takes ClassWall
	Path    Path
}

// Camera is a rectified pair of pinhole cameras. The right eye is Baseline to the right.
type Camera struct {
	Width, Height int
	Focal, Cx, Cy float64 // pixels
	Baseline      float64 // metres
}

// NewCamera returns a camera with a view 64° wide and eyes 12 cm apart.
func NewCamera(width, height int) Camera {
	return Camera{
		Width: width, Height: height, Focal: 0.8 * float64(width),
		Cx: float64(width-1) / 2, Cy: float64(height-1) / 2, Baseline: 0.12,
	}
}

// Point returns the point that the resting left eye sees at a pixel with a disparity, which lets a
// test place things in pixels.
func (c Camera) Point(x, y, disparity float64) Vec {
	return c.ray(x, y).scale(c.Focal * c.Baseline / disparity)
}

func (c *Camera) ray(x, y float64) Vec { return Vec{(x - c.Cx) / c.Focal, (y - c.Cy) / c.Focal, 1} }

func (c *Camera) project(p Vec) (x, y float64) {
	return c.Cx + c.Focal*p.X/p.Z, c.Cy + c.Focal*p.Y/p.Z
}
