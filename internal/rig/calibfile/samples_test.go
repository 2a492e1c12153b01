package calibfile

import (
	"fmt"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/internal/rig/camera"
)

// rawRig is the rig that most samples describe.
func rawRig(fisheye bool) camera.Pair {
	pair, _ := camera.Align(
		camera.Lens{Pinhole: camera.Pinhole{FX: 500, FY: 502, CX: 322, CY: 238}, Fisheye: fisheye, Distortion: [14]float64{-0.2, 0.05, 0.001, -0.002}},
		camera.Lens{Pinhole: camera.Pinhole{FX: 505, FY: 506, CX: 317, CY: 244}, Fisheye: fisheye, Distortion: [14]float64{-0.21, 0.06, 0, 0.001}},
		camera.Pose{Rotation: camera.Rodrigues(r3.Vec{Z: 0.02}), Shift: r3.Vec{X: -0.12, Y: 0.001, Z: 0.002}})
	return pair.Resized(640, 480)
}

func rectifiedRig(doffs float64) camera.Pair {
	eye := func(cx float64) camera.Eye {
		return rectifiedView(camera.Pinhole{FX: 500, FY: 500, CX: cx, CY: 238}, r3.Vec{}).eye
	}
	return camera.Pair{Eyes: [2]camera.Eye{eye(322), eye(322 + doffs)}, Width: 640, Height: 480, Baseline: 0.12}
}

const (
	intrinsicsText = `%YAML:1.0
---
M1: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 500., 0., 322., 0., 502., 238., 0., 0., 1. ]
D1: [ -0.2, 0.05, 0.001, -0.002, 0. ]
M2:[ 505., 0., 317., 0., 506., 244., 0., 0., 1. ]
D2: [ -0.21, 0.06, 0., 1e-003, 0. ]
`
	extrinsicsText = "%YAML:1.0\nR: [ 0., 0., 0.02 ]\nT: [ -0.12, 0.001, 0.002 ]\n"

	groupedText = `<?xml version="1.0"?>
<opencv_storage><imageSize>640 480</imageSize>
<board><width>9</width><height>6</height></board>
<Intrinsics>
  <cameraMatrixL type_id="opencv-matrix"><rows>3</rows><cols>3</cols><data>500 0 322 0 502 238 0 0 1</data></cameraMatrixL>
  <cameraMatrixR><data>505 0 317 0 506 244 0 0 1</data></cameraMatrixR>
  <distCoeffsL>-0.2 0.05 0.001 -0.002</distCoeffsL><distCoeffsR>-0.21 0.06 0 0.001</distCoeffsR>
</Intrinsics>
<Stereo><Rotation_Vector>0 0 0.02</Rotation_Vector><Translation_Vector>-12 0.1 0.2</Translation_Vector></Stereo>
</opencv_storage>`

	kalibrText = `cam0:
  camera_model: pinhole
  distortion_coeffs: [-0.2, 0.05, 0.001, -0.002]
  distortion_model: radtan
  intrinsics: [500, 502, 322, 238]
  resolution: [640, 480]
cam1:
  T_cn_cnm1:
  - [0.99980001, -0.01999867, 0, -0.12]
  - [0.01999867, 0.99980001, 0, 0.001]
  - [0, 0, 1, 0.002]
  - [0, 0, 0, 1]
  camera_model: pinhole
  distortion_coeffs: [-0.21, 0.06,
    0, 0.001]
  distortion_model: radtan
  intrinsics: [505, 506, 317, 244]
  resolution: [640, 480]
`
	// The body's frame is the right camera's.
	sensorLayout = `sensor_type: camera
T_BS:
  cols: 4
  rows: 4
  data: [%s, 0, 0, 0, 1]
resolution: [640, 480]
intrinsics: [%s] #fu, fv, cu, cv
distortion_model: radial-tangential
distortion_coefficients: [%s]
`
	kittiText = "P0: 5.0e+02 0 322 0 0 500 238 0 0 0 1 0\nP1: 500 0 322 -60\n    0 500 238 0\n    0 0 1 0\n"

	kittiRawText = `calib_time: 09-Jan-2012 13:57:47
S_rect_00: 6.4e+02 4.8e+02
P_rect_00: 500 0 322 0 0 500 238 0 0 0 1 0
S_rect_01: 640 480
P_rect_01: 500 0 322 -60 0 500 238 0 0 0 1 0
`
	kittiUnrectifiedText = `S_00: 640 480
K_00: 500 0 322 0 502 238 0 0 1
D_00: -0.2 0.05 0.001 -0.002 0
R_00: 1 0 0 0 1 0 0 0 1
T_00: 0 0 0
S_01: 640 480
K_01: 505 0 317 0 506 244 0 0 1
D_01: -0.21 0.06 0 0.001 0
R_01: 0.99980001 -0.01999867 0 0.01999867 0.99980001 0 0 0 1
T_01: -0.12 0.001 0.002
`
	middleburyText = "cam0=[500 0 322; 0 500 238; 0 0 1]\ncam1=[500 0 332; 0 500 238; 0 0 1]\ndoffs=10\nbaseline=120\nwidth=640\nheight=480\nndisp=64\n"

	zedText = `[LEFT_CAM_VGA]
fx=500
fy=502
cx=322
cy=238
k1=-0.2
k2=0.05
p1=0.001
p2=-0.002

[RIGHT_CAM_VGA]
fx = 505
fy = 506
cx = 317
cy = 244
k1 = -0.21
k2 = 0.06
p2 = 0.001

[STEREO]
Baseline=120
TY=1
TZ=2
CV_VGA=0
RX_VGA=0
RZ_VGA=0.02
`
	ostLayout = `# oST version 5.0 parameters

[image]

width
640

height
480

[narrow_stereo/%s]

camera matrix
500 0 322
0 502 238
0 0 1

distortion
-0.2 0.05 0.001 -0.002 0

rectification
1 0 0
0 1 0
0 0 1

projection
500 0 322 %d
0 500 238 0
0 0 1 0
`
	echoLayout = "header:\n  frame_id: eye\nheight: 480\nwidth: 640\ndistortion_model: plumb_bob\nd: []\nk: [500, 0, 322, 0, 500, 238, 0, 0, 1]\n" +
		"r: [1, 0, 0, 0, 1, 0, 0, 0, 1]\np: [500, 0, 322, %d, 0, 500, 238, 0, 0, 0, 1, 0]\n---\n"
)

