package camera

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// Rotation is a 3×3 rotation matrix, row by row.
type Rotation [9]float64

// Identity is the rotation that changes nothing.
var Identity = Rotation{1, 0, 0, 0, 1, 0, 0, 0, 1}

// NewRotation checks nine numbers and undoes their rounding.
func NewRotation(values []float64) (Rotation, error) {
	r := Rotation(values)
	for range 3 {
		correction := r.Inverse().Times(r)
		for i, v := range correction {
			if !(math.Abs(v-Identity[i]) < 0.02) {
				return Identity, errors.New("is not a rotation: its rows are not perpendicular unit vectors")
			}
			correction[i] = (3*Identity[i] - v) / 2
		}
		r = r.Times(correction)
	}
	if r3.Dot(r3.Cross(r.row(0), r.row(1)), r.row(2)) < 0 {
		return Identity, errors.New("is a reflection, not a rotation")
	}
	return r, nil
}

// Rodrigues returns the rotation about a vector by its length in radians.
func Rodrigues(v r3.Vec) Rotation {
	if r3.Norm(v) == 0 {
		return Identity
	}
	turn := r3.NewRotation(r3.Norm(v), v)
	x, y, z := turn.Rotate(r3.Vec{X: 1}), turn.Rotate(r3.Vec{Y: 1}), turn.Rotate(r3.Vec{Z: 1})
	return Rotation{x.X, y.X, z.X, x.Y, y.Y, z.Y, x.Z, y.Z, z.Z}
}

// quarterTurn returns the rotation about z, from x towards y, by a number of right angles.
func quarterTurn(quarters int) Rotation {
	sin, cos := [4]float64{0, 1, 0, -1}[quarters&3], [4]float64{1, 0, -1, 0}[quarters&3]
	return Rotation{cos, 0 - sin, 0, sin, cos, 0, 0, 0, 1}
}

// QuarterTurns rounds the turn about z to right angles, from 0 to 3.
func (r Rotation) QuarterTurns() int {
	return int(math.Round(math.Atan2(r[3]-r[1], r[0]+r[4])/(math.Pi/2))) & 3
}

// vector undoes Rodrigues, for angles well below half a turn.
func (r Rotation) vector() r3.Vec {
	return withLength(r3.Vec{X: r[7] - r[5], Y: r[2] - r[6], Z: r[3] - r[1]}, r.angle())
}

func (r Rotation) angle() float64 { return math.Acos(max(-1, min(1, (r[0]+r[4]+r[8]-1)/2))) }

func withLength(v r3.Vec, length float64) r3.Vec {
	if r3.Norm(v) == 0 {
		return v
	}
	return r3.Scale(length, r3.Unit(v))
}

func (r Rotation) row(i int) r3.Vec { return r3.Vec{X: r[3*i], Y: r[3*i+1], Z: r[3*i+2]} }

// Inverse returns the opposite rotation.
func (r Rotation) Inverse() Rotation {
	return Rotation{r[0], r[3], r[6], r[1], r[4], r[7], r[2], r[5], r[8]}
}

// Times returns the rotation that applies first and then r.
func (r Rotation) Times(first Rotation) (product Rotation) {
	columns := first.Inverse()
	for i := range product {
		product[i] = r3.Dot(r.row(i/3), columns.row(i%3))
	}
	return product
}

// Apply rotates a vector.
func (r *Rotation) Apply(v r3.Vec) r3.Vec {
	return r3.Vec{X: r[0]*v.X + r[1]*v.Y + r[2]*v.Z, Y: r[3]*v.X + r[4]*v.Y + r[5]*v.Z, Z: r[6]*v.X + r[7]*v.Y + r[8]*v.Z}
}

// Pose takes a point p of one frame to Rotation·p + Shift in another.
type Pose struct {
	Rotation Rotation
	Shift    r3.Vec
}

// Inverse returns the pose that leads back.
func (p Pose) Inverse() Pose {
	back := p.Rotation.Inverse()
	return Pose{back, r3.Scale(-1, back.Apply(p.Shift))}
}

// Times returns the pose that applies first and then p.
func (p Pose) Times(first Pose) Pose {
	return Pose{p.Rotation.Times(first.Rotation), r3.Add(p.Rotation.Apply(first.Shift), p.Shift)}
}
