// Package chessboard calibrates a stereo rig from pictures of a chessboard. The OpenCV worker finds
// the corners and fits the cameras; this package chooses the views and judges the result.
package chessboard

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/internal/rig/calibfile"
	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

const (
	fewestViews, enoughViews, mostViews = 4, 10, 200
	mostCorners                         = 64 // along one side of a board
)

// Options describe the board and the pictures of it.
type Options struct {
	// Inputs are pictures, or a folder of them, whose names tell left from right; or one or two
	// sources as package capture knows them, which Capture then shapes.
	Inputs  []string
	Capture capture.Options

	Columns, Rows int     // inner corners
	Square        float64 // metres
	Lens          string  // one of package worker's models
	Views         int     // a live source stops at so many, and more pictures are thinned out to it
	Progress      func(format string, args ...any)
}

// Check reports a mistake in the options.
func (o Options) Check() error {
	switch {
	case min(o.Columns, o.Rows) < 3 || max(o.Columns, o.Rows) > mostCorners:
		return fmt.Errorf("--board is %dx%d; count the inner corners, where four squares meet: 3 to %d each way", o.Columns, o.Rows, mostCorners)
	case !(o.Square >= 1e-4 && o.Square < 0.5):
		return fmt.Errorf("--square is %g m; give the side of one square with its unit, such as 25mm", o.Square)
	case o.Lens != worker.Pinhole && o.Lens != worker.Rational && o.Lens != worker.Fisheye:
		return fmt.Errorf("--lens is %q; choose pinhole, rational or fisheye", o.Lens)
	case o.Views < fewestViews || o.Views > mostViews:
		return fmt.Errorf("--views is %d; choose %d to %d", o.Views, fewestViews, mostViews)
	}
	return nil
}

// Result is a calibrated rig and how well it fits its pictures. Errors are in pixels.
type Result struct {
	Pair         camera.Pair
	Pictures     int     // pairs looked at
	Views        int     // pairs used
	Reprojection float64 // root mean square
	RowError     float64 // mean, between the rectified corners of both eyes
	Coverage     float64 // the share of the picture that corners reached
	Warnings     []string
}

// Calibrate finds the board in the pictures and fits a rig to it.
func Calibrate(ctx context.Context, o Options) (*Result, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	source, err := openPairs(o)
	if err != nil {
		return nil, err
	}
	defer source.close()
	return o.calibrate(ctx, source)
}

func (o Options) calibrate(ctx context.Context, source pairs) (*Result, error) {
	cv, err := startOpenCV(ctx, o)
	if err != nil {
		return nil, err
	}
	defer cv.process.Stop()
	views, pictures, err := collect(ctx, source, cv, o)
	if err != nil {
		return nil, err
	}
	result, err := fit(cv, views, o)
	if err != nil {
		return nil, err
	}
	result.Pictures = pictures
	return result, nil
}

// Write saves the rig in a folder as ROS camera_info, and returns the files' paths.
func (r *Result) Write(folder string) ([]string, error) {
	paths := []string{filepath.Join(folder, "left.yaml"), filepath.Join(folder, "right.yaml")}
	for i, text := range calibfile.CameraInfo(r.Pair) {
		if err := atomicfile.WriteBytes(paths[i], []byte(text)); err != nil {
			return nil, err
		}
	}
	return paths, nil
}
