package main

import (
	"image"
	"image/draw"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/format/imagefile"
)

func TestRunLooksAtItsSourceOnce(t *testing.T) {
	left, right := scene.New(scene.Courtyard(), scene.NewCamera(160, 120)).Pair(0)
	both, path := image.NewGray(image.Rect(0, 0, 320, 120)), filepath.Join(t.TempDir(), "eyes.png")
	draw.Draw(both, left.Rect, left, image.Point{}, draw.Src)
	draw.Draw(both, right.Rect.Add(image.Pt(160, 0)), right, image.Point{}, draw.Src)
	c, log := runCommand{Source: path}, &strings.Builder{}
	for _, picture := range []*image.Gray{both, left} {
		if err := imagefile.Write(path, picture); err != nil {
			t.Fatal(err)
		}
		if s, err := c.settings(t.Context(), &console{log, log}); err != nil || s.Capture.Split != "side-by-side" || !s.HTTP.Control {
			t.Errorf("got %+v, %v", s.Capture, err)
		}
	}
	if strings.Count(log.String(), "both eyes") != 1 {
		t.Error(log)
	}
	saddle(t, "run", path).fails(t, exitBadConfig, "--right")
}

func TestACalibratedCameraIsAskedForThatSize(t *testing.T) {
	for _, c := range []struct {
		given capture.Options
		eye   image.Point
		width int
	}{
		{capture.Options{}, image.Pt(1280, 720), 2560},
		{capture.Options{Right: "1"}, image.Pt(1280, 720), 1280},
		{capture.Options{Width: 640, Height: 240}, image.Pt(1280, 720), 640},
		{capture.Options{}, image.Pt(752, 480), 0},
		{capture.Options{}, image.Point{}, 0},
	} {
		modes := []capture.Mode{{Width: 1280, Height: 480}, {Width: 1280, Height: 720}, {Width: 2560, Height: 720}}
		if got := withCalibratedMode(c.given, modes, c.eye); got.Width != c.width {
			t.Errorf("%+v gives a width of %d", c, got.Width)
		}
	}
}
