package chessboard

import (
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"image"
	"strings"

	"github.com/saddle-vision/saddle/internal/system/child"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// openCV is a conversation with the worker about one board.
type openCV struct {
	ctx       context.Context
	process   *child.Process
	questions *gob.Encoder
	answers   *gob.Decoder
	board     worker.Question // what all questions share; the first picture sets the size
}

func startOpenCV(ctx context.Context, o Options) (*openCV, error) {
	path, err := worker.Find(o.Capture.Worker)
	if err != nil {
		return nil, err
	}
	process, err := child.Start(ctx, []string{path, "calibrate"}, nil, worker.Output)
	if err != nil {
		return nil, err
	}
	return &openCV{ctx, process, gob.NewEncoder(process.Input), gob.NewDecoder(process.Output),
		worker.Question{Version: worker.Version, Columns: o.Columns, Rows: o.Rows, Lens: o.Lens}}, nil
}

func (cv *openCV) ask(q worker.Question) (a worker.Answer, err error) {
	if err = cv.questions.Encode(q); err == nil {
		err = cv.answers.Decode(&a)
	}
	switch {
	case cv.ctx.Err() != nil:
		return a, errInterrupted
	case err != nil:
		return a, fmt.Errorf("%s %w: %s", worker.Name, cmp.Or(cv.process.Exit(), err), strings.Join(cv.process.LastWords(), "; "))
	case a.Failure != "":
		return a, errors.New(a.Failure)
	}
	return a, nil
}

var errInterrupted = errors.New("interrupted")

// find returns no corners for a picture without the whole board. The picture has no padding.
func (cv *openCV) find(picture *image.Gray) (worker.Corners, error) {
	size, b := picture.Rect.Size(), &cv.board
	if b.Width, b.Height = cmp.Or(b.Width, size.X), cmp.Or(b.Height, size.Y); size != image.Pt(b.Width, b.Height) {
		return nil, fmt.Errorf("the picture is %dx%d, but those before it are %dx%d; calibrate at one size", size.X, size.Y, b.Width, b.Height)
	}
	if min(size.X, size.Y) < 32 { // on which OpenCV aborts
		return nil, nil
	}
	q := cv.board
	q.Grey = picture.Pix
	a, err := cv.ask(q)
	return a.Corners, err
}

func (cv *openCV) fit(views []view) (worker.Answer, error) {
	q := cv.board
	for _, v := range views {
		q.Views = append(q.Views, v.corners)
	}
	return cv.ask(q)
}
