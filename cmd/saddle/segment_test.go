package main

import (
	"encoding/json"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/npy"
	"github.com/saddle-vision/saddle/internal/pipeline/classfile"
	"github.com/saddle-vision/saddle/internal/testkit/peertest"
	"github.com/saddle-vision/saddle/sink"
)

// enterSegmentFolder makes the files of a white box at (41, 30) on a dark blue floor, and goes there.
func enterSegmentFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	photo, numbers := image.NewRGBA(image.Rect(0, 0, 160, 120)), image.NewGray(image.Rect(0, 0, 160, 120))
	var err error
	save := func(name string, dst draw.Image, area image.Rectangle, c color.Color) {
		draw.Draw(dst, area, image.NewUniform(c), image.Point{}, draw.Src)
		if err = imagefile.Write(name, dst); err != nil {
			t.Fatal(err)
		}
	}
	floor, box := image.Rect(5, 100, 150, 103), image.Rect(50, 45, 80, 48)
	save("blank.png", photo, photo.Rect, color.RGBA{0, 0, 128, 255})
	save("photo.png", photo, image.Rect(41, 30, 91, 65), color.White)
	save("one.png", numbers, floor, color.Gray{1})
	save("numbers.png", numbers, box, color.Gray{2})
	save("painted.png", photo, floor, color.RGBA{255, 0, 0, 255})
	save("painted.png", photo, box, color.RGBA{0, 255, 0, 255})
	scores := make([]float32, 3*15*20)
	for i := range 15 * 20 {
		if image.Pt(i%20, i/20).In(image.Rect(5, 4, 11, 8)) {
			scores[2*300+i] = 4
		} else {
			scores[300+i] = 4
		}
	}
	if err = npy.Write("scores.npy", []int{1, 3, 15, 20}, scores); err == nil {
		err = os.WriteFile("metric.csv", []byte("0,2\r\n2,0\r\n"), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestSegmentFindsTheBoxFromEverySource(t *testing.T) {
	enterSegmentFolder(t)
	for _, source := range [][]string{
		{"--classes", "2", "--names", "floor, box"},
		{"--colors", "navy,#ffffff", "--names", "floor,box", "--metric", "metric.csv"},
		{"--scribbles", "numbers.png", "--names", "floor,box", "--repeat", "2"},
		{"--scores", "scores.npy", "--names", "none,floor,box"},
		{"--scribbles", "painted.png", "--names", "floor,box", "--save-model", "model.json"},
		{"--model", "model.json"},
	} {
		var printed segmentReport
		saddle(t, append([]string{"segment", "photo.png", "-o", "labels.png", "--overlay", "look.png", "--regions", "regions.json", "--json"}, source...)...).json(t, &printed)
		want := classfile.Region{Number: 2, Name: "box", Area: 50 * 35, Box: &classfile.Box{X: 41, Y: 30, Width: 50, Height: 35}}
		got := printed.Classes[len(printed.Classes)-1]
		if want.Color = got.Color; !reflect.DeepEqual(got, want) || len(printed.Warnings) > 0 {
			t.Errorf("%v: got %+v at %v, and %v", source, got, got.Box, printed.Warnings)
		}
		var saved classfile.Regions
		if data, err := os.ReadFile("regions.json"); err != nil || json.Unmarshal(data, &saved) != nil || !reflect.DeepEqual(saved.Classes, printed.Classes) {
			t.Errorf("%v: the file of regions holds %s (%v)", source, data, err)
		}
	}
	peertest.Python(t, ".", `
labels, look = cv2.imread("labels.png", -1), cv2.imread("look.png")
assert labels.dtype == np.uint8 and np.unique(labels).tolist() == [1, 2]
assert cv2.boundingRect((labels == 2).astype(np.uint8)) == (41, 30, 50, 35)
assert look.shape == (120, 160, 3) and (look != cv2.imread("photo.png")).any(axis=2).all()`)
}

func TestSegmentExplainsEmptyClasses(t *testing.T) {
	enterSegmentFolder(t)
	for picture, want := range map[string]string{"blank.png": "the picture is blank", "photo.png": "only 2 of the 5 classes"} {
		if got := saddle(t, "segment", picture, "--classes", "5", "-o", "out.npy").ok(t); !strings.Contains(got.log, want) {
			t.Errorf("%s: got %q, want %q", picture, got.log, want)
		}
	}
}

func TestSegmentRefusesMistakes(t *testing.T) {
	enterSegmentFolder(t)
	for _, c := range []struct {
		args   string
		status int
		text   string
	}{
		{"", 2, "--classes (2 to 64), --colors"},
		{"--classes 65", 2, "2 to 64"},
		{"--classes 2 --model m.json", 2, "together"},
		{"--change", 2, "give a video or a folder"},
		{"--classes 2 --scribbles numbers.png", 2, "together"},
		{"--scribbles numbers.png --scribbles one.png", 2, "as many pictures"},
		{"--colors 255,0,0", 2, "not a colour"},
		{"--colors red,blue --names a", 2, "1 names for 2"},
		{"--model m.json --smoothness 11", 2, "up to 10"},
		{"--classes 2 --smoothness 0", 2, "above 0"},
		{"--classes 2 --regions r.txt", 2, ".json"},
		{"--scribbles numbers.png --overlay numbers.png", 2, "overwritten"},
		{"--scribbles one.png", 1, "one.png: the scribbles mark only one class"},
		{"--classes 3 --metric metric.csv", 1, "metric.csv: the metric has 2 rows for 3 classes"},
		{"--scores photo.png", 1, "photo.png"},
		{"--model metric.csv", 1, "metric.csv, line 1"},
	} {
		saddle(t, append([]string{"segment", "photo.png", "-o", "out.png"}, strings.Fields(c.args)...)...).fails(t, c.status, c.text)
	}
	if _, err := os.Stat("out.png"); err == nil {
		t.Error("a failed command left a map")
	}
}

// paintOn saves a copy of a picture with strokes.
func paintOn(t *testing.T, from, to string, strokes map[color.RGBA]image.Rectangle) {
	picture, err := imagefile.ReadRGBA(from)
	if err != nil {
		t.Fatal(err)
	}
	for paint, area := range strokes {
		draw.Draw(picture, area, image.NewUniform(paint), image.Point{}, draw.Src)
	}
	if err := imagefile.Write(to, picture); err != nil {
		t.Fatal(err)
	}
}

func TestSegmentLearnsFromSeveralPicturesAndAddsToAModel(t *testing.T) {
	enterSegmentFolder(t)
	ball := sink.Box{X: 120, Y: 20, Width: 24, Height: 24}
	paintOn(t, "photo.png", "ball.png", map[color.RGBA]image.Rectangle{{200, 120, 0, 255}: image.Rect(120, 20, 144, 44)})
	paintOn(t, "ball.png", "cyan.png", map[color.RGBA]image.Rectangle{{0, 255, 255, 255}: image.Rect(124, 28, 140, 36)})
	finds := func(line, name string) {
		t.Helper()
		var printed segmentReport
		saddle(t, strings.Fields("segment --json -o shown.png "+line)...).json(t, &printed)
		if o := printed.Objects; len(o) != 3 || o[2].Name != name || o[2].Class != 3 || o[2].Box != ball {
			t.Errorf("%s found %+v", line, o)
		}
	}
	finds("photo.png ball.png --scribbles painted.png --scribbles cyan.png --save-model both.json", "#00ffff")
	saddle(t, "segment", "ball.png", "--model", "both.json", "-o", "given.png").ok(t)
	wantSameFile(t, "shown.png", "given.png")

	saddle(t, strings.Fields("segment photo.png --scribbles painted.png --names floor,box --save-model model.json")...).ok(t)
	finds("ball.png --model model.json --other strange", "strange")
	saddle(t, strings.Fields("segment ball.png --model model.json --scribbles cyan.png -o x.png")...).fails(t, 1, "give --names")
	finds("ball.png --model model.json --scribbles cyan.png --names ball --save-model model.json", "ball")
	finds("ball.png --model model.json --scribbles cyan.png --names Ball", "ball")

	paintOn(t, "photo.png", "fire.png", map[color.RGBA]image.Rectangle{{250, 90, 0, 255}: image.Rect(0, 70, 160, 120)})
	if got := saddle(t, "segment", "fire.png", "--model", "both.json", "-o", "x.png").ok(t); !strings.Contains(got.log, "fits no class") {
		t.Errorf("a poor fit gave %q", got.log)
	}
}

func TestSegmentFindsWhatChangedInAFolder(t *testing.T) {
	enterSegmentFolder(t)
	_ = os.Mkdir("clip", 0o700)
	for i := range 16 {
		paintOn(t, "photo.png", fmt.Sprintf("clip/%d.png", i), map[color.RGBA]image.Rectangle{{200, 120, 0, 255}: image.Rect(120, 20, 120+24*min(i/2, 1), 44)})
	}
	saddle(t, strings.Fields("segment clip --change --fps 2 --fade 4s -o out/ --regions out/")...).ok(t)
	for frame, want := range map[int]int{1: 0, 2: 24 * 24, 9: 24 * 24, 15: 0} {
		var saved classfile.Regions
		data, _ := os.ReadFile(fmt.Sprintf("out/%d-regions.json", frame))
		if json.Unmarshal(data, &saved) != nil || saved.Classes[1].Area != want || len(saved.Objects) != 1+min(want, 1) {
			t.Errorf("frame %d has %s", frame, data)
		}
	}
}
