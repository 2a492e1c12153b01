package calibfile

import (
	"image"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

// zedModes are the picture sizes that a ZED file knows by name only. The first is the default.
var zedModes = []struct {
	name string
	size image.Point
}{
	{"HD", image.Pt(1280, 720)}, {"VGA", image.Pt(672, 376)}, {"FHD", image.Pt(1920, 1080)}, {"2K", image.Pt(2208, 1242)},
	{"SVGA", image.Pt(960, 600)}, {"FHD1200", image.Pt(1920, 1200)},
}

// readZED reads the factory calibration of a Stereolabs camera.
func readZED(d *document, _ Options) []view {
	var views []view
	for _, mode := range zedModes {
		if !d.has("LEFT_CAM_"+mode.name+".fx") && !d.has("RIGHT_CAM_"+mode.name+".fx") {
			continue
		}
		stereo := func(name string) string { return d.first("STEREO."+name+"_"+mode.name, "STEREO."+name) }
		poses := []camera.Pose{{Rotation: camera.Identity}, {
			Shift:    r3.Vec{X: -d.number("STEREO.Baseline"), Y: d.optional(stereo("TY")), Z: d.optional(stereo("TZ"))},
			Rotation: camera.Rodrigues(r3.Vec{X: d.number(stereo("RX")), Y: d.number(stereo("CV")), Z: d.number(stereo("RZ"))}),
		}}
		for n, side := range []string{"LEFT", "RIGHT"} {
			views = append(views, view{mode: mode.name, number: n, size: mode.size, pose: &poses[n],
				eye: camera.Eye{Lens: d.zedLens(side+"_CAM_"+mode.name+".", side+"_DISTO.")}})
		}
	}
	if len(views) == 0 {
		d.fail("LEFT_CAM_HD.fx", "is missing, as are the other picture sizes; is the file complete?")
	}
	return views
}

// zedLens prefers the rational model that newer files keep in a section for all sizes.
func (d *document) zedLens(section, shared string) camera.Lens {
	matrix := d.namedMatrix(func(name string) string { return section + name })
	if d.has(shared + "k1") {
		section = shared
	}
	return d.namedLens(matrix, func(name string) string { return section + name }, false)
}
