package worker

import "math"

// In the mode "calibrate" the worker answers each Question on standard input with an Answer on
// descriptor Output, both in encoding/gob.

// Question asks where a chessboard is in a picture or, if it has Views, what rig saw them.
type Question struct {
	Version       int
	Columns, Rows int // inner corners of the board
	Width, Height int
	Grey          []uint8 // the picture, without padding

	Views [][2]Corners // in the left and the right eye
	Lens  string
}

// Corners lists x and y of each inner corner of a board, row by row.
type Corners [][2]float32

// Distance is the way from corner i to corner j of other, in pixels.
func (c Corners) Distance(i int, other Corners, j int) float64 {
	return math.Hypot(float64(c[i][0]-other[j][0]), float64(c[i][1]-other[j][1]))
}

// The lens models.
const (
	Pinhole  = "pinhole"
	Rational = "rational"
	Fisheye  = "fisheye"
)

// Answer has the corners, none if there is no board, or the rig in OpenCV's terms.
type Answer struct {
	Failure string
	Corners Corners

	Matrix     [2][9]float64
	Distortion [2][14]float64
	Rotation   [9]float64
	Shift      [3]float64 // in squares
	RMS        float64    // reprojection error in pixels
}
