package board

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle-vision/saddle/internal/format/atomicfile"
	"github.com/saddle-vision/saddle/internal/rig/calibfile"
	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/internal/rig/rowerror"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// Result is a calibrated rig and how well it fits its pictures. Errors are in pixels.
type Result struct {
	Pair         camera.Pair
	Board, Lens  string  // the kind of board that was found, and the model that was fitted
	Pictures     int     // pairs looked at
	Views        int     // pairs used
	Reprojection float64 // root mean square
	RowError     float64 // mean, between the rectified corners of both eyes
	Coverage     float64 // the share of the picture that corners reached
	// Verdict is "poor" for a poor fit, "fair" for a good one from too few places, and else "good".
	Verdict string

	Missed   []string // the pairs without a board in both eyes, each with its fault; none if live
	LeftOut  []string // the views that did not fit the others, each with its cause
	Warnings []string // all that the user should read, which includes those two
}

func (r *Result) judge(f *fitting) {
	const goodCoverage = 0.5
	r.Verdict, r.Warnings = "good", slices.Clone(r.LeftOut)
	warn := func(weak bool, verdict, format string, args ...any) {
		if weak {
			r.Verdict, r.Warnings = verdict, append(r.Warnings, fmt.Sprintf(format, args...))
		}
	}
	warn(len(r.Missed) > 0, r.Verdict, "%d of %d pairs are not used: %s", len(r.Missed), r.Pictures, list(r.Missed))
	warn(r.Board == worker.StaggeredDots, r.Verdict, "--square is taken as the distance between the rows of dots, which is half of that between the dots of a row")
	warn(r.Views < enoughViews, "fair", "%d views are few; 20 are better", r.Views)
	warn(r.Coverage < goodCoverage, "fair", "the board reached only %.0f%% of the picture; take it to the edges and corners too", 100*r.Coverage)
	cause := f.lensCause()
	if r.Reprojection > 2*lensError(f.alone, f.model) {
		cause = "each camera alone fits better, so " + pairCause
	}
	warn(r.Reprojection > poorFit*f.pixel || r.RowError > rowerror.Good*f.pixel, "poor", "the fit is poor; %s", cause)
	r.Warnings = append(r.Warnings, calibfile.Mounting(r.Pair)...)
}

// list joins as many names as a message can bear.
func list(names []string) string {
	const most = 30
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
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
