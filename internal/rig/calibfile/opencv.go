package calibfile

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

var sideNames = [2]string{"left", "right"}

// sided returns the key of a role for one camera, in a respelled document.
func sided(key string, side int) string { return fmt.Sprint(key, side+1) }

// either prefers the camera's own key to one for both.
func (d *document) either(key string, side int) string { return d.first(sided(key, side), key) }

func isOpenCV(d *document) bool {
	return d.states(true, "M", "lens.fx", "P", "D") != nil || d.states(false, "M", "lens.fx", "Q") != nil || d.hasTables() ||
		d.states(false, "T") != nil && !d.has("calib_time") // which marks KITTI's laser scanner and IMU
}

// readOpenCV reads the results of OpenCV's functions under whatever names they were saved. It joins its
// files, as intrinsics and extrinsics are often apart.
func readOpenCV(documents []*document, opts Options) ([]view, error) {
	d := respell(documents)
	views := []view{{number: 0}, {number: 1}}
	for side := range views {
		views[side].size = d.openCVSize(side)
	}
	hasLenses := d.has("M1") || d.has("lens.fx1")
	switch {
	case opts.Rectified && d.hasProjections(): // for which the lenses do not matter
		d.project(views)
	case !hasLenses && !d.hasTables() && d.hasProjections():
		d.fail("M1", "is missing, the left camera's matrix; add the file with both cameras' intrinsics (%s), or if the pictures are rectified already, say so with %s", anotherFile, Option("rectified"))
	case !hasLenses && !d.hasPoses() && d.statesBaseline():
		d.fail("", "does not describe two cameras; %s", giveNumbers)
	case d.hasTables() && (!hasLenses || !d.hasRectification() && !d.hasPoses()):
		d.followTables(views)
	default:
		for side := range views {
			views[side].eye.Lens = d.openCVLens(side, opts)
		}
		d.place(views)
	}
	for side := range views {
		v := &views[side]
		if size := d.tableSize(); v.size.X == 0 && size.X > 0 && offCentre(v.eye.Lens.Pinhole, size) < centreTolerance {
			v.size = size
		}
		v.unit = d.openCVUnit(r3.Norm(views[1].position), views[1].pose)
	}
	return views, d.err
}

func (d *document) openCVLens(side int, opts Options) camera.Lens {
	named := func(name string) string { return sided("lens."+name, side) }
	var matrix camera.Pinhole
	switch key := sided("M", side); {
	case d.has(key) && len(d.words(key)) == len(matrixEntries):
		k := d.numbers(key, len(matrixEntries))
		matrix = d.pinhole(key, camera.Pinhole{FX: k[0], FY: k[1], CX: k[2], CY: k[3]})
	case d.has(key):
		matrix = d.matrix(key)
	case d.has(named("fx")):
		matrix = d.namedMatrix(named)
	default:
		d.missing(key, "is missing, the "+sideNames[side]+" camera's matrix", "both cameras' intrinsics", 9)
	}
	opts.Lens = cmp.Or(opts.Lens, d.statedLens(side))
	key := sided("D", side)
	switch {
	case !d.has(key) && d.has(named("k1")):
		return d.namedLens(matrix, named, plain(opts.Lens) == "fisheye")
	case !d.has(key) && d.name(d.either("model", side)) != "none":
		d.missing(key, "is missing, the "+sideNames[side]+" camera's distortion", "it", 4, 5, 8, 14)
	case d.has(key) && len(d.words(key)) == 0 && d.name(sided("D", 1-side)) != "":
		d.fail(key, "is empty, though the other camera has a distortion; calibrate and save the %s camera again", sideNames[side])
	}
	return d.lens(matrix, key, d.either("model", side), opts)
}

// missing names the keys that may be the wanted one under a name that Saddle does not know.
func (d *document) missing(key, fault, wanted string, counts ...int) {
	var strangers []string
	for _, f := range d.order {
		name := strings.TrimSuffix(strings.Join(f.keys, "."), ".data")
		if slices.Contains(counts, len(f.words)) && isNumber(f.words[0]) && meaningsOf(f) == nil && !epipolar.MatchString(plain(name)) && len(strangers) < 6 {
			strangers = append(strangers, fmt.Sprintf("%.40q", name))
		}
	}
	if strangers != nil {
		fault += "; if that is among " + strings.Join(strangers, ", ") + ", rename it so; otherwise"
	} else {
		fault += ";"
	}
	d.fail(key, `%s add the file with %s (%s), or calibrate with "saddle calib make"`, fault, wanted, anotherFile)
}

// epipolar matches the keys of what every calibration brings along and Saddle has no use for.
var epipolar = regexp.MustCompile(`^[ef](mat\w*)?$|essential|fundamental|roi|valid|vecs`)

// statedLens reads a flag such as that of OpenCV's calibration tutorial.
func (d *document) statedLens(side int) string {
	switch flag := d.name(d.either("fisheye", side)); {
	case flag == "0" || flag == "false":
		return "pinhole"
	case flag != "" || slices.Contains(fisheyeModels, d.name(d.either("type", side))):
		return "fisheye"
	}
	return ""
}

func (d *document) hasPoses() bool {
	return d.has("R") || d.has("T") || d.has("pose") || d.has("T2")
}

const giveNumbers = "if the pictures are rectified already, give its numbers as --focal and --baseline (stereo.focal and stereo.baseline in a config file)"

func (d *document) statesBaseline() bool {
	return slices.ContainsFunc(d.order, func(f *field) bool { return strings.Contains(plain(strings.Join(f.keys, "")), "baseline") })
}

