//go:build gocv_videoio

package main

import (
	"encoding/gob"
	"errors"
	"fmt"
	"os"

	"gocv.io/x/gocv"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

// encode writes the pictures on standard input as a video.
func encode() error {
	failure := ""
	if err := writeFilm(gob.NewDecoder(os.Stdin)); err != nil {
		failure = err.Error()
	}
	return gob.NewEncoder(os.NewFile(worker.Output, "output")).Encode(failure)
}

func writeFilm(in *gob.Decoder) error {
	var film worker.Film
	if in.Decode(&film) != nil || film.Version != worker.FilmVersion {
		return errors.New("saddle and " + worker.Name + " are of different releases; install the same of both")
	}
	var video *gocv.VideoWriter
	for count, bgr := 0, gocv.NewMat(); ; count++ {
		var still worker.Still
		err := in.Decode(&still)
		if err != nil {
			return err
		}
		if still.RGBA == nil {
			return finishFilm(video, film.Path, count)
		}
		if video == nil {
			if video, err = createFilm(film, still); err != nil {
				return err
			}
		}
		rgba, err := gocv.NewMatFromBytes(still.Height, still.Width, gocv.MatTypeCV8UC4, still.RGBA)
		if err != nil {
			return err
		}
		if err := errors.Join(gocv.CvtColor(rgba, &bgr, gocv.ColorRGBAToBGR), video.Write(bgr), rgba.Close()); err != nil {
			return err
		}
	}
}

func createFilm(film worker.Film, first worker.Still) (*gocv.VideoWriter, error) {
	for _, codec := range film.Codecs {
		video, err := gocv.VideoWriterFileWithAPI(film.Path, gocv.VideoCaptureFFmpeg, codec, film.FPS, first.Width, first.Height, true)
		if err == nil && video.IsOpened() {
			return video, nil
		}
	}
	return nil, fmt.Errorf("OpenCV cannot encode %dx%d as any of %q; try a name that ends with .avi", first.Width, first.Height, film.Codecs)
}

// finishFilm opens the file again, since OpenCV does not report a failed write.
func finishFilm(video *gocv.VideoWriter, path string, frames int) error {
	if video == nil {
		return errors.New("there are no frames")
	}
	if err := video.Close(); err != nil {
		return err
	}
	written, err := gocv.VideoCaptureFileWithAPI(path, gocv.VideoCaptureFFmpeg)
	if err != nil || written.Get(gocv.VideoCaptureFrameCount) < float64(frames-1) { // some containers round the count
		return errors.New("the video came out incomplete; the disk may be full")
	}
	return nil
}
