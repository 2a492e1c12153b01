// Package rowerror measures how well the rows of a rectified pair line up, on any textured scene.
// It finds corners of the left picture in the right one and compares their heights.
package rowerror

import (
	"image"
	"math"
	"slices"

	"github.com/saddle-vision/saddle/simd"
)

// Errors in pixels up to which matching is unharmed, and beyond which it mostly fails.
const (
	Good = 0.5
	Poor = 1.0
)

const fewestMatches = 12

// Match is a corner of the left picture, and the way to it in the right one.
type Match struct {
	X, Y   int
	DX, DY float64
}

// Result sums up the matches. Its figures are in pixels, and NaN without any match.
type Result struct {
	Corners   int // that were looked for
	Matches   []Match
	Median    float64 // of the absolute row errors
	P90       float64 // nine in ten are at most this
	Offset    float64 // the median row error with its sign: positive if the right picture is lower
	Disparity float64 // the median; negative if the eyes are swapped
}

// Reliable reports whether there were enough matches. A dark or blank scene has too few, and so has
// a pair that is further off than the search reaches.
func (r Result) Reliable() bool { return len(r.Matches) >= fewestMatches }

// Verdict is "good", "fair" or "poor".
func (r Result) Verdict() string {
	switch {
	case r.Median <= Good:
		return "good"
	case r.Median <= Poor:
		return "fair"
	}
	return "poor"
}

// Advice says what is wrong with the pair, if anything is known to be.
func (r Result) Advice() (advice []string) {
	if r.Reliable() && r.Median > Poor {
		advice = append(advice, "the rows do not line up; rectify with this rig's calibration, give the eyes in its order, or calibrate again")
	} else if r.Reliable() && r.P90 > 1.5*Poor {
		advice = append(advice, "the rows line up in part only; if the errors gather at the rim, calibrate again with the board taken there")
	}
	if r.Reliable() && r.Disparity < -1 {
		advice = append(advice, "most disparities are negative; are the left and right picture exchanged?")
	}
	return advice
}

const quickCorners, quickRows = 128, 6

// Quick is for a health figure of a running rig. It looks further than 5 rows only if it must.
func Quick(left, right *image.Gray, level simd.Level) Result {
	near := reach{left: min(left.Rect.Dx()/3, 384), right: 8, rows: quickRows}
	r := measure(left, right, level, quickCorners, near)
	if !r.Reliable() && r.Corners >= 2*fewestMatches {
		r = measure(left, right, level, quickCorners, reach{near.left, near.right, farRows(left)})
	}
	return r
}

func farRows(picture *image.Gray) int { return min(max(picture.Rect.Dy()/10, 24), 64) }

// Thorough also measures a pair that is swapped or not rectified at all.
func Thorough(left, right *image.Gray, level simd.Level) Result {
	across := min(left.Rect.Dx()/3, 512)
	return measure(left, right, level, 600, reach{left: across, right: across, rows: farRows(left)})
}

// Within looks for about so many corners, up to across pixels to either side and rows up or down.
func Within(left, right *image.Gray, level simd.Level, corners, across, rows int) Result {
	return measure(left, right, level, corners, reach{left: across, right: across, rows: rows})
}

func measure(left, right *image.Gray, level simd.Level, cells int, reach reach) Result {
	level, _ = level.Resolve() // which gives the portable kernels for a level that is missing
	var matches []Match
	sought := corners(left, cells)
	if left.Rect.Size() == right.Rect.Size() {
		forth, back := newFinder(left, right, kernels(level), reach), newFinder(right, left, kernels(level), reach.mirrored())
		for _, corner := range sought {
			found, ok := forth.find(corner)
			if !ok {
				continue
			}
			if again, ok := back.find(found); ok && again.Sub(corner).In(image.Rect(-1, -1, 2, 2)) {
				if dx, dy, ok := refine(left, right, corner, found); ok {
					matches = append(matches, Match{corner.X, corner.Y, dx, dy})
				}
			}
		}
	}
	return resultOf(len(sought), matches)
}

func resultOf(corners int, matches []Match) Result {
	size := func(m Match) float64 { return math.Abs(m.DY) }
	return Result{Corners: corners, Matches: matches, Median: quantile(matches, 0.5, size), P90: quantile(matches, 0.9, size),
		Offset:    quantile(matches, 0.5, func(m Match) float64 { return m.DY }),
		Disparity: quantile(matches, 0.5, func(m Match) float64 { return -m.DX })}
}

func quantile(matches []Match, share float64, of func(Match) float64) float64 {
	if len(matches) == 0 {
		return math.NaN()
	}
	values := make([]float64, len(matches))
	for i, m := range matches {
		values[i] = of(m)
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}
