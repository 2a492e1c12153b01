package board

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

// The lens models, and the choice among them by how well they fit.
const (
	Auto     = "auto"
	Pinhole  = "pinhole"
	Rational = "rational"
	Fisheye  = "fisheye"
)

// freeCoefficients index camera.Lens.Distortion. A pinhole's k3 would run wild in the corners of the
// picture, where boards seldom reach.
var freeCoefficients = map[string][]int{Pinhole: {0, 1, 2, 3}, Fisheye: {0, 1, 2, 3}, Rational: {0, 1, 2, 3, 4, 5, 6, 7}}

// fitLenses fits each model to one camera. The fisheye goes first, as it holds from a narrow lens to
// the widest, and gives the others their start.
func fitLenses(seen [][]corner, size image.Point) map[string]bundle {
	with := func(b bundle, model string) bundle {
		lens := b.lenses[0]
		if lens.Fisheye != (model == Fisheye) {
			lens = camera.Lens{Pinhole: lens.Pinhole, Fisheye: model == Fisheye}
		}
		return bundle{cameras{lenses: []camera.Lens{lens}, free: freeCoefficients[model]}, b.shots}.adjusted()
	}
	fisheye := with(guess(seen, size), Fisheye)
	pinhole := with(fisheye, Pinhole)
	return map[string]bundle{Fisheye: fisheye, Pinhole: pinhole, Rational: with(pinhole, Rational)}
}

// bestModel prefers the simpler of two models unless the other misses by clearly less.
func bestModel(eyes [2]map[string]bundle) string {
	best := Pinhole
	for _, model := range []string{Fisheye, Rational} {
		if clearlyLess(lensError(eyes, model), lensError(eyes, best)) {
			best = model
		}
	}
	return best
}

func clearlyLess(miss, than float64) bool {
	const ratio, negligible = 0.95, 0.01 // pixels
	return miss < ratio*than-negligible
}

// lensError is the typical view's error when each camera is fitted alone, in pixels.
func lensError(eyes [2]map[string]bundle, model string) float64 {
	return (median(eyes[0][model].errors()) + median(eyes[1][model].errors())) / 2
}

// errors lists the rms of each shot.
func (b bundle) errors() (errors []float64) {
	for _, s := range b.shots {
		errors = append(errors, b.rms(s))
	}
	return errors
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[(len(values)-1)/2] }

// guess tries ideal pinholes and fisheyes from about 180° across to a few degrees.
func guess(seen [][]corner, size image.Point) (best bundle) {
	least := math.Inf(1)
	for focal := 0.2 * diagonal(size); focal < 12*diagonal(size); focal *= 1.25 {
		for _, fisheye := range []bool{false, true} {
			lens := camera.Lens{Pinhole: camera.Pinhole{FX: focal, FY: focal, CX: float64(size.X-1) / 2, CY: float64(size.Y-1) / 2}, Fisheye: fisheye}
			b := bundle{cameras: cameras{lenses: []camera.Lens{lens}}}
			for _, corners := range seen {
				b.shots = append(b.shots, shot{poseOf(corners, lens), [][]corner{corners}})
			}
			if miss := median(b.errors()); miss < least || best.shots == nil {
				best, least = b, miss
			}
		}
	}
	return best
}

// poseOf places a board before a lens without distortion, by the homography from the board to its rays.
func poseOf(corners []corner, lens camera.Lens) camera.Pose {
	var centre, ahead r3.Vec
	for _, c := range corners {
		centre = r3.Add(centre, r3.Scale(1/float64(len(corners)), c.board))
	}
	var rows []float64
	for _, c := range corners {
		ray := r3.Vec{X: (c.pixel.X - lens.CX) / lens.FX, Y: (c.pixel.Y - lens.CY) / lens.FY, Z: 1}
		if angle := math.Hypot(ray.X, ray.Y); lens.Fisheye && angle > 0 {
			ray.Z = angle / math.Tan(min(angle, 1.55))
		}
		ahead = r3.Add(ahead, ray)
		x, y := c.board.X-centre.X, c.board.Y-centre.Y
		rows = append(rows, ray.Z*x, 0, -ray.X*x, ray.Z*y, 0, -ray.X*y, ray.Z, 0, -ray.X, 0, ray.Z*x, -ray.Y*x, 0, ray.Z*y, -ray.Y*y, 0, ray.Z, -ray.Y)
	}
	var normal mat.SymDense
	normal.SymOuterK(1, mat.NewDense(len(rows)/9, 9, rows).T())
	var eigen mat.EigenSym
	if !eigen.Factorize(&normal, true) {
		return camera.Pose{Rotation: camera.Identity, Shift: ahead}
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	column := func(i int) r3.Vec {
		return r3.Vec{X: vectors.At(3*i, 0), Y: vectors.At(3*i+1, 0), Z: vectors.At(3*i+2, 0)}
	}
	scale := math.Copysign(2/(r3.Norm(column(0))+r3.Norm(column(1))), r3.Dot(column(2), ahead))
	x := r3.Unit(r3.Scale(scale, column(0)))
	z := r3.Unit(r3.Cross(column(0), column(1)))
	y := r3.Cross(z, x)
	rotation := camera.Rotation{x.X, y.X, z.X, x.Y, y.Y, z.Y, x.Z, y.Z, z.Z}
	return camera.Pose{Rotation: rotation, Shift: r3.Sub(r3.Scale(scale, column(2)), rotation.Apply(centre))}
}
