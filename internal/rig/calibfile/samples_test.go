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

// The lenses of rawRig as fx, fy, cx, cy and four coefficients, and where its right camera stands.
var leftLens, rightLens = []any{500, 502, 322, 238, -0.2, 0.05, 0.001, -0.002}, []any{505, 506, 317, 244, -0.21, 0.06, 0, 0.001}

const (
	rawRotation = "[[0.99980001, -0.01999867, 0], [0.01999867, 0.99980001, 0], [0, 0, 1]]"
	rightInLeft = "[0.99980001, 0.01999867, 0, 0.119956, -0.01999867, 0.99980001, 0, -0.00339964, 0, 0, 1, -0.002, 0, 0, 0, 1]"

	namedLayout = "%s:\n  fx: %v\n  fy: %v\n  cx: %v\n  cy: %v\n  k1: %v\n  k2: %v\n  p1: %v\n  p2: %v\n"
	orbLayout   = "C.fx: %v\nC.fy: %v\nC.cx: %v\nC.cy: %v\nC.k1: %v\nC.k2: %v\nC.p1: %v\nC.p2: %v\n"
	orb2Text    = "%YAML:1.0\nCamera.fx: 500\nCamera.fy: 500\nCamera.cx: 322\nCamera.cy: 238\nCamera.k1: 0\nCamera.k2: 0\nCamera.bf: 60\n"
	vinsPinhole = "model_type: PINHOLE\nimage_width: 640\nimage_height: 480\nprojection_parameters:\n  fx: %v\n  fy: %v\n  cx: %v\n  cy: %v\n" +
		"distortion_parameters:\n  k1: %v\n  k2: %v\n  p1: %v\n  p2: %v\n"
	vinsFisheye = "model_type: KANNALA_BRANDT\nimage_width: 640\nimage_height: 480\n" +
		"projection_parameters: {mu: %v, mv: %v, u0: %v, v0: %v, k2: %v, k3: %v, k4: %v, k5: %v}\n"
	vinsText = "%YAML:1.0\ncam0_calib: \"b.yaml\"\ncam1_calib: \"a.yaml\"\nbody_T_cam0: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0]\n" +
		"body_T_cam1: !!opencv-matrix\n  data: " + rightInLeft + "\n"

	listText = `{"board": {"size": [297, 210]}, "image_shape": [480, 640, 3], "rot_mat": ` + rawRotation + `, "T_mm": {"x": -120, "y": 1, "z": 2},
"cameras": [{"intrinsics": [500, 502, 322, 238], "distCoef": [-0.2, 0.05, 0.001, -0.002, 0]},
  {"intrinsics": [505, 506, 317, 244], "distCoef": [-0.21, 0.06, 0, 0.001, 0]}]}`

	// The left camera is linked to the right one through the colour camera, which has no lens.
	oakText = `{"batchName": "\ud83d\udcf7",
// exported
"cameraData": [
[0, {"intrinsicMatrix": [], "extrinsics": {"rotationMatrix": [[1, 0, 0], [0, 1, 0], [0, 0, 1]], "toCameraSocket": 2, "translation": {"x": -5, "y": 0, "z": 0}}}],
[2, {"cameraType": 0, "width": 640, "height": 480, "intrinsicMatrix": [[505, 0, 317], [0, 506, 244], [0, 0, 1]],
  "distortionCoeff": [-0.21, 0.06, 0, 0.001, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], "extrinsics": {"rotationMatrix": [], "toCameraSocket": -1}}],
[1, {"cameraType": 0, "width": 640, "height": 480, "intrinsicMatrix": [[500, 0, 322], [0, 502, 238], [0, 0, 1]],
  "distortionCoeff": [-0.2, 0.05, 0.001, -0.002, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
  "extrinsics": {"rotationMatrix": ` + rawRotation + `, "toCameraSocket": 0, "translation": {"z": 0.2, "x": -7, "y": 0.1}}}]],
"stereoRectificationData": {"leftCameraSocket": 1, "rightCameraSocket": 2}}`
)

var (
	namedText = fmt.Sprintf(namedLayout, append([]any{"left_ir"}, leftLens...)...) + fmt.Sprintf(namedLayout, append([]any{"right_ir"}, rightLens...)...) +
		"left_to_right:\n  rotation: " + rawRotation + "\n  translation: [-12, 0.1, 0.2]\nbaseline_mm: 120\n"
	orbText = "%YAML:1.0\nCamera.type: \"PinHole\"\n" + strings.ReplaceAll(fmt.Sprintf(orbLayout, leftLens...), "C", "Camera1") +
		strings.ReplaceAll(fmt.Sprintf(orbLayout, rightLens...), "C", "Camera2") +
		"Camera.width: 640\nCamera.height: 480\nStereo.T_c1_c2: !!opencv-matrix\n  data: " + rightInLeft + "\n"
	printedTexts = []string{
		"intrinsic:\n500 0 322\n0 502 238\n0 0 1\ndistortion:\n-0.2 0.05 0.001 -0.002 0\n", "R:\n1 0 0\n0 1 0\n0 0 1\nT:\n0\n0\n0\n",
		"Camera matrix:\n[[505. 0. 317.]\n [0. 506. 244.]\n [0. 0. 1.]]\nDistortion:\n[[-0.21 0.06 0. 0.001 0.]]\n", "R:\n0 0 0.02\nT:\n-0.12\n0.001\n0.002\n",
	}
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
		{"named numbers", openCV, Options{}, raw, []string{namedText}},
		{"a list of cameras", openCV, Options{}, raw, []string{listText}},
		{"printed, a file for each camera", openCV, Options{Unit: "m"}, raw, printedTexts},
		{"Q for rectified pictures", openCV, Options{Rectified: true}, rectifiedRig(10),
			[]string{"Q: [[1, 0, 0, -322], [0, 1, 0, -238], [0, 0, 0, 500], [0, 0, 8.3333333, 83.333333]]\n"}},
		{"OAK", oak, Options{}, raw, []string{oakText}},
		{"OAK fisheye", oak, Options{}, fisheye, []string{strings.ReplaceAll(oakText, `"cameraType": 0`, `"cameraType": 1`)}},
		{"ORB-SLAM3", orb, Options{}, raw, []string{orbText}},
		{"ORB-SLAM3 before 1.0, fisheye", orb, Options{}, fisheye, []string{strings.NewReplacer(
			"Camera1", "Camera", "PinHole", "KannalaBrandt8", ".p1", ".k3", ".p2", ".k4", "Stereo.T_c1_c2", "Tlr").Replace(orbText)}},
		{"ORB-SLAM3 rectified", orb, Options{}, rectified, []string{strings.NewReplacer("PinHole", "Rectified", "502", "500").Replace(orbText) + "Stereo.b: 0.12\n"}},
		{"ORB-SLAM2", orb, Options{}, rectified, []string{orb2Text}},
		{"VINS", vins, Options{}, raw, []string{vinsText, fmt.Sprintf(vinsPinhole, leftLens...), fmt.Sprintf(vinsPinhole, rightLens...)}},
		{"VINS fisheye", vins, Options{}, fisheye, []string{fmt.Sprintf(vinsFisheye, leftLens...), fmt.Sprintf(vinsFisheye, rightLens...), vinsText}},
		{"Middlebury", middlebury, Options{}, rectifiedRig(10), []string{middleburyText}},
	}
}
