package main

import (
	"image"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
)

// flowFrames writes first.png, second.png with a motion of 9, -4, blank.png and small.png.
func flowFrames(t *testing.T) {
	t.Chdir(t.TempDir())
	pattern, view := image.NewGray(image.Rect(0, 0, 160, 120)), image.Rect(20, 20, 140, 100)
	_, _ = rand.NewChaCha8([32]byte{}).Read(pattern.Pix)
	for name, picture := range map[string]image.Image{
		"first.png": pattern.SubImage(view), "second.png": pattern.SubImage(view.Sub(image.Pt(9, -4))),
		"blank.png": image.NewGray(view), "small.png": image.NewGray(view.Inset(10)),
	} {
		if err := imagefile.Write(name, picture); err != nil {
			t.Fatal(err)
		}
	}
}

func TestFlowWritesEveryOutput(t *testing.T) {
	flowFrames(t)
	read := func(path string, kind mapfile.Kind) mapfile.Map {
		m, err := mapfile.Read(path, kind)
		if err != nil {
			t.Fatal(err)
		}
		return m
	}
	const centre, leaving = 40*120 + 60, 40*120 + 118
	for _, name := range []string{"flow.flo", "flow.png", "flow.npy"} {
		var result flowReport
		saddle(t, "flow", "first.png", "second.png", "-o", name, "--confidence", "confidence.png", "--occlusion", "occlusion.npy",
			"--preview", "wheel.jpg", "--json").json(t, &result)
		if m := read(name, mapfile.Flow); !(math.Hypot(float64(m.U[centre]-9), float64(m.V[centre]+4)) < 0.2) || mapfile.Known(m.U[leaving]) {
			t.Errorf("%s has %g, %g at the centre and %g at the edge", name, m.U[centre], m.V[centre], m.U[leaving])
		}
		if result.ValidPercent < 80 || result.OccludedPercent < 10 || len(result.Warnings) > 0 || result.APrioriBound != nil {
			t.Errorf("got %+v", result)
		}
	}
	confidence, occlusion := read("confidence.png", mapfile.Confidence).Labels, read("occlusion.npy", mapfile.Labels).Labels
	if confidence[centre] < 128 || confidence[leaving] != 0 || occlusion[centre] != 0 || occlusion[leaving] != 255 {
		t.Errorf("confidence %d and %d, occlusion %d and %d", confidence[centre], confidence[leaving], occlusion[centre], occlusion[leaving])
	}
	if wheel, err := imagefile.Read("wheel.jpg"); err != nil || wheel.Bounds().Dx() != 120 {
		t.Errorf("the preview is wrong: %v", err)
	}
	for _, solver := range []string{"nesterov", "nesterov-dual"} {
		var result flowReport
		saddle(t, "flow", "first.png", "second.png", "--dense", "--solver", solver, "--range", "16", "-o", "dense.flo", "--json").json(t, &result)
		if u := read("dense.flo", mapfile.Flow).U[leaving]; !(u > 8 && u < 10) || result.APrioriBound == nil {
			t.Errorf("%s fills in %g and reports %+v", solver, u, result)
		}
	}
}

func TestFlowNamesWhatIsWrong(t *testing.T) {
	flowFrames(t)
	saddle(t, "flow", "first.png", "small.png", "-o", "out.flo").fails(t, 1, "100x60")
	saddle(t, "flow", "first.png", "absent.png", "-o", "out.flo").fails(t, 1, "absent.png")
	saddle(t, "flow", "first.png", "second.png", "-o", "out.flo", "--range", "300").fails(t, 2, "1 to 256")
	saddle(t, "flow", "first.png", "second.png", "-o", "out.pfm").fails(t, 2, ".flo")
	saddle(t, "flow", "first.png", "second.png", "-o", "first.png").fails(t, 2, "overwritten")
	if written, _ := filepath.Glob("out.*"); written != nil {
		t.Errorf("failed commands wrote %v", written)
	}
	if blank := saddle(t, "flow", "blank.png", "blank.png", "-o", "out.flo").ok(t); !strings.Contains(blank.log, "too little texture") {
		t.Errorf("blank frames give %+v", blank)
	}
}

func TestFlowDemoFollowsItsScene(t *testing.T) {
	var result struct{ Scores map[string]float64 }
	saddle(t, "demo", "--task", "flow", "--size", "240x180", "--frames", "2", "-o", filepath.Join(t.TempDir(), "demo.png"), "--json").json(t, &result)
	if s := result.Scores; !(s["epe"] > 0 && s["epe"] < 0.2 && s["valid"] > 70 && s["wrong"] < 0.5) {
		t.Errorf("got %v", s)
	}
}
