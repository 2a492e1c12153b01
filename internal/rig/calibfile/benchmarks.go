package calibfile

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

const kittiCameras = 4

// readKITTI reads the projection matrices of the odometry and object sets, with or without labels.
func readKITTI(d *document, _ Options) []view {
	var views []view
	add := func(number int, key string, values []float64) {
		v := rectifiedView(d.projectionOf(key, values))
		v.number = number
		views = append(views, v)
	}
	if d.has("") {
		values := d.numbers("", 24, 48, 60) // odometry has a fifth line, for the laser scanner
		for n, matrix := range slices.Collect(slices.Chunk(values, 12))[:min(len(values)/12, kittiCameras)] {
			add(n, "", matrix)
		}
		return views
	}
	for n := range kittiCameras {
		if key := fmt.Sprint("P", n); d.has(key) {
			add(n, key, d.numbers(key, 12))
		}
	}
	if len(views) == kittiCameras && (d.has("R0_rect") || d.has("R_rect")) {
		// The object and tracking sets have pictures of the colour cameras only.
		return slices.Concat(views[2:], views[:2])
	}
	return views
}

// readKITTIRaw reads calib_cam_to_cam.txt, which serves both the rectified and the raw pictures.
func readKITTIRaw(d *document, opts Options) []view {
	var rectified, raw []view
	for n := range kittiCameras {
		key := func(name string) string { return fmt.Sprintf("%s_%02d", name, n) }
		if d.has(key("P_rect")) {
			v := rectifiedView(d.projection(key("P_rect")))
			v.mode, v.number = "rectified", n
			if d.has(key("S_rect")) {
				v.size = d.size(key("S_rect"))
			}
			rectified = append(rectified, v)
		}
		if d.has(key("K")) && !opts.Rectified {
			raw = append(raw, view{mode: "raw", number: n, size: d.size(key("S")),
				eye:  camera.Eye{Lens: d.lens(d.matrix(key("K")), key("D"), "distortion_model", opts)},
				pose: &camera.Pose{Rotation: d.rotation(key("R")), Shift: vector(d.numbers(key("T"), 3))}})
		}
	}
	return append(rectified, raw...)
}

// readMiddlebury reads the calib.txt of Middlebury and ETH3D.
func readMiddlebury(d *document, _ Options) []view {
	left, right := d.matrix("cam0"), d.matrix("cam1")
	if d.has("doffs") {
		doffs := d.number("doffs")
		if math.Abs(right.CX-left.CX-doffs) > 0.5 {
			d.fail("doffs", "is %g, but the principal points of cam0 and cam1 differ by %.6g; correct one of them", doffs, right.CX-left.CX)
		}
		right.CX = left.CX + doffs
	}
	views := []view{rectifiedView(left, r3.Vec{}), rectifiedView(right, r3.Vec{X: d.number("baseline")})}
	views[1].number = 1
	if d.has("width") || d.has("height") {
		views[0].size = d.size("width", "height")
		views[1].size = views[0].size
	}
	return views
}
