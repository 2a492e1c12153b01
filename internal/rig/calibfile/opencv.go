package calibfile

import (
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

// FileStorage has no schema. These are the names of OpenCV's samples and their common respellings;
// the first is the one that messages use.
var (
	matrixNames      = []string{"M", "K", "CM", "mtx", "camera_matrix", "intrinsic", "intrinsics", "intrinsic_matrix", "intrinsic_mtx", "camera_mat", "cam_matrix", "matrix"}
	distortionNames  = []string{"D", "dist", "dist_coeffs", "dist_coeff", "distortion", "distortion_coeffs", "distortion_coefficients", "dist_coef", "dist_coefs", "distortion_matrix"}
	rotationNames    = []string{"R", "rot", "rotation", "rotation_matrix", "rotation_vector", "om"}
	translationNames = []string{"T", "trans", "translation", "translation_vector", "translation_matrix", "trns"}
	rectifyNames     = []string{"R", "rect", "rectification", "rectification_matrix", "rectification_transformation"}
	projectionNames  = []string{"P", "proj", "proj_matrix", "projection", "projection_matrix"}
	sideMarks        = [2][]string{{"1", "L", "left"}, {"2", "R", "right"}}
)

// sided finds the key for one camera: one of the names, with a mark before or after it.
func (d *document) sided(names []string, side int) string {
	marks := sideMarks[side]
	if slices.ContainsFunc(matrixNames, func(name string) bool { return d.has(name + "0") }) {
		marks = []string{fmt.Sprint(side)}
	}
	var keys []string
	for _, name := range names {
		for _, mark := range marks {
			keys = append(keys, name+mark, mark+name)
		}
	}
	return d.first(keys...)
}

func isOpenCV(d *document) bool {
	return d.has(d.sided(matrixNames, 0)) || d.has(d.sided(matrixNames, 1)) || d.has(d.first(matrixNames...)) ||
		d.has(d.sided(projectionNames, 1)) ||
		d.has(d.first(translationNames...)) && !d.has("calib_time") // which marks KITTI's laser scanner and IMU
}

// readOpenCV joins its files, as intrinsics and extrinsics are usually saved apart. The intrinsics
// may also be one file for each camera, the left first.
func readOpenCV(documents []*document, opts Options) ([]view, error) {
	d := newDocument(pathsOf(documents))
	var singles []*document
	for _, part := range documents {
		if part.has(part.first(matrixNames...)) && !part.has(part.sided(matrixNames, 0)) {
			singles = append(singles, part)
			continue
		}
		for key, f := range part.fields {
			d.put(key, f)
		}
	}
	views := []view{{number: 0}, {number: 1}}
	for side := range views {
		source, matrix, distortion := d, d.sided(matrixNames, side), d.sided(distortionNames, side)
		if opts.Rectified && d.has(d.sided(projectionNames, side)) { // for which the lenses do not matter
			views[side].size = d.openCVSize(side)
			continue
		}
		if !d.has(matrix) && len(singles) == len(views) {
			source = singles[side]
			matrix, distortion = source.first(matrixNames...), source.first(distortionNames...)
		} else if !d.has(matrix) {
			d.fail(matrix, `is missing, the %s camera's matrix; add the file with both cameras' intrinsics (%s), or calibrate with "saddle calib make"`,
				sideMarks[side][2], anotherFile)
		}
		views[side].eye.Lens = source.lens(source.matrix(matrix), distortion, "distortion_model", source.withFisheyeFlag(opts))
		if views[side].size = source.openCVSize(side); views[side].size == (image.Point{}) {
			views[side].size = d.openCVSize(side)
		}
		if source.err != nil {
			return nil, source.err
		}
	}
	d.placeOpenCV(views, opts.Rectified)
	return views, d.err
}

// placeOpenCV prefers the file's own rectification to R and T.
func (d *document) placeOpenCV(views []view, rectified bool) {
	rotation, translation := d.first(rotationNames...), d.first(translationNames...)
	switch {
	case (rectified || d.has(d.sided(rectifyNames, 0))) && d.has(d.sided(projectionNames, 0)):
		for side := range views {
			v := &views[side]
			if !rectified {
				v.eye.Rotation = d.rotation(d.sided(rectifyNames, side))
			}
			v.eye.Rectified, v.position = d.projection(d.sided(projectionNames, side))
		}
	case d.has(rotation) || d.has(translation):
		views[0].pose = &camera.Pose{Rotation: camera.Identity}
		views[1].pose = &camera.Pose{Rotation: d.rotation(rotation), Shift: vector(d.numbers(translation, 3))}
	default:
		d.fail("R and T", `are missing, which say where the second camera stands; add the file with the extrinsics (%s), or calibrate with "saddle calib make"`, anotherFile)
	}
}

// withFisheyeFlag reads the flag of OpenCV's calibration tutorial.
func (d *document) withFisheyeFlag(opts Options) Options {
	if flag := d.name("fisheye_model"); opts.Lens == "" && flag != "" {
		if opts.Lens = "fisheye"; flag == "0" || flag == "false" {
			opts.Lens = "pinhole"
		}
	}
	return opts
}

func (d *document) openCVSize(side int) image.Point {
	if key := d.first("image_size", "img_size", "size", "resolution"); d.has(key) {
		return d.size(key)
	}
	if key := d.first(sideMarks[side][2]+".width", "image_width", "img_width", "image_size.width", "width"); d.has(key) {
		return d.size(key, strings.Replace(key, "width", "height", 1))
	}
	return image.Point{}
}
