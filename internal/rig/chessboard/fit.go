package chessboard

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"github.com/saddle-vision/saddle/internal/rig/camera"
	"github.com/saddle-vision/saddle/internal/rig/rowerror"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

const (
	poorFit, failedFit = 1, 3 // reprojection errors in pixels
	// Boards that are all parallel leave the focal length open, and with it every distance.
	leastTilt    = 12 * math.Pi / 180
	goodCoverage = 0.5
	causes       = "check --board, that each pair was taken at one moment, that the board is flat and tilted in various ways, and try --lens rational or fisheye for a wide lens"
)

// fit calibrates, and again without the worst view for as long as one stands out, up to a third of them.
func fit(cv *openCV, views []view, o Options) (*Result, error) {
	var dropped []string
	for keep := max(len(views)*2/3, fewestViews); ; {
		answer, err := cv.fit(views)
		if errors.Is(err, errInterrupted) {
			return nil, err
		}
		var pair camera.Pair
		if err == nil {
			pair, err = rigOf(answer, cv.board, o.Square)
		}
		if err != nil {
			return nil, fmt.Errorf("no rig fits the pictures: %w; %s", err, causes)
		}
		var rowErrors []float64
		var normals []r3.Vec
		for _, v := range views {
			rowError, normal := measure(pair, v, o.Columns)
			rowErrors, normals = append(rowErrors, rowError), append(normals, normal)
		}
		sorted := slices.Sorted(slices.Values(rowErrors))
		if worst := sorted[len(sorted)-1]; len(views) > keep && worst > max(2.5*sorted[len(sorted)/2], rowerror.Good) {
			i := slices.Index(rowErrors, worst)
			dropped = append(dropped, fmt.Sprintf("%s is left out, as its rows are %.1f px apart; did the board move?", views[i].name, worst))
			views = slices.Delete(views, i, i+1)
			continue
		}
		r := &Result{Pair: pair, Views: len(views), Reprojection: answer.RMS, RowError: stat.Mean(rowErrors, nil),
			Coverage: coverage(views, pair), Warnings: dropped}
		return r, r.judge(normals)
	}
}

func rigOf(a worker.Answer, board worker.Question, square float64) (pair camera.Pair, err error) {
	var lenses [2]camera.Lens
	for i, m := range a.Matrix {
		lenses[i] = camera.Lens{Pinhole: camera.Pinhole{FX: m[0], FY: m[4], CX: m[2], CY: m[5]}, Fisheye: board.Lens == worker.Fisheye, Distortion: a.Distortion[i]}
	}
	shift := r3.Vec{X: a.Shift[0], Y: a.Shift[1], Z: a.Shift[2]}
	if r3.Norm(shift) < 0.01 {
		return pair, errors.New("both eyes show the same pictures")
	}
	if pair, err = camera.Align(lenses[0], lenses[1], camera.Pose{Rotation: a.Rotation, Shift: r3.Scale(square, shift)}); err != nil {
		return pair, err
	}
	return pair.Resized(board.Width, board.Height), nil
}

// measure rectifies a view. It returns the mean row error and the direction that the board faces.
func measure(pair camera.Pair, v view, columns int) (rowError float64, normal r3.Vec) {
	left, right, p := pair.Warp(0), pair.Warp(1), pair.Eyes[0].Rectified
	points := make([]r3.Vec, len(v.corners[0]))
	for i := range points {
		x, y := left.Target(float64(v.corners[0][i][0]), float64(v.corners[0][i][1]))
		rightX, rightY := right.Target(float64(v.corners[1][i][0]), float64(v.corners[1][i][1]))
		rowError += math.Abs(y-rightY) / float64(len(points))
		points[i] = r3.Scale(1/(x-rightX), r3.Vec{X: x - p.CX, Y: y - p.CY, Z: p.FX})
	}
	last := len(points) - 1
	return rowError, r3.Unit(r3.Cross(r3.Sub(points[last], points[0]), r3.Sub(points[last-columns+1], points[columns-1])))
}

// coverage is the share of a coarse grid's cells that hold a corner, in the eye where it is less.
func coverage(views []view, pair camera.Pair) float64 {
	const side = 8
	var cells [2]map[[2]int]bool
	for eye := range cells {
		cells[eye] = map[[2]int]bool{}
		for _, v := range views {
			for _, corner := range v.corners[eye] {
				cells[eye][[2]int{int(corner[0]) * side / pair.Width, int(corner[1]) * side / pair.Height}] = true
			}
		}
	}
	return float64(min(len(cells[0]), len(cells[1]))) / (side * side)
}

// judge refuses a fit that would give wrong depth, and warns of a weak one.
func (r *Result) judge(normals []r3.Vec) error {
	var tilt float64
	for _, a := range normals {
		for _, b := range normals {
			tilt = max(tilt, math.Acos(min(math.Abs(r3.Dot(a, b)), 1)))
		}
	}
	if !(r.Reprojection < failedFit && r.RowError < failedFit) {
		return fmt.Errorf("the best rig misses the corners by %.1f px and their rows by %.1f px; %s", r.Reprojection, r.RowError, causes)
	}
	if !(tilt >= leastTilt) {
		return errors.New("the board faces the same way in all pictures, which leaves the focal length open; tilt it by up to 45° in various directions")
	}
	warn := func(weak bool, format string, args ...any) {
		if weak {
			r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
		}
	}
	warn(r.Reprojection > poorFit || r.RowError > rowerror.Good, "the fit is poor; %s", causes)
	warn(r.Views < enoughViews, "%d views are few; 20 are better", r.Views)
	warn(r.Coverage < goodCoverage, "the board reached only %.0f%% of the picture; take it to the edges and corners too", 100*r.Coverage)
	warn(r.Pair.Swapped(), "the eyes are swapped: the first stands on the right. Saddle exchanges them itself; for other tools, exchange the inputs or add --swap")
	return nil
}
