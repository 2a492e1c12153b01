package camera

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// Sighting is a direction and the pixel that sees it.
type Sighting struct {
	Ray  r3.Vec
	U, V float64
}

// Imitate returns the camera that best explains sightings which come from a table or from a lens model
// of another kind, and its greatest miss in pixels. Guess is roughly its matrix. If turned, the rays
// are in a frame a little off the camera's own, to which the eye's Rotation leads.
func Imitate(sightings []Sighting, guess Pinhole, turned bool) (best Eye, worst float64) {
	const exact = 0.05 // pixels; OpenCV's tables are rounded to 1/32
	worst = math.Inf(1)
	var unknowns []float64
	for _, m := range []imitation{{coefficients: 4, fisheye: true}, {coefficients: 5}, {coefficients: 8}, {coefficients: 12}} {
		if m.sightings, m.turned = sightings, turned; m.coefficients <= 5 { // the larger models start from the smaller
			unknowns = []float64{guess.FX, guess.FY, guess.CX, guess.CY, 0, 0, 0}
		}
		unknowns = leastSquares(m.misses, append(unknowns, make([]float64, firstCoefficient+m.coefficients-len(unknowns))...))
		if miss := floats.Norm(m.misses(unknowns), math.Inf(1)); miss < worst {
			best, worst = m.eye(unknowns), miss
		}
		if worst < exact {
			break
		}
	}
	return best, worst
}

// The unknowns of an imitation are fx, fy, cx, cy, a Rodrigues vector, and the distortion.
const firstCoefficient = 7

type imitation struct {
	sightings       []Sighting
	coefficients    int
	fisheye, turned bool
}

func (m imitation) eye(x []float64) Eye {
	e := Eye{Lens: Lens{Pinhole: Pinhole{FX: x[0], FY: x[1], CX: x[2], CY: x[3]}, Fisheye: m.fisheye}, Rotation: Identity}
	copy(e.Lens.Distortion[:], x[firstCoefficient:])
	if m.turned {
		e.Rotation = Rodrigues(r3.Vec{X: x[4], Y: x[5], Z: x[6]})
	}
	return e
}

func (m imitation) misses(x []float64) []float64 {
	e, misses := m.eye(x), make([]float64, 0, 2*len(m.sightings))
	back := e.Rotation.Inverse()
	for _, s := range m.sightings {
		ray := back.Apply(s.Ray)
		u, v := e.Lens.Project(ray.X/ray.Z, ray.Y/ray.Z)
		misses = append(misses, u-s.U, v-s.V)
	}
	return misses
}

// leastSquares minimises the squared misses by Levenberg and Marquardt's method.
func leastSquares(misses func(x []float64) []float64, x []float64) []float64 {
	const mostSteps, leastGain, mostDamping, nudge = 200, 1e-5, 1e6, 1e-6
	at, damping := misses(x), 1e-3
	for range mostSteps {
		slopes := mat.NewDense(len(x), len(at), nil)
		for i := range x {
			nudged := slices.Clone(x)
			nudged[i] += nudge
			floats.Scale(1/nudge, floats.SubTo(slopes.RawRowView(i), misses(nudged), at))
		}
		var normal mat.SymDense
		var pull mat.VecDense
		normal.SymOuterK(1, slopes)
		pull.MulVec(slopes, mat.NewVecDense(len(at), at))
		before := floats.Norm(at, 2)
		for ; damping < mostDamping; damping *= 10 {
			next := floats.SubTo(make([]float64, len(x)), x, dampedStep(&normal, &pull, damping))
			if there := misses(next); floats.Norm(there, 2) < before {
				x, at, damping = next, there, max(damping/10, 1e-14)
				break
			}
		}
		if !(before-floats.Norm(at, 2) > leastGain*before) {
			break
		}
	}
	return x
}

// dampedStep is zero if the equations have no solution.
func dampedStep(normal *mat.SymDense, pull *mat.VecDense, damping float64) []float64 {
	damped, step := mat.NewSymDense(pull.Len(), nil), mat.NewVecDense(pull.Len(), nil)
	damped.CopySym(normal)
	for i := range pull.Len() {
		damped.SetSym(i, i, normal.At(i, i)*(1+damping)+1e-9) // an unknown may have no effect
	}
	if factors := new(mat.Cholesky); factors.Factorize(damped) {
		_ = factors.SolveVecTo(step, pull) // the only error is a warning of poor condition
	}
	return step.RawVector().Data
}
