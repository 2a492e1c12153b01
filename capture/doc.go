// Package capture reads frames from cameras, network streams, videos, pipes and image folders.
//
// A [Stream] reads in the background, reopens a camera that fails, and pairs, splits, flips and
// scales the pictures. From a live source it gives the newest frame; from a file, every frame.
//
// OpenCV runs in a child process, saddle-opencv, which can be killed when a read hangs. So this
// package needs no cgo, and V4L2 cameras, MJPEG streams, folders, raw frames and a [Source] of your
// own need no OpenCV.
package capture
