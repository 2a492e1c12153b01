//go:build gocv_videoio

package main

// #cgo !customenv pkg-config: opencv4
// #include "rig.h"
import "C"

import (
	"encoding/gob"
	"errors"
	"image"
	"io"
	"math"
	"os"
	"unsafe"

	"gocv.io/x/gocv"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

// calibrate answers questions until the parent goes.
func calibrate() error {
	questions, answers := gob.NewDecoder(os.Stdin), gob.NewEncoder(os.NewFile(worker.Output, "output"))
	for {
		var q worker.Question
		var a worker.Answer
		err := questions.Decode(&q)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case q.Version != worker.Version:
			err = errors.New("saddle and " + worker.Name + " are of different releases; install the same of both")
		case len(q.Views) > 0:
			a = fitRig(q)
		default:
			a.Corners, err = findBoard(q)
		}
		if err != nil {
			a.Failure = err.Error()
		}
		if err := answers.Encode(a); err != nil {
			return err
		}
	}
}

func findBoard(q worker.Question) (worker.Corners, error) {
	picture, err := gocv.NewMatFromBytes(q.Height, q.Width, gocv.MatTypeCV8U, q.Grey)
	if err != nil {
		return nil, err
	}
	defer picture.Close()
	found := gocv.NewMat()
	defer found.Close()
	if !gocv.FindChessboardCorners(picture, image.Pt(q.Columns, q.Rows), &found, gocv.CalibCBAdaptiveThresh|gocv.CalibCBNormalizeImage|gocv.CalibCBFastCheck) {
		return nil, nil
	}
	// A window that reaches the next corner is pulled towards it.
	radius := int(max(2, min(0.3*spacing(cornersOf(found), q.Columns), 15)))
	err = gocv.CornerSubPix(picture, &found, image.Pt(radius, radius), image.Pt(-1, -1), gocv.NewTermCriteria(gocv.Count|gocv.EPS, 40, 0.001))
	return cornersOf(found), err
}

func cornersOf(found gocv.Mat) worker.Corners {
	corners := make(worker.Corners, found.Rows())
	for i := range corners {
		corners[i] = [2]float32(found.GetVecfAt(i, 0))
	}
	return corners
}

// spacing is the least distance between neighbouring corners.
func spacing(corners worker.Corners, columns int) float64 {
	least := math.Inf(1)
	for i := 1; i < len(corners); i++ {
		for _, j := range []int{i - 1, max(i-columns, 0)} {
			least = min(least, corners.Distance(i, corners, j))
		}
	}
	return least
}

func fitRig(q worker.Question) worker.Answer {
	var corners worker.Corners
	for _, view := range q.Views {
		corners = append(append(corners, view[0]...), view[1]...)
	}
	is := func(lens string) C.int {
		if q.Lens == lens {
			return 1
		}
		return 0
	}
	var rig C.rig
	C.fit_rig(&rig, (*C.float)(&corners[0][0]), C.int(len(q.Views)), C.int(q.Columns), C.int(q.Rows), C.int(q.Width), C.int(q.Height),
		is(worker.Rational), is(worker.Fisheye))
	return worker.Answer{Failure: C.GoString(&rig.failure[0]), RMS: float64(rig.rms),
		Matrix: *(*[2][9]float64)(unsafe.Pointer(&rig.matrix)), Distortion: *(*[2][14]float64)(unsafe.Pointer(&rig.distortion)),
		Rotation: *(*[9]float64)(unsafe.Pointer(&rig.rotation)), Shift: *(*[3]float64)(unsafe.Pointer(&rig.shift))}
}
