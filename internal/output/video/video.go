// Package video writes pictures as a video file, through the OpenCV worker.
package video

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/gob"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/image/draw"

	"github.com/saddle-vision/saddle/internal/system/child"
	"github.com/saddle-vision/saddle/internal/system/worker"
)

// codecs has the choices for each ending, the one that most players know first.
var codecs = map[string][]string{
	".mp4": {"avc1", "mp4v"}, ".mov": {"avc1", "mp4v"}, ".mkv": {"avc1", "mp4v"}, ".webm": {"VP80"}, ".avi": {"MJPG"},
}

func endingOf(path string) string { return strings.ToLower(filepath.Ext(path)) }

// IsName reports whether a path ends like a video that can be written.
func IsName(path string) bool { return codecs[endingOf(path)] != nil }

// Writer writes one video, which gets its name when it is complete.
type Writer struct {
	path, temporary string
	process         *child.Process
	out             *gob.Encoder
	canvas          *image.RGBA
}

// Create begins a video of so many frames a second.
func Create(path string, fps float64) (_ *Writer, err error) {
	w := &Writer{path: path}
	program, err := worker.Find("")
	if err != nil {
		return nil, w.explain(err)
	}
	// FFmpeg picks the container by the ending, and would take the start of "a:b/c.mp4" for a protocol.
	if w.temporary, err = filepath.Abs(filepath.Join(filepath.Dir(path), ".saddle-"+rand.Text()+endingOf(path))); err != nil {
		return nil, w.explain(err)
	}
	if err := os.WriteFile(w.temporary, nil, 0o666); err != nil {
		return nil, w.explain(errors.Unwrap(err))
	}
	// An interrupted command still finishes its video, so the worker has no context to end it.
	if w.process, err = child.Start(context.Background(), []string{program, "encode"}, nil, worker.Output); err != nil {
		return nil, w.explain(errors.Join(err, os.Remove(w.temporary)))
	}
	// A worker that has died shows in the next write.
	w.out = gob.NewEncoder(w.process.Input)
	_ = w.out.Encode(worker.Film{Version: worker.FilmVersion, Path: w.temporary, Codecs: codecs[endingOf(path)], FPS: fps})
	return w, nil
}

// Write adds a frame. All get the size of the first, made even as the codecs need it.
func (w *Writer) Write(picture *image.RGBA) error {
	size := picture.Rect.Size().Add(image.Pt(1, 1)).Div(2).Mul(2)
	if w.canvas == nil {
		w.canvas = image.NewRGBA(image.Rectangle{Max: size})
	}
	if size == w.canvas.Rect.Size() {
		draw.Draw(w.canvas, w.canvas.Rect, picture, picture.Rect.Min, draw.Src)
	} else {
		draw.ApproxBiLinear.Scale(w.canvas, w.canvas.Rect, picture, picture.Rect, draw.Src, nil)
	}
	if err := w.out.Encode(worker.Still{Width: w.canvas.Rect.Dx(), Height: w.canvas.Rect.Dy(), RGBA: w.canvas.Pix}); err != nil {
		return w.explain(cmp.Or(w.answer(), err))
	}
	return nil
}

// Close completes the file. After a failure it leaves none, and an older one untouched.
func (w *Writer) Close() error {
	defer os.Remove(w.temporary)
	defer w.process.Stop()
	_ = w.out.Encode(worker.Still{}) // the answer says how it went
	if err := w.answer(); err != nil {
		return w.explain(err)
	}
	return w.explain(os.Rename(w.temporary, w.path))
}

func (w *Writer) answer() error {
	var failure string
	switch err := gob.NewDecoder(w.process.Output).Decode(&failure); {
	case err != nil:
		_ = w.process.Exit() // so that its last words are in
		return fmt.Errorf("%s ended early, and may be of an older release: %s", worker.Name, strings.Join(w.process.LastWords(), "; "))
	case failure != "":
		return errors.New(failure)
	}
	return nil
}

func (w *Writer) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", w.path, err)
}
