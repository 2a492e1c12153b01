//go:build gocv_videoio

package main

// #include "peer.h"
import "C"

import (
	"encoding/gob"
	"errors"
	"io"
	"os"
	"time"

	"gocv.io/x/gocv"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

// peer times jobs until the parent goes.
func peer() error {
	gocv.SetNumThreads(1)
	jobs, answers := gob.NewDecoder(os.Stdin), gob.NewEncoder(os.NewFile(worker.Output, "output"))
	for {
		var job worker.Job
		if err := jobs.Decode(&job); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		var ns [4]C.int64_t
		done := len(job.JPEG) > 0 && C.time_job(&ns[0], (*C.uchar)(&job.JPEG[0]), C.int(len(job.JPEG)), C.int(job.Disparities)) != 0
		times := worker.JobTimes{Failed: !done, Decode: time.Duration(ns[0]), Rectify: time.Duration(ns[1]), Match: time.Duration(ns[2]), Depth: time.Duration(ns[3])}
		if err := answers.Encode(times); err != nil {
			return err
		}
	}
}
