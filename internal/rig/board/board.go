// Package board calibrates a stereo rig from pictures of a chessboard, a ChArUco board or a grid of
// dots. A Session takes pairs of pictures one by one, says where the board should go next, and fits
// and judges the rig.
package board

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/saddle-vision/saddle/internal/rig/lattice"
)

const (
	fewestViews, enoughViews, defaultViews, mostViews = 4, 10, 25, 200
	mostCorners                                       = 64 // along one side of a board
)

// How far corners move on average, as a share of the picture's diagonal.
const (
	stillMotion = 0.002 // between frames of a live source; more blurs, and parts unsynchronised eyes
	liveNovelty = 0.035 // from every view so far
	fileNovelty = 0.01
)

// Options describe the board and the pictures of it.
type Options struct {
	Columns, Rows int     // inner corners, or dots; a ChArUco board needs neither
	Square        float64 // metres from one row to the next
	Lens          string  // Auto, which is also "", or one of the models
	Views         int     // wanted of a live source, and the most that are fitted; 0 means 25
	Live          bool    // the pictures are a camera's frames, in which the board moves
	Worker        string  // the path of the OpenCV worker, if it is not in its usual place
}

// Check reports a mistake in the options.
func (o Options) Check() error {
	switch {
	case (o.Columns != 0 || o.Rows != 0) && (min(o.Columns, o.Rows) < 3 || max(o.Columns, o.Rows) > mostCorners):
		return fmt.Errorf("--board is %dx%d; count the inner corners, where four squares meet, or the dots: 3 to %d each way", o.Columns, o.Rows, mostCorners)
	case !(o.Square >= 1e-4 && o.Square < 0.5):
		return fmt.Errorf("--square is %g m; give the side of one square with its unit, such as 25mm", o.Square)
	case !slices.Contains([]string{"", Auto, Pinhole, Rational, Fisheye}, o.Lens):
		return fmt.Errorf("--lens is %q; choose auto, pinhole, rational or fisheye", o.Lens)
	case o.Views != 0 && (o.Views < fewestViews || o.Views > mostViews):
		return fmt.Errorf("--views is %d; choose %d to %d", o.Views, fewestViews, mostViews)
	}
	return nil
}

// Session gathers the views of one calibration. It is not safe for concurrent use.
type Session struct {
	options Options
	finder  *finder
	sizes   [2]image.Point // of the first pair
	views   []view
	last    lattice.Grid // in the first eye of the pair before

	pictures, boards int // pairs that were added, and those with a board in both eyes
	missed           []string
}

// view is the board as both eyes see it.
type view struct {
	name string
	eyes [2]lattice.Grid
}

// Start begins a session, which must be closed. Ending ctx interrupts it.
func Start(ctx context.Context, o Options) (*Session, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	o.Views, o.Lens = cmp.Or(o.Views, defaultViews), cmp.Or(o.Lens, Auto)
	return &Session{options: o, finder: newFinder(ctx, o)}, nil
}

// Close ends the OpenCV worker, if one was needed.
func (s *Session) Close() { s.finder.close() }

// Add looks for the board in the raw pictures of both eyes, and keeps the view if it is a new one.
// The name is for messages; without one the pairs are counted.
func (s *Session) Add(name string, first, second *image.Gray) (Progress, error) {
	s.pictures++
	v := view{name: cmp.Or(name, fmt.Sprint("pair ", s.pictures))}
	for eye, picture := range []*image.Gray{first, second} {
		size := picture.Rect.Size()
		if s.sizes[eye] = cmp.Or(s.sizes[eye], size); size != s.sizes[eye] {
			return Progress{}, fmt.Errorf("%s: the picture is %dx%d, but those before it are %dx%d; calibrate each camera at one size",
				v.name, size.X, size.Y, s.sizes[eye].X, s.sizes[eye].Y)
		}
		var err error
		if v.eyes[eye], err = s.finder.find(picture); err != nil {
			return Progress{}, fmt.Errorf("%s: %w", v.name, err)
		}
	}
	// Markers that are too small to compare still leave a chessboard.
	if wholes := [2]lattice.Grid{v.eyes[0].Whole(), v.eyes[1].Whole()}; v.fault() != "" && s.finder.isBoard(wholes[0]) && s.finder.isBoard(wholes[1]) {
		v.eyes = wholes
	}
	advice := s.consider(v)
	s.last = v.eyes[0]
	return s.progress(v, advice), nil
}

// consider keeps a view, or says what keeps it from being one.
func (s *Session) consider(v view) (advice string) {
	if fault := v.fault(); fault != "" {
		if !s.options.Live {
			s.missed = append(s.missed, fmt.Sprintf("%s (%s)", v.name, fault))
		}
		if len(v.eyes[0].Points)+len(v.eyes[1].Points) == 0 && s.finder.kind == "" {
			return s.finder.advice()
		}
		return "both eyes must see the board: " + fault
	}
	s.boards++
	within := func(share float64, other lattice.Grid) bool {
		return distance(v.eyes[0], other) < share*diagonal(s.sizes[0])
	}
	novelty := fileNovelty
	if s.options.Live {
		novelty = liveNovelty
	}
	switch {
	case slices.ContainsFunc(s.views, func(old view) bool { return within(novelty, old.eyes[0]) }):
		return s.goal().String()
	case s.options.Live && !within(stillMotion, s.last):
		return "hold the board still"
	}
	s.views = append(s.views, v)
	return ""
}

// fault says why a pair cannot be used, if so.
func (v view) fault() string {
	switch left, right := len(v.eyes[0].Points) > 0, len(v.eyes[1].Points) > 0; {
	case !left && !right:
		return "no board in either eye"
	case !left:
		return "no board in the left eye"
	case !right:
		return "no board in the right eye"
	case len(v.eyes[1].Numberings(v.eyes[0])) == 0:
		return "the eyes share too little of the board"
	}
	return ""
}

// distance is how far the board's points have moved between two pictures, in pixels on average.
func distance(a, b lattice.Grid) float64 {
	least := math.Inf(1)
	for _, way := range a.Numberings(b) {
		var sum, count float64
		for cell, at := range way.Points {
			if other, ok := b.Points[cell]; ok {
				sum, count = sum+r2.Norm(r2.Sub(at, other)), count+1
			}
		}
		least = min(least, sum/count)
	}
	return least
}

func diagonal(size image.Point) float64 { return math.Hypot(float64(size.X), float64(size.Y)) }
