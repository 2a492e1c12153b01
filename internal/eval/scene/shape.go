package scene

import "math"

// Shape is the surface of an object, as Plane, Wall, Floor, Box, Pole and Ball make it.
type Shape []patch

// patch is a rectangle, or the near side of a ball or an upright cylinder.
type patch struct {
	origin       Vec // a rectangle's corner, else the centre
	across, down Vec // a rectangle's edges
	radius       float64
	halfHeight   float64
	roundness    float64 // 1 for a ball, 0 for a cylinder
}

// Plane is the rectangle with a corner and two edges at a right angle, seen from either side.
func Plane(corner, across, down Vec) Shape {
	return Shape{{origin: corner, across: across, down: down}}
}

// Wall is a plane that faces the camera at a depth and fills its view.
func Wall(depth float64) Shape {
	return Plane(Vec{-4 * depth, -4 * depth, depth}, Vec{X: 8 * depth}, Vec{Y: 8 * depth})
}

// Floor is level ground that far below the camera, reaching 100 m.
func Floor(below float64) Shape { return Plane(Vec{-100, below, -100}, Vec{X: 200}, Vec{Z: 200}) }

// Box is an upright cuboid, turned by yaw radians about the vertical.
func Box(centre, size Vec, yaw float64) Shape {
	sin, cos := math.Sincos(yaw)
	x, y, z := Vec{cos, 0, -sin}.scale(size.X), Vec{Y: size.Y}, Vec{sin, 0, cos}.scale(size.Z)
	corner := centre.sub(x.add(y).add(z).scale(0.5))
	var faces Shape
	for _, edges := range [][3]Vec{{x, y, z}, {z, y, x}, {x, z, y}} {
		faces = append(faces, Plane(corner, edges[0], edges[1])[0], Plane(corner.add(edges[2]), edges[0], edges[1])[0])
	}
	return faces
}

// Pole is an upright cylinder without caps.
func Pole(centre Vec, diameter, height float64) Shape {
	return Shape{{origin: centre, radius: diameter / 2, halfHeight: height / 2}}
}

// Ball is a sphere.
func Ball(centre Vec, diameter float64) Shape {
	return Shape{{origin: centre, radius: diameter / 2, halfHeight: diameter / 2, roundness: 1}}
}

// surface is a patch as one eye sees it in one frame.
type surface struct {
	patch
	object *Object
	paint  paint

	left, right, top, bottom float64 // bounds in the picture
	// The product of a ray with these gives, for a rectangle, 1/z and each texture coordinate over z.
	inverseDepth, s, t Vec
	width, height      float64
	light              float64
}

var sun = Vec{-0.48, -0.72, -0.5}

func lightOn(normal Vec) float64 { return 0.8 + 0.36*normal.dot(sun) }

// place moves the patch by offset, into the eye's coordinates.
func (f *surface) place(p patch, offset Vec, camera *Camera) {
	f.patch = p
	f.origin = p.origin.add(offset)
	if p.radius > 0 {
		half := Vec{p.radius, p.halfHeight, p.radius}
		f.bound(camera, f.origin.sub(half), Vec{X: 2 * half.X}, Vec{Y: 2 * half.Y}, Vec{Z: 2 * half.Z})
		return
	}
	f.bound(camera, f.origin, p.across, p.down, Vec{})
	normal := p.across.cross(p.down)
	f.width, f.height = p.across.length(), p.down.length()
	f.inverseDepth = normal.scale(1 / normal.dot(f.origin))
	coordinate := func(axis Vec) Vec { return axis.sub(f.inverseDepth.scale(axis.dot(f.origin))) }
	f.s, f.t = coordinate(p.across.scale(1/f.width)), coordinate(p.down.scale(1/f.height))
	f.light = lightOn(f.inverseDepth.scale(-1 / f.inverseDepth.length()))
}

// bound encloses the picture of a box. A corner behind the eye makes that the whole picture.
func (f *surface) bound(camera *Camera, corner, a, b, c Vec) {
	inf := math.Inf(1)
	f.left, f.right, f.top, f.bottom = inf, -inf, inf, -inf
	for i := range 8 {
		p := corner.add(a.scale(float64(i & 1))).add(b.scale(float64(i >> 1 & 1))).add(c.scale(float64(i >> 2)))
		if p.Z <= 0 {
			f.left, f.right, f.top, f.bottom = -inf, inf, -inf, inf
			return
		}
		x, y := camera.project(p)
		f.left, f.right, f.top, f.bottom = min(f.left, x), max(f.right, x), min(f.top, y), max(f.bottom, y)
	}
}

// hitFlat returns 1/z where the ray meets a rectangle nearer than 1/z = nearest, else 0.
func (f *surface) hitFlat(x, y, nearest float64) float64 {
	w := f.inverseDepth.X*x + f.inverseDepth.Y*y + f.inverseDepth.Z
	if w <= nearest {
		return 0
	}
	if s := f.s.X*x + f.s.Y*y + f.s.Z; s < 0 || s > w*f.width {
		return 0
	}
	if t := f.t.X*x + f.t.Y*y + f.t.Z; t < 0 || t > w*f.height {
		return 0
	}
	return w
}

// hit returns 1/z where the ray (x, y, 1) meets the surface, or at most nearest if that is hidden.
func (f *surface) hit(x, y, nearest float64) float64 {
	if f.radius == 0 {
		return f.hitFlat(x, y, nearest)
	}
	ray, centre := Vec{x, y * f.roundness, 1}, Vec{f.origin.X, f.origin.Y * f.roundness, f.origin.Z}
	a, b := ray.dot(ray), ray.dot(centre)
	discriminant := b*b - a*(centre.dot(centre)-f.radius*f.radius)
	if discriminant < 0 {
		return 0
	}
	z := (b - math.Sqrt(discriminant)) / a
	if z <= 0 || math.Abs(y*z-f.origin.Y) > f.halfHeight {
		return 0
	}
	return 1 / z
}

// shade returns the brightness, about 1, where a ray meets the surface. Pixel is 1/focal length.
func (f *surface) shade(ray Vec, z, pixel float64) float64 {
	if f.radius > 0 {
		p := ray.scale(z).sub(f.origin)
		normal := Vec{p.X, p.Y * f.roundness, p.Z}.scale(1 / f.radius)
		return lightOn(normal) * f.paint.at(p.X, p.Y, z*pixel)
	}
	s, t, step := f.s.dot(ray)*z, f.t.dot(ray)*z, z*pixel
	sx, tx := (f.s.X-s*f.inverseDepth.X)*step, (f.t.X-t*f.inverseDepth.X)*step
	sy, ty := (f.s.Y-s*f.inverseDepth.Y)*step, (f.t.Y-t*f.inverseDepth.Y)*step
	long, short := sx*sx+tx*tx, sy*sy+ty*ty
	if long < short {
		long, short, sx, tx = short, long, sy, ty
	}
	if long < 3*short {
		return f.light * f.paint.at(s, t, math.Sqrt(long))
	}
	// A pixel covers a streak of a slanted surface; one round sample would blur it across as well.
	width := math.Sqrt(long / 3)
	return f.light * (f.paint.at(s-sx/4, t-tx/4, width) + f.paint.at(s+sx/4, t+tx/4, width)) / 2
}
