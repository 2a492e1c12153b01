package calibfile

import (
	"cmp"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/task"
)

// view is one camera as a file describes it: by a pose, or by a finished rectification.
type view struct {
	mode     string // tells apart the picture sizes of a file that has several
	number   int    // as the file counts its cameras
	size     image.Point
	eye      camera.Eye
	pose     *camera.Pose // from a frame that all views share
	position r3.Vec       // without a pose: where the camera stands in the rectified frame
	unit     string       // of its lengths, if the file states it
	note     string       // what was assumed
}

// rectifiedView is a camera whose pictures need no rectification.
func rectifiedView(matrix camera.Pinhole, position r3.Vec) view {
	return view{eye: camera.Eye{Lens: camera.Lens{Pinhole: matrix}, Rotation: camera.Identity, Rectified: matrix}, position: position}
}

func vector(v []float64) r3.Vec { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }

// size reads a key with two numbers, or two keys with one.
func (d *document) size(keys ...string) image.Point {
	var sides []float64
	for _, key := range keys {
		sides = append(sides, d.numbers(key, 2/len(keys))...)
	}
	return d.sizeOf(keys[0], sides[0], sides[1])
}

func (d *document) sizeOf(key string, width, height float64) image.Point {
	for _, side := range []float64{width, height} {
		if side != math.Floor(side) || side < 1 || side > task.MaxSide {
			d.fail(key, "gives a size of %gx%g; each side must be a whole number from 1 to %d", width, height, task.MaxSide)
			return image.Point{}
		}
	}
	return image.Pt(int(width), int(height))
}

func (d *document) pinhole(key string, p camera.Pinhole) camera.Pinhole {
	if p.FX < 1 || p.FY < 1 {
		d.fail(key, "gives a focal length of %g by %g pixels; this camera is not calibrated", p.FX, p.FY)
	}
	return p
}

// matrix reads a 3×3 camera matrix.
func (d *document) matrix(key string) camera.Pinhole { return d.matrixOf(key, d.numbers(key, 9), 3) }

func (d *document) matrixOf(key string, m []float64, columns int) camera.Pinhole {
	second, third := m[columns:], m[2*columns:]
	p := d.pinhole(key, camera.Pinhole{FX: m[0], Skew: m[1], CX: m[2], FY: second[1], CY: second[2]})
	if math.Abs(second[0])+math.Abs(third[0])+math.Abs(third[1])+math.Abs(third[2]-1) > 1e-6 {
		d.fail(key, "is not a camera matrix with the rows (fx 0 cx), (0 fy cy), (0 0 1); if it came from MATLAB, transpose it")
	}
	return p
}

// projection reads the 3×4 matrix of a rectified camera.
func (d *document) projection(key string) (matrix camera.Pinhole, position r3.Vec) {
	return d.projectionOf(key, d.numbers(key, 12))
}

func (d *document) projectionOf(key string, m []float64) (matrix camera.Pinhole, position r3.Vec) {
	matrix = d.matrixOf(key, m, 4)
	return matrix, r3.Vec{X: -m[3] / matrix.FX, Y: -m[7] / matrix.FY}
}

// rotation reads a 3×3 matrix or a Rodrigues vector.
func (d *document) rotation(key string) camera.Rotation {
	return d.rotationOf(key, d.numbers(key, 9, 3))
}

func (d *document) rotationOf(key string, values []float64) camera.Rotation {
	if len(values) == 3 {
		return camera.Rodrigues(vector(values))
	}
	r, err := camera.NewRotation(values)
	if err != nil {
		d.fail(key, "%v", err)
	}
	return r
}

// pose reads a 4×4 or 3×4 transform.
func (d *document) pose(key string) camera.Pose {
	m := d.numbers(key, 16, 12)
	if len(m) == 16 && [4]float64(m[12:]) != [4]float64{0, 0, 0, 1} {
		d.fail(key, "does not end with the row 0 0 0 1; is it transposed?")
	}
	return camera.Pose{
		Rotation: d.rotationOf(key, []float64{m[0], m[1], m[2], m[4], m[5], m[6], m[8], m[9], m[10]}),
		Shift:    r3.Vec{X: m[3], Y: m[7], Z: m[11]},
	}
}

// The names of a lens's numbers in OpenCV's order, and of its models in plain form.
var (
	matrixEntries    = []string{"fx", "fy", "cx", "cy"}
	coefficientNames = []string{"k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6"}
	pinholeModels    = []string{"pinhole", "plumbbob", "radtan", "radialtangential", "rationalpolynomial", "rational", "brownconrady"}
	fisheyeModels    = []string{"fisheye", "equidistant", "equi", "kannalabrandt", "kannalabrandt4", "kannalabrandt8"}
)

// namedMatrix reads a camera matrix that has a key for each of the matrixEntries.
func (d *document) namedMatrix(key func(name string) string) camera.Pinhole {
	return d.pinhole(key("fx"), camera.Pinhole{FX: d.number(key("fx")), FY: d.number(key("fy")), CX: d.number(key("cx")), CY: d.number(key("cy"))})
}

// namedLens reads a distortion that has a key for each coefficient. Four radial ones without
// tangential ones are the fisheye model.
func (d *document) namedLens(matrix camera.Pinhole, key func(name string) string, fisheye bool) camera.Lens {
	lens, names := camera.Lens{Pinhole: matrix}, coefficientNames
	if fisheye || d.optional(key("k4")) != 0 && !d.has(key("k5")) && d.optional(key("p1")) == 0 && d.optional(key("p2")) == 0 {
		lens.Fisheye, names = true, []string{"k1", "k2", "k3", "k4"}
	}
	lens.Distortion[0], lens.Distortion[1] = d.number(key("k1")), d.number(key("k2"))
	for i, name := range names[2:] {
		lens.Distortion[2+i] = d.optional(key(name))
	}
	return lens
}

// lens reads distortion coefficients. The model is the user's choice, or named under modelKey, or
// shown by the number of coefficients.
func (d *document) lens(matrix camera.Pinhole, key, modelKey string, opts Options) camera.Lens {
	lens := camera.Lens{Pinhole: matrix}
	model := cmp.Or(plain(opts.Lens), d.name(modelKey))
	if model == "none" {
		return lens
	}
	values := d.numbers(key, 4, 5, 8, 12, 14, 0)
	copy(lens.Distortion[:], values)
	switch {
	case slices.Contains(pinholeModels, model):
		if len(values) == 0 && model != "plumbbob" {
			d.fail(key, "is empty")
		}
	case slices.Contains(fisheyeModels, model):
		lens.Fisheye = true
		if len(values) < 4 || [10]float64(lens.Distortion[4:]) != [10]float64{} {
			d.fail(key, "has %d numbers, but the fisheye model has 4", len(values))
		}
	case model == "":
		if len(values) == 4 {
			d.fail(key, "has 4 numbers, which fit both the radial-tangential and the fisheye model; choose pinhole or fisheye with %s", Option("lens"))
		}
	default:
		d.fail(modelKey, "is %.40q, which Saddle lacks; calibrate with the radial-tangential, rational or equidistant model", model)
	}
	return lens
}
