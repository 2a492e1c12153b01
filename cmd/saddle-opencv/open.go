//go:build gocv_videoio

package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"gocv.io/x/gocv"
	"golang.org/x/sys/unix"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

// streamOptions keep FFmpeg from studying a stream for seconds, and from losing parts of RTSP
// pictures over UDP.
const streamOptions = "rtsp_transport;tcp|analyzeduration;100000|fpsprobesize;0"

func open(request worker.Request) (*gocv.VideoCapture, error) {
	// The solver needs the other cores more than a colour conversion does.
	gocv.SetNumThreads(1)
	api, advice := gocv.VideoCaptureFFmpeg, "OpenCV cannot read it as a video; it may be cut short, or not a video at all"
	switch request.Kind {
	case worker.Device:
		return openCamera(request)
	case worker.Pipeline:
		api, advice = gocv.VideoCaptureGstreamer, "the pipeline does not start; try it in gst-launch-1.0, and check that its plugins are installed"
		if mistake := pipelineMistake(request.Source); mistake != "" {
			fmt.Fprintln(os.Stderr, mistake) // where the parent hides passwords
			return nil, errors.New(advice)
		}
	case worker.Stream:
		advice = "cannot connect; check the address, the password and the network"
		if _, set := os.LookupEnv("OPENCV_FFMPEG_CAPTURE_OPTIONS"); !set {
			if err := os.Setenv("OPENCV_FFMPEG_CAPTURE_OPTIONS", streamOptions); err != nil {
				return nil, err
			}
		}
	}
	// gocv's error is left out because it quotes the address, password and all.
	source, err := gocv.VideoCaptureFileWithAPI(request.Source, api)
	if err != nil {
		return nil, errors.New(advice)
	}
	return source, nil
}

func openCamera(request worker.Request) (source *gocv.VideoCapture, err error) {
	if number, notNumber := strconv.Atoi(request.Source); notNumber == nil {
		source, err = gocv.VideoCaptureDevice(number)
	} else {
		source, err = gocv.VideoCaptureFileWithAPI(request.Source, gocv.VideoCaptureV4L2)
	}
	if err != nil {
		return nil, errors.New("it does not open as a camera: it may be in use, or be a camera's second node, which carries no pictures; " +
			"a Raspberry Pi ribbon camera needs an exec:rpicam-vid or libcamerasrc source")
	}
	// The format comes first, because it decides which sizes and rates there are.
	source.Set(gocv.VideoCaptureFOURCC, source.ToCodec(fmt.Sprintf("%-4s", request.Format)))
	if request.Width > 0 {
		source.Set(gocv.VideoCaptureFrameWidth, float64(request.Width))
		source.Set(gocv.VideoCaptureFrameHeight, float64(request.Height))
	}
	if request.FPS > 0 {
		source.Set(gocv.VideoCaptureFPS, request.FPS)
	}
	// One buffer halves the rate; more than two add age when decoding falls behind.
	source.Set(gocv.VideoCaptureBufferSize, 2)
	return source, nil
}

// sendMode reports what the source gives, which for a camera may not be what was asked.
func sendMode(out io.Writer, source *gocv.VideoCapture, request worker.Request, first worker.Header) error {
	// Stereo cameras fall back to one eye, which would be split without complaint.
	if request.Width > 0 && (first.Width != request.Width || first.Height != request.Height) {
		return fmt.Errorf("the camera gives %dx%d when asked for %dx%d; choose a size that v4l2-ctl --list-formats-ext shows",
			first.Width, first.Height, request.Width, request.Height)
	}
	mode := request.Kind
	if request.Kind == worker.Device {
		if mode = strings.Trim(source.CodecString(), " \x00"); mode != request.Format {
			mode += " (" + request.Format + " is not offered)"
		}
	}
	// The rate of a stream is FFmpeg's guess.
	if fps := source.Get(gocv.VideoCaptureFPS); fps > 0 && request.Kind != worker.Stream {
		mode += fmt.Sprintf(" %.4g fps", fps)
	}
	return worker.WriteText(out, worker.Mode, mode)
}

// age returns how long ago the driver stamped the latest picture, or zero if its stamp is not on
// the monotonic clock.
func age(source *gocv.VideoCapture) time.Duration {
	var now unix.Timespec
	if unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) != nil {
		return 0
	}
	age := time.Duration(now.Nano()) - time.Duration(source.Get(gocv.VideoCapturePosMsec)*float64(time.Millisecond))
	if age < 0 || age > 5*time.Second {
		return 0
	}
	return age
}
