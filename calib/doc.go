// Package calib turns the pictures of a real stereo rig into a rectified pair with known geometry.
//
// [Load] reads the calibration files of OpenCV, ROS, Kalibr, EuRoC, KITTI, Middlebury and ZED, with
// radial-tangential, rational or fisheye lenses. [Rig.Rectifier] prepares for one picture size, and
// its [Geometry] turns disparity into metres.
//
// Nothing is guessed silently: what a file leaves open is an error, or a note that the caller should
// show. Messages name the fields of [Options] as the saddle command does, such as --calib-unit.
package calib
