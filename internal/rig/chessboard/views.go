package chessboard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/internal/system/worker"
)

// How far corners move on average, as a share of the picture's diagonal.
const (
	stillMotion = 0.002 // between frames of a live source; more blurs, and parts unsynchronised eyes
	liveNovelty = 0.035 // from every view so far
	fileNovelty = 0.01
)

// view is the board as both eyes see it.
type view struct {
	name    string
	corners [2]worker.Corners
}

// collect returns views that differ from each other, and the number of pairs it looked at.
func collect(ctx context.Context, source pairs, cv *openCV, o Options) (views []view, pictures int, err error) {
	var last worker.Corners
	var boards int
	advised := time.Now()
	for ; !source.live || len(views) < o.Views; pictures++ {
		v, err := look(ctx, source, cv)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, 0, err
		}
		within := func(share float64, other worker.Corners) bool {
			_, distance := o.matched(other, v.corners[0])
			return distance < share*math.Hypot(float64(cv.board.Width), float64(cv.board.Height))
		}
		novelty, advice := fileNovelty, ""
		if source.live {
			novelty = liveNovelty
		}
		switch {
		case v.corners[1] == nil:
			advice = fmt.Sprintf("both eyes must see a whole board of %dx%d inner corners", o.Columns, o.Rows)
			boards--
		case slices.ContainsFunc(views, func(old view) bool { return within(novelty, old.corners[0]) }):
			advice = "move the board to a new place or tilt"
		case source.live && (last == nil || !within(stillMotion, last)):
			advice = "hold the board still"
		default:
			v.corners[1], _ = o.matched(v.corners[0], v.corners[1])
			if views, advised = append(views, v), time.Now(); source.live {
				o.Progress("view %d of %d", len(views), o.Views)
			}
		}
		if boards, last = boards+1, v.corners[0]; source.live && time.Since(advised) > 3*time.Second {
			o.Progress("%s", advice)
			advised = time.Now()
		}
	}
	if len(views) < fewestViews {
		return nil, 0, o.tooFew(pictures, boards, len(views))
	}
	return thin(views, o.Views), pictures, nil
}

// look finds the board in the next pair. The right eye has corners only if both have.
func look(ctx context.Context, source pairs, cv *openCV) (v view, err error) {
	name, eyes, err := source.next(ctx)
	if ctx.Err() != nil {
		return v, errInterrupted
	} else if err != nil {
		return v, err
	}
	v.name = name
	if v.corners[0], err = cv.find(eyes[0]); v.corners[0] != nil {
		v.corners[1], err = cv.find(eyes[1])
	}
	if err != nil {
		return v, fmt.Errorf("%s: %v", name, err) //nolint:errorlint // a dead worker's EOF is not the source's
	}
	return v, nil
}

func (o Options) tooFew(pictures, boards, views int) error {
	if boards == 0 {
		return fmt.Errorf("none of the %d pairs shows a whole board of %dx%d inner corners to both eyes; "+
			"--board counts the corners where four squares meet, so 10 by 7 squares are 9x6", pictures, o.Columns, o.Rows)
	}
	return fmt.Errorf("of %d pairs, %d show the board to both eyes, in %d different positions; at least %d are needed, and 20 are better",
		pictures, boards, views, fewestViews)
}

// thin keeps at most count views, evenly spread.
func thin(views []view, count int) []view {
	kept := make([]view, min(count, len(views)))
	for i := range kept {
		kept[i] = views[i*len(views)/len(kept)]
	}
	return kept
}

// matched renumbers corners to agree with a model's, as OpenCV may start counting at any corner of a
// board. It also returns the mean distance between the two.
func (o Options) matched(model, corners worker.Corners) (worker.Corners, float64) {
	orders := []worker.Corners{corners}
	if o.Columns == o.Rows {
		turned := make(worker.Corners, len(corners))
		for i := range turned {
			turned[i] = corners[(o.Rows-1-i%o.Rows)*o.Rows+i/o.Rows]
		}
		orders = append(orders, turned)
	}
	for _, order := range slices.Clone(orders) {
		order = slices.Clone(order)
		slices.Reverse(order)
		orders = append(orders, order)
	}
	distance := func(order worker.Corners) (mean float64) {
		for i := range order {
			mean += order.Distance(i, model, i) / float64(len(order))
		}
		return mean
	}
	best := slices.MinFunc(orders, func(a, b worker.Corners) int { return cmp.Compare(distance(a), distance(b)) })
	return best, distance(best)
}