func (d *document) hasProjections() bool { return d.has("P1") || d.has("Q") }

func (d *document) rectification(side int) string {
	return d.first(sided("R", side), sided("rect", side))
}

func (d *document) hasRectification() bool { return d.has(d.rectification(0)) && d.hasProjections() }

// place prefers the file's own rectification to R and T, unless that is broken.
func (d *document) place(views []view) {
	if d.err != nil {
		return
	}
	if d.hasRectification() {
		rectified := slices.Clone(views)
		for side := range rectified {
			rectified[side].eye.Rotation = d.rotation(d.first(sided("rect", side), sided("R", side)))
		}
		d.project(rectified)
		if d.err == nil && d.contradictsT(rectified) {
			for side := range rectified {
				eye := &rectified[side].eye
				eye.Rotation = camera.Rodrigues(r3.Vec{Z: math.Pi}).Times(eye.Rotation)
			}
			rectified[0].note = "the file's rectification turns both pictures upside down, which its T and P2 contradict; they are left upright"
		}
		if d.err == nil || !d.hasPoses() {
			copy(views, rectified)
			return
		}
		d.err, views[0].note = nil, "the file's own rectification is not as stereoRectify makes it, so a new one is made from R and T"
	}
	origin := camera.Pose{Rotation: camera.Identity}
	poseOf := func(side string) *camera.Pose {
		return &camera.Pose{Rotation: d.rotation("R" + side), Shift: vector(d.numbers("T"+side, 3))}
	}
	switch views[0].pose = &origin; {
	case d.has("pose") && !d.has("T"):
		if views[1].pose = new(d.pose("pose")); views[1].pose.Shift.X > 0 {
			views[0].pose, views[1].pose = views[1].pose, &origin
			views[0].note = d.fields["pose"].name + " is taken for the right camera's place as the left one sees it"
		}
	case d.has("R") || d.has("T"):
		views[1].pose = poseOf("")
	case d.has("T2"):
		if views[1].pose = poseOf("2"); d.has("T1") {
			views[0].pose = poseOf("1")
		}
	default:
		d.missing("R and T", "are missing, which say where the second camera stands", "the extrinsics", 3, 9)
	}
}

// contradictsT spots a rectification that turns the pictures upside down but keeps the order of the eyes.
func (d *document) contradictsT(views []view) bool {
	if !d.has("T") || views[1].eye.Rotation.QuarterTurns() != 2 {
		return false
	}
	return r3.Dot(views[1].eye.Rotation.Apply(vector(d.numbers("T", 3))), views[1].position) > 0
}

// project reads the rectified cameras from P1 and P2, or else from Q.
func (d *document) project(views []view) {
	if d.has("P1") {
		for side := range views {
			views[side].eye.Rectified, views[side].position = d.projection(sided("P", side))
		}
		return
	}
	q := d.numbers("Q", 16)
	if q[0] != 1 || q[5] != 1 || !(q[11] >= 1) || math.Abs(q[14]) < 1e-9 {
		d.fail("Q", "is not as stereoRectify makes it; save P1 and P2 as well")
		return
	}
	left := camera.Pinhole{FX: q[11], FY: q[11], CX: -q[3], CY: -q[7]}
	right := left
	right.CX += q[15] / q[14]
	views[0].eye.Rectified, views[1].eye.Rectified, views[1].position = left, right, r3.Vec{X: 1 / q[14]}
}

func (d *document) openCVSize(side int) image.Point {
	if key := d.either("size", side); d.has(key) {
		if shape := d.numbers(key, 2, 3); len(shape) == 3 { // an array's rows, columns and channels
			return d.sizeOf(key, shape[1], shape[0])
		}
		return d.size(key)
	}
	if key := d.either("width", side); d.has(key) {
		return d.size(key, strings.Replace(key, "width", "height", 1))
	}
	return image.Point{}
}

var (
	unitNames = map[string]string{"m": "m", "meter": "m", "metre": "m", "cm": "cm", "centimeter": "cm", "centimetre": "cm",
		"mm": "mm", "millimeter": "mm", "millimetre": "mm", "in": "in", "inche": "in", "inch": "in"}
	unitSuffix = regexp.MustCompile(`(?i)[_. ]([cm]?m|meters|metres)$`)
)

func unitNamed(word string) string { return unitNames[strings.TrimSuffix(plain(word), "s")] }

// openCVUnit finds the unit of the baseline: in a key such as "units" or "T_mm", or by a "baseline_mm"
// that states the same distance. A square's size says nothing, as scripts convert it.
func (d *document) openCVUnit(baseline float64, second *camera.Pose) string {
	if second != nil {
		baseline = r3.Norm(second.Shift)
	}
	for _, f := range d.order {
		name := strings.Join(f.keys, ".")
		if unit := unitNamed(unitSuffix.FindString(name)); unit != "" && len(f.words) == 1 && strings.Contains(plain(name), "baseline") {
			stated, _ := parseNumber(f.words[0])
			for _, own := range []string{"m", "cm", "mm"} {
				if math.Abs(baseline*metresPer[own]/math.Abs(stated*metresPer[unit])-1) < 0.1 {
					return own
				}
			}
		}
	}
	if d.has("T") && unitSuffix.MatchString(d.fields["t"].name) && second != nil {
		return unitNamed(unitSuffix.FindString(d.fields["t"].name))
	}
	return unitNamed(d.name("unit"))
}