type sample struct {
	name   string
	format *format
	opts   Options
	want   camera.Pair
	texts  []string
}

func samples() []sample {
	raw, fisheye, rectified := rawRig(false), rawRig(true), rectifiedRig(0)
	zedRig := camera.Pair{Eyes: raw.Eyes, Baseline: raw.Baseline}
	zedRig.Eyes[0].Rectified = camera.Pinhole{}
	zedRig = zedRig.Resized(672, 376)
	info := CameraInfo(fisheye)
	ost := fmt.Sprintf(ostLayout, "left", 0) + fmt.Sprintf(ostLayout, "right", -60)
	distorted := rectified
	distorted.Eyes[0].Lens, distorted.Eyes[1].Lens = raw.Eyes[0].Lens, raw.Eyes[0].Lens
	object := strings.NewReplacer("P0", "P2", "P1", "P3").Replace(kittiText) + strings.ReplaceAll(kittiText, "-60", "-70") + "R0_rect: 1 0 0 0 1 0 0 0 1\n"
	return []sample{
		{"OpenCV YAML", openCV, Options{}, raw, []string{intrinsicsText, extrinsicsText}},
		{"OpenCV XML in groups", openCV, Options{Unit: "cm", Lens: "fisheye"}, fisheye, []string{groupedText}},
		{"OpenCV projections", openCV, Options{Rectified: true}, rectified,
			[]string{"%YAML:1.0\nP1: [500, 0, 322, 0, 0, 500, 238, 0, 0, 0, 1, 0]\nP2: [500, 0, 322, -60, 0, 500, 238, 0, 0, 0, 1, 0]\n"}},
		{"camera_info, right first", ros, Options{}, fisheye, []string{info[1], info[0]}},
		{"ost.txt", ros, Options{}, distorted, []string{ost}},
		{"ost.txt for rectified pictures", ros, Options{Rectified: true}, rectified, []string{ost}},
		{"topic echo", ros, Options{}, rectified, []string{fmt.Sprintf(echoLayout, 0) + strings.TrimSuffix(fmt.Sprintf(echoLayout, -60), "---\n")}},
		{"Kalibr", kalibr, Options{}, raw, []string{kalibrText}},
		{"Kalibr fisheye", kalibr, Options{}, fisheye, []string{strings.ReplaceAll(kalibrText, "radtan", "equidistant")}},
		{"EuRoC", euRoC, Options{}, raw, []string{
			fmt.Sprintf(sensorLayout, "0.99980001, -0.01999867, 0, -0.12, 0.01999867, 0.99980001, 0, 0.001, 0, 0, 1, 0.002", "500, 502, 322, 238", "-0.2, 0.05, 0.001, -0.002"),
			fmt.Sprintf(sensorLayout, "1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0", "505, 506, 317, 244", "-0.21, 0.06, 0, 0.001")}},
		{"KITTI odometry", kitti, Options{}, rectified, []string{kittiText}},
		{"KITTI without labels", kitti, Options{}, rectified, []string{strings.NewReplacer("P0: ", "", "P1: ", "").Replace(kittiText)}},
		{"KITTI object", kitti, Options{}, rectified, []string{object}},
		{"KITTI raw, rectified", kittiRaw, Options{}, rectified, []string{kittiRawText}},
		{"KITTI raw", kittiRaw, Options{}, raw, []string{kittiUnrectifiedText}},
		{"ZED", zed, Options{}, zedRig, []string{zedText}},
		{"ZED with shared distortion", zed, Options{}, zedRig, []string{strings.Replace(zedText, "k1=-0.2\n", "k1=-0.1\nk2=0\n[LEFT_DISTO]\nk1=-0.2\nk5=0\n", 1)}},
		{"Middlebury", middlebury, Options{}, rectifiedRig(10), []string{middleburyText}},
	}
}
