package segment_test

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"

	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/task"
)

// frame shows a red box on a grey floor.
func frame(x, y int) *image.RGBA {
	picture := image.NewRGBA(image.Rect(0, 0, 320, 240))
	draw.Draw(picture, picture.Rect, image.NewUniform(color.Gray{120}), image.Point{}, draw.Src)
	draw.Draw(picture, image.Rect(x, y, x+50, y+30), image.NewUniform(color.RGBA{200, 40, 40, 255}), image.Point{}, draw.Src)
	return picture
}

// Learn two classes from a mark on each, then follow them through a video.
func Example() {
	marks := image.NewGray(image.Rect(0, 0, 320, 240))
	marks.SetGray(10, 10, color.Gray{1})
	marks.SetGray(120, 115, color.Gray{2})
	learner, err := segment.New(320, 240, segment.Options{Scribbles: marks, Names: []string{"floor", "box"}})
	if err != nil {
		panic(err)
	}
	defer learner.Close()
	if _, err := learner.Segment(frame(100, 100)); err != nil {
		panic(err)
	}
	model, err := learner.Model() // json.Marshal saves it
	if err != nil {
		panic(err)
	}

	segmenter, err := segment.New(320, 240, segment.Options{Settings: task.Settings{WarmStart: true}, Model: model})
	if err != nil {
		panic(err)
	}
	defer segmenter.Close()
	for _, x := range []int{101, 143} {
		out, err := segmenter.Segment(frame(x, 57))
		if err != nil {
			panic(err)
		}
		box := out.AppendRegions(nil)[1]
		fmt.Println(box.Name, box.Area, box.Bounds)
	}
	// Output:
	// box 1500 (101,57)-(151,87)
	// box 1500 (143,57)-(193,87)
}
