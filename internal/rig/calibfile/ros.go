package calibfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

func isROS(d *document) bool {
	return d.has("projection_matrix") || d.has("rectification_matrix") || d.has("K") && d.has("P") && d.has("D")
}

// readROS reads camera_info files, ost.txt, and messages printed by "topic echo". The first camera
// is the one at the origin, in whatever order the files come.
func readROS(documents []*document, opts Options) ([]view, error) {
	var views []view
	for _, d := range documents {
		v := view{size: d.size(d.first("image_width", "width"), d.first("image_height", "height"))}
		v.eye.Lens = d.lens(d.matrix(d.first("camera_matrix", "K")), d.first("distortion_coefficients", "distortion", "D"), "distortion_model", opts)
		v.eye.Rotation = d.rotation(d.first("rectification_matrix", "rectification", "R"))
		v.eye.Rectified, v.position = d.projection(d.first("projection_matrix", "projection", "P"))
		if d.optional("roi.x_offset") != 0 || d.optional("roi.y_offset") != 0 {
			d.fail("roi", "is set, so the pictures are a crop of the calibrated ones; calibrate the crop")
		}
		if d.err != nil {
			return nil, d.err
		}
		// A simulator describes both cameras alike, and leaves the baseline to the user.
		if !slices.ContainsFunc(views, v.repeats) || len(documents) == 2 && opts.Baseline > 0 {
			views = append(views, v)
		}
	}
	slices.SortStableFunc(views, func(a, b view) int { return cmp.Compare(r3.Norm(a.position), r3.Norm(b.position)) })
	for i := range views {
		views[i].number = i
	}
	return views, nil
}

// repeats spots one camera in two files, as in ost.txt and left.yaml, which are rounded differently.
func (v view) repeats(other view) bool {
	a, b := v.eye.Lens, other.eye.Lens
	return v.size == other.size && math.Abs(a.FX-b.FX)+math.Abs(a.CX-b.CX)+math.Abs(a.CY-b.CY) < 1e-3 && r3.Norm(r3.Sub(v.position, other.position)) < 1e-6
}

const cameraInfoLayout = `image_width: %d
image_height: %d
camera_name: %s
camera_matrix:
%sdistortion_model: %s
distortion_coefficients:
%srectification_matrix:
%sprojection_matrix:
%s`

// CameraInfo returns the ROS camera_info files of a framed pair, whose baseline is in metres.
func CameraInfo(pair camera.Pair) (files [2]string) {
	for i, eye := range pair.Eyes {
		position := r3.Vec{X: float64(i) * pair.Baseline}
		if pair.Turn != 0 { // as OpenCV describes a vertical pair
			eye, position = eye.Turned(-pair.Turn, pair.RectifiedSize()), r3.Vec{Y: float64(pair.Turn) * position.X}
		}
		k, p, size := eye.Lens.Pinhole, eye.Rectified, pair.RawSize(i)
		model, count := "rational_polynomial", len(eye.Lens.Distortion)
		switch rest := eye.Lens.Distortion; {
		case eye.Lens.Fisheye:
			model, count = "equidistant", 4
		case [9]float64(rest[5:]) == [9]float64{}:
			model, count = "plumb_bob", 5
		case [6]float64(rest[8:]) == [6]float64{}:
			count = 8
		}
		files[i] = fmt.Sprintf(cameraInfoLayout, size.X, size.Y, sideNames[i],
			rosMatrix(3, k.FX, k.Skew, k.CX, 0, k.FY, k.CY, 0, 0, 1), model, rosMatrix(1, eye.Lens.Distortion[:count]...),
			rosMatrix(3, eye.Rotation[:]...), rosMatrix(3, p.FX, 0, p.CX, 0-p.FX*position.X, 0, p.FY, p.CY, 0-p.FY*position.Y, 0, 0, 1, 0))
	}
	return files
}

// rosMatrix writes no exponents, which YAML 1.1 readers can take for text.
func rosMatrix(rows int, values ...float64) string {
	words := make([]string, len(values))
	for i, v := range values {
		words[i] = strings.TrimRight(strconv.FormatFloat(v, 'f', 10, 64), "0")
		if strings.HasSuffix(words[i], ".") {
			words[i] += "0"
		}
	}
	return fmt.Sprintf("  rows: %d\n  cols: %d\n  data: [%s]\n", rows, len(values)/rows, strings.Join(words, ", "))
}
