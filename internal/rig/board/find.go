package board

import (
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"image"
	"strings"
	"time"

	"golang.org/x/image/draw"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/saddle-vision/saddle/internal/rig/lattice"
	"github.com/saddle-vision/saddle/internal/system/child"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// charuco is the one kind of board that the worker does not know.
const charuco = "ChArUco"

var errInterrupted = errors.New("interrupted")

// finder finds the board in single pictures. Package lattice finds chequered boards; the OpenCV worker,
// if it is installed, finds dots and has a second look for chessboards.
type finder struct {
	ctx    context.Context
	size   image.Point         // of the board
	kind   string              // of the board last found
	others map[image.Point]int // how often a chessboard of another size was seen
	live   bool
	rest   time.Time // until which a live source's frames are not shown to the worker

	worker    string
	noWorker  error
	process   *child.Process
	questions *gob.Encoder
	answers   *gob.Decoder
}

func newFinder(ctx context.Context, o Options) *finder {
	f := &finder{ctx: ctx, live: o.Live, size: image.Pt(o.Columns, o.Rows), others: map[image.Point]int{}}
	f.worker, f.noWorker = worker.Find(o.Worker)
	return f
}

func (f *finder) close() {
	if f.process != nil {
		f.process.Stop()
	}
}

// find returns no points for a picture without the board.
func (f *finder) find(picture *image.Gray) (lattice.Grid, error) {
	const fewestMarkedCorners = 12
	if f.ctx.Err() != nil {
		return lattice.Grid{}, errInterrupted
	}
	find := lattice.Find
	if f.live {
		find = lattice.Glance
	}
	grid := find(picture)
	if grid.Marked() && len(grid.Points) >= fewestMarkedCorners {
		f.kind = charuco
		return grid, nil
	}
	whole := grid.Whole()
	if f.isBoard(whole) {
		f.kind = cmp.Or(f.kind, worker.Chessboard)
		return whole, nil
	}
	seen, wanted := landscape(whole.Bounds().Size()), landscape(f.size)
	// The gaps between dots make a diamond, of which no rectangle holds much.
	chequered := seen.Y >= 3 && 3*len(whole.Points) > 2*len(grid.Points)
	if chequered {
		f.others[seen]++
	}
	// Of a board that is larger than it is said to be, OpenCV would return any part.
	if chequered && (seen.X > wanted.X || seen.Y > wanted.Y) || wanted.X == 0 || f.noWorker != nil || f.kind == charuco {
		return lattice.Grid{}, nil
	}
	if !f.live || f.kind == worker.Dots || f.kind == worker.StaggeredDots {
		return f.askWorker(picture)
	}
	// OpenCV takes long to give up on a picture without a board, which a camera's frames mostly are.
	const restFactor = 4
	asked := time.Now()
	if asked.Before(f.rest) {
		return lattice.Grid{}, nil
	}
	grid, err := f.askWorker(picture)
	if len(grid.Points) == 0 {
		f.rest = time.Now().Add(restFactor * time.Since(asked))
	}
	return grid, err
}

func (f *finder) isBoard(whole lattice.Grid) bool {
	return f.size.X > 0 && landscape(whole.Bounds().Size()) == landscape(f.size)
}

func landscape(size image.Point) image.Point {
	return image.Pt(max(size.X, size.Y), min(size.X, size.Y))
}

func (f *finder) askWorker(picture *image.Gray) (lattice.Grid, error) {
	const longestSide, shortestSide = 1280, 32 // pixels; OpenCV is slow above the one and aborts below the other
	size := picture.Rect.Size()
	shrink := (max(size.X, size.Y) + longestSide - 1) / longestSide
	if min(size.X, size.Y) < shortestSide*shrink {
		return lattice.Grid{}, nil
	}
	small := image.NewGray(image.Rectangle{Max: size.Div(shrink)})
	draw.BiLinear.Scale(small, small.Rect, picture, image.Rectangle{Max: small.Rect.Max.Mul(shrink)}.Add(picture.Rect.Min), draw.Src, nil)
	answer, err := f.ask(worker.Question{Version: worker.BoardVersion, Kind: f.kind, Columns: f.size.X, Rows: f.size.Y,
		Width: small.Rect.Dx(), Height: small.Rect.Dy(), Grey: small.Pix})
	if err != nil || len(answer.Points) == 0 {
		return lattice.Grid{}, err
	}
	f.kind = answer.Kind
	points := map[image.Point]r2.Vec{}
	for i, at := range answer.Points {
		cell := image.Pt(i%answer.Columns, i/answer.Columns)
		if f.kind == worker.StaggeredDots {
			cell.X = 2*cell.X + cell.Y%2
		}
		points[cell] = r2.Vec{X: (float64(at[0])+0.5)*float64(shrink) - 0.5, Y: (float64(at[1])+0.5)*float64(shrink) - 0.5}
	}
	// The window of a dot reaches halfway to the next.
	return lattice.Refined(picture, points, map[string]float64{worker.Chessboard: lattice.CornerReach, worker.Dots: 0.5, worker.StaggeredDots: 0.7}[f.kind]), nil
}

func (f *finder) ask(q worker.Question) (a worker.Answer, err error) {
	if f.process == nil {
		if f.process, err = child.Start(f.ctx, []string{f.worker, "calibrate"}, nil, worker.Output); err != nil {
			return a, err
		}
		f.questions, f.answers = gob.NewEncoder(f.process.Input), gob.NewDecoder(f.process.Output)
	}
	if err = f.questions.Encode(q); err == nil {
		err = f.answers.Decode(&a)
	}
	switch {
	case f.ctx.Err() != nil:
		return a, errInterrupted
	case err != nil:
		//nolint:errorlint // a dead worker's EOF must not pass for the end of the pictures
		return a, fmt.Errorf("%s %v: %s", worker.Name, cmp.Or(f.process.Exit(), err), strings.Join(f.process.LastWords(), "; "))
	case a.Failure != "":
		return a, errors.New(a.Failure)
	}
	return a, nil
}

// advice names the likeliest reason why the board has not been found.
func (f *finder) advice() string {
	var seen image.Point
	for size, count := range f.others {
		if cmp.Or(count-f.others[seen], size.X-seen.X, size.Y-seen.Y) > 0 {
			seen = size
		}
	}
	switch {
	case seen.X > 0:
		return fmt.Sprintf("the chessboard in view has %dx%d inner corners; if that is all of it, give --board %[1]dx%[2]d. "+
			"It counts the corners where four squares meet, so 10 by 7 squares are 9x6", seen.X, seen.Y)
	case f.size.X == 0:
		return "no chessboard or ChArUco board is in view; for a grid of dots, give their number as --board"
	case f.noWorker != nil:
		return fmt.Sprintf("no chessboard or ChArUco board is in view, and dots need OpenCV: %v", f.noWorker)
	}
	return fmt.Sprintf("no chessboard, ChArUco board or whole grid of %dx%d dots is in view; the board must be sharp, and its squares at least 10 pixels wide", f.size.X, f.size.Y)
}
