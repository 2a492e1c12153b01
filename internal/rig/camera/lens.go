// Package camera has the geometry of lenses and stereo pairs, in OpenCV's conventions: x right,
// y down, z forward, and pixel centres at whole numbers.
package camera

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Pinhole is a camera matrix, in pixels.
type Pinhole struct{ FX, FY, CX, CY, Skew float64 }

// resized returns the matrix for the same picture at another size.
func (p Pinhole) resized(from, to image.Point) Pinhole {
	x, y := float64(to.X)/float64(from.X), float64(to.Y)/float64(from.Y)
	return Pinhole{p.FX * x, p.FY * y, (p.CX+0.5)*x - 0.5, (p.CY+0.5)*y - 0.5, p.Skew * x}
}

// ray returns the direction of a pixel.
func (p Pinhole) ray(x, y float64) r3.Vec {
	down := (y - p.CY) / p.FY
	return r3.Vec{X: (x - p.CX - p.Skew*down) / p.FX, Y: down, Z: 1}
}

// Lens is a camera matrix with distortion.
type Lens struct {
	Pinhole
	Fisheye bool
	// Distortion is k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4 τx τy, or k1 to k4 of the equidistant
	// model for a fisheye.
	Distortion [14]float64
}

// radialGain is the factor by which distortion moves a point at depth 1 away from the axis.
func (l *Lens) radialGain(squared float64) float64 {
	d := &l.Distortion
	if !l.Fisheye {
		return (1 + squared*(d[0]+squared*(d[1]+squared*d[4]))) / (1 + squared*(d[5]+squared*(d[6]+squared*d[7])))
	}
	if squared == 0 {
		return 1
	}
	radius := math.Sqrt(squared)
	angle := math.Atan(radius)
	a := angle * angle
	return angle / radius * (1 + a*(d[0]+a*(d[1]+a*(d[2]+a*d[3]))))
}

// reach is the radius at depth 1 up to which the model holds. Further out a fitted polynomial
// turns back, and would show parts of the picture a second time.
func (l *Lens) reach() float64 {
	const step, patience = 0.01, 3 // a rational model may dip for a moment
	var radius, distorted float64
	for angle, falls := step, 0; angle < math.Pi/2 && falls < patience; angle += step {
		r := math.Tan(angle)
		next := r * l.radialGain(r*r)
		if falls++; next > distorted {
			radius, falls = r, 0
		}
		distorted = next
	}
	return radius
}

// Project returns the pixel that sees the point (x, y) at depth 1.
func (l *Lens) Project(x, y float64) (u, v float64) {
	d, squared := &l.Distortion, x*x+y*y
	gain := l.radialGain(squared)
	u, v = x*gain, y*gain
	if !l.Fisheye {
		u += 2*d[2]*x*y + d[3]*(squared+2*x*x) + squared*(d[8]+squared*d[9])
		v += 2*d[3]*x*y + d[2]*(squared+2*y*y) + squared*(d[10]+squared*d[11])
	}
	if d[12] != 0 || d[13] != 0 { // a tilted sensor
		sinX, cosX := math.Sincos(d[12])
		sinY, cosY := math.Sincos(d[13])
		depth := u*sinY - v*cosY*sinX + cosY*cosX
		u, v = u*cosX/depth, (v*cosY-u*sinX*sinY)/depth
	}
	return l.FX*u + l.Skew*v + l.CX, l.FY*v + l.CY
}

// unproject undoes Project by Newton's method.
func (l *Lens) unproject(u, v float64) r3.Vec {
	const step = 1e-6
	ray := l.ray(u, v)
	for range 30 {
		atU, atV := l.Project(ray.X, ray.Y)
		if math.Hypot(u-atU, v-atV) < 1e-9 {
			break
		}
		ux, vx := l.Project(ray.X+step, ray.Y)
		uy, vy := l.Project(ray.X, ray.Y+step)
		ux, vx, uy, vy = ux-atU, vx-atV, uy-atU, vy-atV
		scale := step / (ux*vy - uy*vx)
		ray.X, ray.Y = ray.X+(vy*(u-atU)-uy*(v-atV))*scale, ray.Y+(ux*(v-atV)-vx*(u-atU))*scale
	}
	return ray
}
