//go:build gocv_videoio

package main

// #include "backends.h"
import "C"

import (
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"time"

	"gocv.io/x/gocv"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

const (
	ffmpegOptions = "OPENCV_FFMPEG_CAPTURE_OPTIONS"
	// streamOptions keep FFmpeg from studying a stream for seconds, and from losing parts of RTSP
	// pictures over UDP.
	streamOptions = "rtsp_transport;tcp|analyzeduration;100000|fpsprobesize;0"
	// connectTimeout is shorter than the parent's patience, so a host that is silent costs no new worker.
	connectTimeout = 10 * time.Second
	connectAdvice  = "cannot connect; check the address, the password and the network"
)

// Properties that gocv has no name for.
const (
	orientationMeta gocv.VideoCaptureProperties = 48
	openTimeoutMsec gocv.VideoCaptureProperties = 53
)

var (
	// planarYUV matches FFmpeg's formats whose first plane is 8-bit luma.
	planarYUV = regexp.MustCompile(`^(yuvj?4[0-4][0-4]p|nv12|nv21)$`)
	// senderStamps matches the protocols whose stamps come from the sender's clock, and which carry each
	// picture as it is taken.
	senderStamps = regexp.MustCompile(`(?i)^(rtsps?|rtp|rtmps?|srt)://`)
)

// ffmpeg is a video or a stream that OpenCV reads through FFmpeg.
type ffmpeg struct {
	wanted  worker.Source
	capture *gocv.VideoCapture
	mat     gocv.Mat

	count     int
	decoded   C.long // by FFmpeg's count; 0 if OpenCV has an FFmpeg of its own, which cannot be watched
	last      C.picture
	converted bool // mat holds the picture that was grabbed
	stamp     time.Duration
}

func openFFmpeg(wanted worker.Source) (source, error) {
	advice := "OpenCV cannot read it as a video; it may be cut short, or not a video at all"
	if wanted.Live {
		advice = connectAdvice
		if _, set := os.LookupEnv(ffmpegOptions); !set {
			if err := os.Setenv(ffmpegOptions, streamOptions); err != nil {
				return nil, err
			}
			defer os.Unsetenv(ffmpegOptions)
		}
	}
	C.prepare_ffmpeg(truth(wanted.Live))
	var capture *gocv.VideoCapture
	var err error
	if wanted.Live {
		timeout := []gocv.VideoCaptureProperties{openTimeoutMsec, gocv.VideoCaptureProperties(connectTimeout.Milliseconds())}
		capture, err = gocv.VideoCaptureFileWithAPIParams(wanted.Name, gocv.VideoCaptureFFmpeg, timeout)
	} else {
		capture, err = gocv.VideoCaptureFileWithAPI(wanted.Name, gocv.VideoCaptureFFmpeg)
	}
	if err != nil { // which is left out because it quotes the address, password and all
		_ = capture.Close()
		return nil, errors.New(advice)
	}
	return &ffmpeg{wanted: wanted, capture: capture, mat: gocv.NewMat()}, nil
}

func (f *ffmpeg) grab() (worker.Timing, error) {
	// gocv's Grab reports success at the end too, so it serves only where the decoder can be watched.
	before, came := f.decoded, true
	if f.converted = before == 0; f.converted {
		came = f.capture.Read(&f.mat) && !f.mat.Empty()
	} else if err := f.capture.Grab(1); err != nil {
		return worker.Timing{}, err
	}
	if f.decoded = C.last_decoded(&f.last); !came || before > 0 && f.decoded == before {
		return worker.Timing{}, f.end()
	}
	f.count++
	return f.timing(), f.checkSize()
}

// end says why no picture came.
func (f *ffmpeg) end() error {
	if f.wanted.Live || f.count == 0 || float64(f.count) >= f.capture.Get(gocv.VideoCaptureFrameCount) {
		return io.EOF
	}
	return outcome{worker.Ended, fmt.Errorf("after %d frames, it is cut short or damaged; copy it again, or remux what is left with ffmpeg -c copy", f.count)}
}

// checkSize notices a change of size, which OpenCV hides: it goes on returning the old picture, with a
// smaller new one pasted into the corner.
func (f *ffmpeg) checkSize() error {
	w, h, width, height := int(f.last.width), int(f.last.height), f.mat.Cols(), f.mat.Rows()
	if turned := w == height && h == width; f.decoded == 0 || turned || w == width && h == height {
		return nil
	}
	return outcome{worker.Resized, fmt.Errorf("the picture changed from %dx%d to %dx%d", width, height, w, h)}
}

func (f *ffmpeg) timing() worker.Timing {
	stamp := time.Duration(f.capture.Get(gocv.VideoCapturePosMsec) * float64(time.Millisecond))
	step, now := stamp-f.stamp, time.Now()
	if f.wanted.Live {
		if f.stamp = stamp; f.lagsAFrame() && step > 0 && step < time.Second && f.count > 1 {
			now = now.Add(-step)
		}
		return worker.Timing{Latest: now.UnixNano(), Stamp: stamp, Stamped: senderStamps.MatchString(f.wanted.Name)}
	}
	// Some containers round their stamps to milliseconds, and OpenCV has none for a video's last frames.
	if fps := f.capture.Get(gocv.VideoCaptureFPS); fps > 0 {
		if usual := time.Duration(float64(time.Second) / fps); step <= 0 || (step-usual).Abs() <= 2*time.Millisecond {
			step = usual
		}
	}
	if f.count > 1 {
		f.stamp += max(step, 0)
	}
	return worker.Timing{Stamp: f.stamp, Stamped: true}
}

// lagsAFrame reports whether FFmpeg sees the end of a picture only at the start of the next.
func (f *ffmpeg) lagsAFrame() bool {
	codec := strings.ToLower(f.capture.CodecString())
	return strings.HasPrefix(strings.ToLower(f.wanted.Name), "rtsp") && (codec == "h264" || codec == "avc1" || codec == "hevc" || codec == "hev1")
}

func (f *ffmpeg) picture(color bool) (picture, error) {
	if format := C.GoString(f.last.format); !color && f.decoded > 0 && planarYUV.MatchString(format) && f.capture.Get(orientationMeta) == 0 {
		luma := lumaOf(&f.last)
		luma.Limited = luma.Limited && !strings.HasPrefix(format, "yuvj")
		return luma, nil
	}
	if !f.converted && !f.capture.Retrieve(&f.mat) {
		return picture{}, errors.New("OpenCV cannot convert its pictures")
	}
	f.converted = true
	return pictureOf(f.mat)
}

func (f *ffmpeg) mode() string {
	switch {
	case f.lagsAFrame():
		return "stream (a frame late through FFmpeg; GStreamer with gstreamer1.0-libav is not)"
	case f.wanted.Live:
		return f.wanted.Kind // its rate is FFmpeg's guess
	}
	mode := withRate(f.wanted.Kind, f.capture.Get(gocv.VideoCaptureFPS))
	if frames := f.capture.Get(gocv.VideoCaptureFrameCount); frames >= 1 {
		return fmt.Sprintf("%s, %.0f frames", mode, frames)
	}
	return mode
}

func (f *ffmpeg) close() {
	_, _ = f.capture.Close(), f.mat.Close()
}
