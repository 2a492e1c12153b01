package worker

// In the mode "calibrate" the worker answers each Question on standard input with an Answer on
// descriptor Output, both in encoding/gob.

// BoardVersion numbers that protocol.
const BoardVersion = 2

// The kinds of board that the worker finds.
const (
	Chessboard    = "chessboard"
	Dots          = "dots"
	StaggeredDots = "staggered dots"
)

// Question asks where a whole board is in a picture.
type Question struct {
	Version       int
	Kind          string // empty for any
	Columns, Rows int    // inner corners or dots, either way round
	Width, Height int
	Grey          []uint8 // the picture, without padding
}

// Answer has no points if there is no board.
type Answer struct {
	Failure string
	Kind    string
	Columns int
	Points  [][2]float32 // x and y to about a pixel, row by row
}
