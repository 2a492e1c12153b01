package calibfile

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

// isORB leaves a file with the matrices LEFT.K and RIGHT.K to the reader of OpenCV's.
func isORB(d *document) bool {
	return (d.has("Camera.fx") || d.has("Camera1.fx")) && d.states(true, "M") == nil &&
		slices.ContainsFunc([]string{"Stereo.T_c1_c2", "Tlr", "Stereo.b", "Camera.bf", "ORBextractor.nFeatures"}, d.has)
}

// readORB reads the settings of ORB-SLAM2 and of both generations of ORB-SLAM3.
func readORB(d *document, opts Options) []view {
	model := d.name("Camera.type")
	if !slices.Contains([]string{"", "pinhole", "rectified", "kannalabrandt8"}, model) {
		d.fail("Camera.type", "is %.40q; ORB-SLAM3 has PinHole, Rectified and KannalaBrandt8", model)
	}
	lensOf := func(prefix string) camera.Lens {
		key := func(name string) string { return prefix + name }
		if model == "rectified" {
			return camera.Lens{Pinhole: d.namedMatrix(key)}
		}
		return d.namedLens(d.namedMatrix(key), key, model == "kannalabrandt8")
	}
	first := lensOf(strings.TrimSuffix(d.first("Camera1.fx", "Camera.fx"), "fx"))
	views := []view{rectifiedView(first.Pinhole, r3.Vec{}), rectifiedView(first.Pinhole, r3.Vec{})}
	views[0].eye.Lens, views[1].eye.Lens, views[1].number = first, first, 1
	switch pose := d.first("Stereo.T_c1_c2", "Tlr"); {
	case d.has(pose) && model != "rectified":
		views[0] = view{eye: camera.Eye{Lens: first}, pose: &camera.Pose{Rotation: camera.Identity}}
		views[1] = view{eye: camera.Eye{Lens: lensOf("Camera2.")}, pose: new(d.pose(pose).Inverse()), number: 1}
	case d.has("DepthMapFactor") || d.has("RGBD.DepthMapFactor"):
		d.fail("", "describes a camera that measures depth itself, whose baseline is made up; give the settings for stereo")
	case d.has("Stereo.b"):
		views[1].position.X = d.number("Stereo.b")
	case d.has("Camera.bf") && !first.Fisheye:
		views[1].position.X = d.number("Camera.bf") / max(first.FX, 1)
	case opts.Baseline == 0 || first.Fisheye:
		d.fail("Stereo.T_c1_c2", "is missing, which says where the second camera stands; give the settings for stereo")
	}
	if d.has("Camera.width") {
		views[0].size = d.size("Camera.width", "Camera.height")
		views[1].size = views[0].size
	}
	return views
}

func isVINS(d *document) bool { return isVINSRig(d) || isVINSCamera(d) }

func isVINSRig(d *document) bool { return d.has("body_T_cam0") }

func isVINSCamera(d *document) bool {
	return d.has("model_type") && slices.ContainsFunc([]string{"fx", "mu", "gamma1"}, func(name string) bool { return d.has("projection_parameters." + name) })
}

// vinsCameraFile returns the path that VINS-Fusion's settings give for a camera.
func (d *document) vinsCameraFile(side int) string {
	if f := d.fields[fmt.Sprintf("cam%dcalib", side)]; f != nil {
		return filepath.Join(filepath.Dir(d.path), strings.Join(f.words, " "))
	}
	return ""
}

// readVINS reads VINS-Fusion's settings and the two camera files: those that it names, or else the left first.
func readVINS(documents []*document, _ Options) ([]view, error) {
	cameras := slices.DeleteFunc(slices.Clone(documents), isVINSRig)
	rigs := slices.DeleteFunc(slices.Clone(documents), func(d *document) bool { return !d.has("body_T_cam1") })
	if len(rigs) == 0 {
		return nil, fmt.Errorf("%s: body_T_cam1 is missing, which says where the second camera stands; give VINS-Fusion's settings for stereo", pathsOf(documents))
	} else if len(rigs) > 1 {
		return nil, fmt.Errorf("%s: each of these describes a whole rig; give one", pathsOf(rigs))
	}
	rig, views := rigs[0], make([]view, 2)
	for side := range views {
		name := filepath.Base(rig.vinsCameraFile(side))
		at := slices.IndexFunc(cameras, func(d *document) bool { return strings.EqualFold(filepath.Base(d.path), name) })
		if at < 0 && len(cameras) != len(views) {
			rig.fail(fmt.Sprintf("cam%d_calib", side), "names no camera file that is there; add the %s camera's (%s)", sideNames[side], anotherFile)
			return nil, rig.err
		} else if at < 0 {
			at = side
		}
		if views[side] = cameras[at].vinsView(); cameras[at].err != nil {
			return nil, cameras[at].err
		}
		views[side].number, views[side].pose = side, new(rig.pose(fmt.Sprint("body_T_cam", side)).Inverse())
	}
	return views, rig.err
}

// vinsView reads a camera as the CamOdoCal library describes it.
func (d *document) vinsView() view {
	// under finds the keys of OpenCV's names in either group.
	under := func(renames ...string) func(string) string {
		return func(name string) string {
			name = strings.NewReplacer(renames...).Replace(name)
			return d.first("projection_parameters."+name, "distortion_parameters."+name)
		}
	}
	v := view{size: d.size("image_width", "image_height")}
	switch model := d.name("model_type"); model {
	case "pinhole", "pinholefull":
		v.eye.Lens = d.namedLens(d.namedMatrix(under()), under(), false)
	case "kannalabrandt":
		key := under("fx", "mu", "fy", "mv", "cx", "u0", "cy", "v0", "k1", "k2", "k2", "k3", "k3", "k4", "k4", "k5")
		v.eye.Lens = d.namedLens(d.namedMatrix(key), key, true)
	case "mei":
		key := under("fx", "gamma1", "fy", "gamma2", "cx", "u0", "cy", "v0")
		v.eye.Lens = d.imitate("model_type", d.namedLens(d.namedMatrix(key), key, false), v.size, unified(d.number("mirror_parameters.xi")))
	default:
		d.fail("model_type", "is %.40q, which Saddle lacks; calibrate with PINHOLE, KANNALA_BRANDT or MEI", model)
	}
	return v
}
