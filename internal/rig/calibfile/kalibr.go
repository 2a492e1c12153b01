package calibfile

import (
	"cmp"
	"fmt"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

func isKalibr(d *document) bool {
	return d.has("cam0.intrinsics") && len(d.fields["cam0intrinsics"].words) != 9 || d.has("cam0.camera_model") || d.has("cam0.T_cam_imu")
}

func isEuRoC(d *document) bool {
	return d.has("T_BS") && d.name("sensor_type") != "imu" && d.has("intrinsics")
}

// readKalibr reads a camchain. Each camera is placed against the one before it, or against the IMU.
func readKalibr(d *document, opts Options) []view {
	var views []view
	pose := camera.Pose{Rotation: camera.Identity}
	for n := 0; n == 0 || n < maxCameras && d.has(fmt.Sprintf("cam%d.intrinsics", n)); n++ {
		prefix := fmt.Sprintf("cam%d.", n)
		v := d.aslView(prefix, opts)
		switch chained := d.has("cam1.T_cn_cnm1"); {
		case !chained && d.has(prefix+"T_cam_imu"):
			pose = d.pose(prefix + "T_cam_imu")
		case !chained && d.has(prefix+"T_imu_cam"):
			pose = d.pose(prefix + "T_imu_cam").Inverse()
		case n > 0:
			pose = d.pose(prefix + "T_cn_cnm1").Times(pose)
		case !chained && d.has("cam1.intrinsics"):
			d.fail("cam1.T_cn_cnm1", "is missing, which says where the second camera stands")
		}
		v.number, v.pose = n, new(pose)
		views = append(views, v)
	}
	return views
}

// readEuRoC reads one sensor.yaml for each camera, the left first.
func readEuRoC(documents []*document, opts Options) ([]view, error) {
	var views []view
	for n, d := range documents {
		v := d.aslView("", opts)
		v.number, v.pose = n, new(d.pose("T_BS").Inverse())
		if d.err != nil {
			return nil, d.err
		}
		views = append(views, v)
	}
	return views, nil
}

// aslView reads the keys that Kalibr and EuRoC share.
func (d *document) aslView(prefix string, opts Options) view {
	model := cmp.Or(d.name(prefix+"camera_model"), "pinhole")
	own, known := map[string]int{"pinhole": 0, "omni": 1, "eucm": 2, "ds": 2}[model] // numbers before fx, fy, cx and cy
	if !known {
		d.fail(prefix+"camera_model", "is %.40q, which Saddle lacks; calibrate with pinhole-radtan or pinhole-equi", model)
	}
	k := d.numbers(prefix+"intrinsics", own+4)
	matrix := d.pinhole(prefix+"intrinsics", camera.Pinhole{FX: k[own], FY: k[own+1], CX: k[own+2], CY: k[own+3]})
	if d.name(prefix+"distortion_model") == "fov" {
		d.fail(prefix+"distortion_model", "is fov, which Saddle lacks; calibrate with pinhole-radtan or pinhole-equi")
	}
	v := view{size: d.size(prefix + "resolution")}
	v.eye.Lens = d.lens(matrix, d.first(prefix+"distortion_coeffs", prefix+"distortion_coefficients"), prefix+"distortion_model", opts)
	if by := map[string]divisor{"omni": unified(k[0]), "eucm": extendedUnified(k[0], k[1]), "ds": doubleSphere(k[0], k[1])}[model]; by != nil {
		v.eye.Lens = d.imitate(prefix+"camera_model", v.eye.Lens, v.size, by)
	}
	return v
}
