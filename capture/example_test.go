package capture_test

import (
	"context"
	"fmt"
	"image"
	"io"
	"log"

	"github.com/saddle-vision/saddle/capture"
)

// slides is a source of two side-by-side pictures.
type slides struct{ shown int }

func (s *slides) Read() (capture.Picture, error) {
	if s.shown++; s.shown > 2 {
		return capture.Picture{}, io.EOF
	}
	return capture.Picture{Image: image.NewGray(image.Rect(0, 0, 1280, 480))}, nil
}

func (*slides) Close() error { return nil }

func Example() {
	// For a USB stereo camera, give Source: "/dev/video0" in place of Custom.
	open := func(context.Context) (capture.Reader, error) { return new(slides), nil }
	stream, err := capture.Start(capture.Options{
		Custom: []capture.Source{{Name: "slides", Open: open}},
		Split:  "side-by-side",
		Scale:  0.5,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer stream.Close()

	var frame capture.Frame
	for stream.Next(context.Background(), &frame) == nil {
		fmt.Println(frame.Sequence, frame.Left.Rect.Size(), frame.Right.Rect.Size())
	}
	// Output:
	// 1 (320,240) (320,240)
	// 2 (320,240) (320,240)
}
