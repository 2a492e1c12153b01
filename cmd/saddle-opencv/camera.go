//go:build gocv_videoio

package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"gocv.io/x/gocv"
	"golang.org/x/sys/unix"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

// camera is one that saddle cannot read itself: its format needs OpenCV, or the system has no V4L2.
type camera struct {
	wanted  worker.Source
	capture *gocv.VideoCapture
	mat     gocv.Mat
}

func openCamera(wanted worker.Source) (source, error) {
	var capture *gocv.VideoCapture
	var err error
	if number, notNumber := strconv.Atoi(wanted.Name); notNumber == nil {
		capture, err = gocv.VideoCaptureDevice(number)
	} else {
		capture, err = gocv.VideoCaptureFileWithAPI(wanted.Name, gocv.VideoCaptureV4L2)
	}
	if err != nil {
		_ = capture.Close()
		return nil, errors.New("it does not open as a camera: it may be in use, or have only formats that OpenCV cannot read; " +
			"a Raspberry Pi ribbon camera needs an exec:rpicam-vid or libcamerasrc source")
	}
	// The format comes first, because it decides which sizes and rates there are.
	capture.Set(gocv.VideoCaptureFOURCC, capture.ToCodec(fmt.Sprintf("%-4s", wanted.Format)))
	if wanted.Width > 0 {
		capture.Set(gocv.VideoCaptureFrameWidth, float64(wanted.Width))
		capture.Set(gocv.VideoCaptureFrameHeight, float64(wanted.Height))
	}
	if wanted.FPS > 0 {
		capture.Set(gocv.VideoCaptureFPS, wanted.FPS)
	}
	// One buffer halves the rate; more than two add age when the conversion falls behind.
	capture.Set(gocv.VideoCaptureBufferSize, 2)
	return &camera{wanted, capture, gocv.NewMat()}, nil
}

func (c *camera) grab() (worker.Timing, error) {
	switch started := !c.mat.Empty(); {
	case !c.capture.Read(&c.mat) || c.mat.Empty():
		if started {
			return worker.Timing{}, errors.New("the camera stopped sending; it may have been unplugged")
		}
		return worker.Timing{}, errors.New("the camera opens but sends no picture; another program may be using it, or USB bandwidth is short. " +
			"A Raspberry Pi ribbon camera needs an exec:rpicam-vid or libcamerasrc source")
	case c.wanted.Width > 0 && (c.mat.Cols() != c.wanted.Width || c.mat.Rows() != c.wanted.Height):
		// Stereo cameras fall back to one eye, which would be split without complaint.
		return worker.Timing{}, fmt.Errorf("the camera gives %dx%d when asked for %dx%d; choose a size that v4l2-ctl --list-formats-ext shows",
			c.mat.Cols(), c.mat.Rows(), c.wanted.Width, c.wanted.Height)
	}
	return worker.Timing{Latest: time.Now().Add(-c.age()).UnixNano()}, nil
}

// age returns how long ago the driver stamped the latest picture, or zero if its stamp is not on
// the monotonic clock.
func (c *camera) age() time.Duration {
	var now unix.Timespec
	if unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) != nil {
		return 0
	}
	age := time.Duration(now.Nano()) - time.Duration(c.capture.Get(gocv.VideoCapturePosMsec)*float64(time.Millisecond))
	if age < 0 || age > 5*time.Second {
		return 0
	}
	return age
}

func (c *camera) picture(bool) (picture, error) { return pictureOf(c.mat) }

func (c *camera) mode() string {
	mode := strings.Trim(c.capture.CodecString(), " \x00")
	if mode != c.wanted.Format {
		mode += " (" + c.wanted.Format + " is not offered)"
	}
	return withRate(mode+" through OpenCV", c.capture.Get(gocv.VideoCaptureFPS))
}

func (c *camera) close() {
	_, _ = c.capture.Close(), c.mat.Close()
}
