package calibfile

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

// divisor is what a model for very wide lenses divides a unit ray by, where a pinhole divides by z.
type divisor func(ray r3.Vec) float64

// unified is the model of Mei and Rives (ICRA 2007).
func unified(xi float64) divisor { return func(p r3.Vec) float64 { return p.Z + xi } }

// extendedUnified is the model of Khomutenko, Garcia and Martinet (RA-L 2016).
func extendedUnified(alpha, beta float64) divisor {
	return func(p r3.Vec) float64 { return alpha*math.Sqrt(beta*(p.X*p.X+p.Y*p.Y)+p.Z*p.Z) + (1-alpha)*p.Z }
}

// doubleSphere is the model of Usenko, Demmel and Cremers (3DV 2018).
func doubleSphere(xi, alpha float64) divisor {
	return func(p r3.Vec) float64 {
		p.Z += xi
		return alpha*r3.Norm(p) + (1-alpha)*p.Z
	}
}

// imitate returns the lens of Saddle's own models that sees as such a camera does, within the view
// that rectification keeps.
func (d *document) imitate(key string, lens camera.Lens, size image.Point, by divisor) camera.Lens {
	const (
		widest        = 65 * math.Pi / 180 // off the axis: the corner of a square view of 110°
		rings, spokes = 26, 16
		tolerance     = 0.5 // pixels
	)
	var sightings []camera.Sighting
	for i := range rings * spokes {
		off, around := widest*float64(i/spokes+1)/rings, 2*math.Pi*(float64(i)+0.4*float64(i/spokes))/spokes
		ray := r3.Vec{X: math.Sin(off) * math.Cos(around), Y: math.Sin(off) * math.Sin(around), Z: math.Cos(off)}
		if u, v := lens.Project(ray.X/by(ray), ray.Y/by(ray)); u >= 0 && v >= 0 && u < float64(size.X) && v < float64(size.Y) {
			sightings = append(sightings, camera.Sighting{Ray: ray, U: u, V: v})
		}
	}
	if d.err != nil || len(sightings) < 2*spokes {
		d.fail(key, "describes a camera that sees next to nothing; is it calibrated?")
		return lens
	}
	guess := lens.Pinhole
	guess.FX, guess.FY = guess.FX/by(r3.Vec{Z: 1}), guess.FY/by(r3.Vec{Z: 1})
	eye, miss := camera.Imitate(sightings, guess, false)
	if !(miss < tolerance) {
		d.fail(key, "describes a lens that Saddle's models miss by %.2g px; calibrate with the equidistant model", miss)
	}
	return eye.Lens
}
