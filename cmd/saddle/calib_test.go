package main

import (
	"image"
	"image/draw"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/testkit/shareddata"
	"github.com/saddle-vision/saddle/internal/testkit/workertest"
)

func TestCalibShowsEveryPublicFolder(t *testing.T) {
	type expected struct {
		baseline        float64
		width           int
		refusal, remedy string
	}
	folders := map[string]expected{
		"euroc": {baseline: 0.1101, width: 752}, "euroc-style-fisheye": {baseline: 0.1203, width: 752},
		"kalibr-equidistant-msckf": {baseline: 0.2001, width: 960}, "kalibr-equidistant-tumvi": {baseline: 0.1011, width: 512},
		"kalibr-euroc": {baseline: 0.1101, width: 752}, "kalibr-radtan-msckf": {baseline: 0.1101, width: 752},
		"kitti-object": {baseline: 0.5327}, "kitti-odometry-unlabelled": {baseline: 0.5372}, "kitti-odometry-wrapped": {baseline: 0.5372},
		"kitti-raw": {baseline: 0.5372, width: 1242}, "../sequence/kitti-odometry": {baseline: 0.5372},
		"middlebury": {baseline: 0.1930, width: 741}, "ros-b": {baseline: 0.0631, width: 640}, "zed-a": {baseline: 0.12, width: 1280},
		"opencv-chessboards": {refusal: "R and T are missing"},
		"opencv-xml":         {baseline: 0.6027, refusal: "--calib-unit", remedy: "--calib-unit=mm"},
		"opencv-yaml-a":      {baseline: 0.0797, width: 1280, refusal: "--calib-unit", remedy: "--calib-unit=cm --size=1280x720"},
	}
	for folder, want := range folders {
		args := []string{"calib", "show", "--json", shareddata.Path(t, "data", "calib", folder)}
		if want.refusal != "" {
			if saddle(t, args...).fails(t, 1, want.refusal); want.remedy == "" {
				continue
			}
		}
		var got struct {
			Baseline float64 `json:"baseline_m"`
			Focal    float64 `json:"focal_px"`
			Nearest  float64 `json:"nearest_m"`
			Doffs    float64 `json:"doffs_px"`
			Width    int
			Swapped  bool
		}
		saddle(t, append(args, strings.Fields(want.remedy)...)...).json(t, &got)
		if math.Abs(got.Baseline-want.baseline) > 1e-4 || got.Width != want.width || got.Swapped != (folder == "ros-b") ||
			math.Abs(got.Focal*got.Baseline/got.Nearest-got.Doffs-63) > 1e-6 {
			t.Errorf("%s: got %+v, want %+v", folder, got, want)
		}
	}
}

func TestCalibMakeThenCheck(t *testing.T) {
	t.Setenv("SADDLE_OPENCV", workertest.Path(t))
	boards, folder := shareddata.Path(t, "data", "calib", "opencv-chessboards"), t.TempDir()
	left, right := filepath.Join(boards, "left02.jpg"), filepath.Join(boards, "right02.jpg")
	rig, picture := filepath.Join(folder, "rig"), filepath.Join(folder, "rows.png")
	for _, inputs := range [][]string{{boards}, {filepath.Join(boards, "left*.jpg"), filepath.Join(boards, "right*.jpg")}} {
		var made fitReport
		saddle(t, append([]string{"calib", "make", "--board=9x6", "--square=25mm", "--json", "-o", rig}, inputs...)...).json(t, &made)
		// OpenCV's own sample finds the cameras 3.3 squares apart.
		if made.Views != 13 || made.Reprojection > 0.25 || made.RowError > 0.15 || math.Abs(made.Baseline/0.025-3.33) > 0.03 {
			t.Errorf("%q gives %+v", inputs, made)
		}
	}

	var raw, rectified, joined rowReport
	saddle(t, "calib", "check", left, right, "--json").json(t, &raw)
	saddle(t, "calib", "check", left, right, "--json", "--calib", rig, "-o", picture).json(t, &rectified)
	if raw.Verdict != "poor" || raw.Median < 8 || rectified.Verdict != "good" {
		t.Errorf("the raw pair gives %+v, the rectified one %+v", raw, rectified)
	}
	if drawn, err := imagefile.Read(picture); err != nil || drawn.Bounds().Size() != image.Pt(1280, 480) {
		t.Errorf("the drawing is wrong: %v", err)
	}

	both := image.NewGray(image.Rect(0, 0, 1280, 480))
	first, second, _ := imagefile.ReadPair(left, right)
	draw.Draw(both, first.Rect, first, image.Point{}, draw.Src)
	draw.Draw(both, second.Rect.Add(image.Pt(640, 0)), second, image.Point{}, draw.Src)
	if err := imagefile.Write(picture, both); err != nil {
		t.Fatal(err)
	}
	if saddle(t, "calib", "check", picture, "--json", "--calib", rig).json(t, &joined); joined.Median != rectified.Median {
		t.Errorf("side by side the pair gives %+v", joined)
	}
	saddle(t, "calib", "check", left, "--calib", rig).fails(t, 1, "640x480, not 320x480")
	saddle(t, "calib", "make", "--board=10x7", "--square=25mm", "-o", rig, left, right).fails(t, 1, "10 by 7 squares are 9x6")
}

func TestCalibMistakes(t *testing.T) {
	folder := t.TempDir()
	blank := filepath.Join(folder, "blank.png")
	if err := imagefile.Write(blank, image.NewGray(image.Rect(0, 0, 64, 48))); err != nil {
		t.Fatal(err)
	}
	saddle(t, "calib", "check", blank, blank).fails(t, 1, "only 0 points")
	saddle(t, "calib", "check", blank, blank, "-o", blank).fails(t, 2, "would be overwritten")
	saddle(t, "calib", "show", blank).fails(t, 1, "blank.png")
	saddle(t, "calib", "show", folder).fails(t, 1, "no calibration file is in this folder")
	saddle(t, "calib", "show", blank, "--calib-unit=furlong").fails(t, 2, "choose m, cm, mm or in")
	saddle(t, "calib", "make", folder, "--board=9x6", "--square=25", "-o", folder).fails(t, 2, "such as 25mm")
	saddle(t, "calib", "make", folder, "--board=9x6", "--square=25mm", "-o", folder).fails(t, 1, "no pictures pair up")
	saddle(t, "calib", "make", blank, "--board=9x6", "--square=25mm", "-o", folder).fails(t, 1, "--split side-by-side")
	if entries, _ := os.ReadDir(folder); len(entries) != 1 {
		t.Errorf("left behind %v", entries)
	}
}
