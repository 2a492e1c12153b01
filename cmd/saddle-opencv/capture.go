//go:build gocv_videoio

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"gocv.io/x/gocv"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

// capture sends the pictures of one source until it ends or the parent goes.
func capture() error {
	var request worker.Request
	if err := json.NewDecoder(os.Stdin).Decode(&request); err != nil {
		return fmt.Errorf("reading the request: %w", err)
	}
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(1)
	}()
	out := os.NewFile(worker.Output, "output")
	if err := send(out, request); errors.As(err, &resizeError{}) {
		return worker.WriteText(out, worker.Resize, err.Error())
	} else if errors.Is(err, errEarlyEnd) {
		return worker.WriteText(out, worker.End, err.Error())
	} else if err != nil {
		return worker.WriteText(out, worker.Failure, err.Error())
	}
	return worker.WriteText(out, worker.End, "")
}

func send(out io.Writer, request worker.Request) error {
	if request.Version != worker.Version {
		return fmt.Errorf("saddle speaks protocol %d and %s speaks %d; install the same release of both", request.Version, worker.Name, worker.Version)
	}
	// Nothing is closed: the process ends with the source, and closing a dead camera can hang.
	source, err := open(request)
	if err != nil {
		return err
	}
	picture, converted := gocv.NewMat(), gocv.NewMat()
	for count := 0; ; count++ {
		if !source.Read(&picture) || picture.Empty() {
			return endOf(source, request, count)
		}
		header := worker.Header{Type: worker.Grey, Width: picture.Cols(), Height: picture.Rows(), Time: time.Now()}
		if request.Kind == worker.Device {
			header.Time = header.Time.Add(-age(source))
		}
		if err := worker.CheckSize(header.Width, header.Height); err != nil {
			return err
		}
		if err := checkDecodedSize(header.Width, header.Height); err != nil && request.Kind != worker.Pipeline {
			return err
		}
		if count == 0 {
			if err := sendMode(out, source, request, header); err != nil {
				return err
			}
		}
		if request.Color {
			header.Type = worker.RGBA
		}
		pixels, err := convert(&picture, &converted, request.Color)
		if err != nil {
			return err
		}
		if err := worker.Write(out, header, pixels); err != nil {
			return err
		}
	}
}

var errEarlyEnd = errors.New("it is cut short or damaged; copy it again, or remux what is left with ffmpeg -c copy")

// endOf says why no picture came after count of them, or nil for a proper end.
func endOf(source *gocv.VideoCapture, request worker.Request, count int) error {
	switch {
	case request.Kind == worker.Device && count == 0:
		return errors.New("the camera opens but sends no picture; another program may be using it, or USB bandwidth is short: " +
			"use MJPG, a smaller size or a lower rate, or put each camera on its own USB controller")
	case request.Kind == worker.Device:
		return errors.New("the camera stopped sending; it may have been unplugged")
	case count == 0:
		return errors.New("it opens but gives no picture")
	case request.Kind == worker.Video && float64(count) < source.Get(gocv.VideoCaptureFrameCount):
		return fmt.Errorf("after %d frames, %w", count, errEarlyEnd)
	}
	return nil
}

// convert returns a picture's pixels as 8-bit grey or RGBA.
func convert(picture, converted *gocv.Mat, color bool) ([]byte, error) {
	if picture.Type() == gocv.MatTypeCV16UC1 {
		if err := picture.ConvertToWithParams(picture, gocv.MatTypeCV8U, 1.0/257, 0); err != nil {
			return nil, err
		}
	}
	var err error
	switch kind := picture.Type(); {
	case kind == gocv.MatTypeCV8UC1 && color:
		err = gocv.CvtColor(*picture, converted, gocv.ColorGrayToBGRA)
	case kind == gocv.MatTypeCV8UC1:
		err = picture.CopyTo(converted)
	case kind != gocv.MatTypeCV8UC3:
		err = fmt.Errorf("its pictures have %d channels, where grey or BGR is needed; end a pipeline with ! videoconvert ! video/x-raw,format=BGR ! appsink", picture.Channels())
	case color:
		err = gocv.CvtColor(*picture, converted, gocv.ColorBGRToRGBA)
	default:
		err = gocv.CvtColor(*picture, converted, gocv.ColorBGRToGray)
	}
	if err != nil {
		return nil, err
	}
	return converted.DataPtrUint8()
}
