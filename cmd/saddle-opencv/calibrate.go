//go:build gocv_videoio

package main

// #cgo !customenv pkg-config: opencv4
// #include "board.h"
import "C"

import (
	"encoding/gob"
	"errors"
	"io"
	"os"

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
		case q.Version != worker.BoardVersion:
			a.Failure = "saddle and " + worker.Name + " are of different releases; install the same of both"
		default:
			a = findBoard(q)
		}
		if err := answers.Encode(a); err != nil {
			return err
		}
	}
}

// findBoard tries each kind of board that the question allows. Dots go first, as they are quick to
// rule out, and OpenCV takes the gaps between large dots for the corners of a chessboard.
func findBoard(q worker.Question) worker.Answer {
	points := make([][2]float32, q.Columns*q.Rows)
	for _, try := range []struct {
		name          string
		kind          C.board_kind
		columns, rows int
	}{
		{worker.Dots, C.DOTS, q.Columns, q.Rows},
		{worker.StaggeredDots, C.STAGGERED_DOTS, q.Columns, q.Rows},
		{worker.StaggeredDots, C.STAGGERED_DOTS, q.Rows, q.Columns},
		{worker.Chessboard, C.CHESSBOARD, q.Columns, q.Rows},
	} {
		if (q.Kind == "" || q.Kind == try.name) &&
			C.find_board((*C.float)(&points[0][0]), try.kind, C.int(try.columns), C.int(try.rows), (*C.uchar)(&q.Grey[0]), C.int(q.Width), C.int(q.Height)) != 0 {
			return worker.Answer{Kind: try.name, Columns: try.columns, Points: points}
		}
	}
	return worker.Answer{}
}
