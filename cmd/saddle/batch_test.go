package main

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/draw"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/format/imagefile"
	"github.com/saddle-vision/saddle/internal/format/mapfile"
	"github.com/saddle-vision/saddle/internal/testkit/workertest"
)

// clipCentre is the middle pixel of a clip's frame.
const clipCentre = 32*96 + 48

// writeClip goes to a new folder with frames 1, 2 and 10 in left/, right/ and both/. They move 3 px
// to the left each time, and their disparities are 5, 6 and 7.
func writeClip(t *testing.T) {
	t.Chdir(t.TempDir())
	pattern, view := image.NewGray(image.Rect(0, 0, 128, 64)), image.Rect(0, 0, 96, 64)
	_, _ = rand.NewChaCha8([32]byte{}).Read(pattern.Pix)
	for i, number := range []int{1, 2, 10} {
		both := image.NewGray(image.Rect(0, 0, 192, 64))
		draw.Draw(both, view, pattern, image.Pt(3*i, 0), draw.Src)
		draw.Draw(both, view.Add(image.Pt(96, 0)), pattern, image.Pt(3*i+5+i, 0), draw.Src)
		for folder, picture := range map[string]image.Image{"both": both, "left": both.SubImage(view), "right": both.SubImage(view.Add(image.Pt(96, 0)))} {
			_ = os.Mkdir(folder, 0o700)
			if err := imagefile.Write(fmt.Sprintf("%s/%d.png", folder, number), picture); err != nil {
				t.Fatal(err)
			}
		}
	}
}

func wantFiles(t *testing.T, folder string, want ...string) {
	t.Helper()
	var got []string
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		got = append(got, entry.Name())
	}
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Errorf("%s holds %q, want %q", folder, got, want)
	}
}

func wantSameFile(t *testing.T, path, like string) {
	t.Helper()
	got, _ := os.ReadFile(path)
	if want, err := os.ReadFile(like); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%s differs from %s", path, like)
	}
}

func TestBatchOfStereoEqualsSinglePairs(t *testing.T) {
	writeClip(t)
	saddle(t, "stereo", "left/10.png", "right/10.png", "--disparities=16", "-o", "one.pfm").ok(t)
	if d := valuesOf(t, "one.pfm", mapfile.Disparity)[clipCentre]; math.Abs(float64(d)-7) > 0.3 {
		t.Errorf("the disparity is %g, want 7", d)
	}
	saddle(t, "stereo", "both/10.png", "--split=side-by-side", "--disparities=16", "-o", "split.pfm").ok(t)
	wantSameFile(t, "split.pfm", "one.pfm")
	for _, inputs := range []string{"left right", "right left --swap", "both --split=side-by-side", "left/*.png right/*.png", "."} {
		out := filepath.Join(t.TempDir(), "new", "out")
		var result batchReport
		run := saddle(t, append(strings.Fields("stereo "+inputs), "--disparities=16", "--focal=100", "--baseline=0.1",
			"-o", out+"/", "--depth", out, "--cloud", out+"/{}.ply", "--json")...)
		if run.json(t, &result); result.Maps != 3 || result.ValidPercent < 80 || !strings.Contains(run.log, "frame 3 of 3 (100%)") {
			t.Errorf("%s gave %+v and %q", inputs, result, run.log)
		}
		wantFiles(t, out, "1.pfm", "2.pfm", "10.pfm", "1-depth.pfm", "2-depth.pfm", "10-depth.pfm", "1.ply", "2.ply", "10.ply")
		wantSameFile(t, out+"/10.pfm", "one.pfm")
	}
}

func TestBothEyesAreRecognised(t *testing.T) {
	renderStereoScene(t)
	left, right, err := imagefile.ReadPair("left.png", "right.png")
	if err != nil || os.Mkdir("in", 0o700) != nil {
		t.Fatal(err)
	}
	both := &image.Gray{Pix: slices.Concat(left.Pix, right.Pix), Stride: left.Stride, Rect: image.Rect(0, 0, left.Stride, 2*left.Rect.Dy())}
	if err := errors.Join(imagefile.Write("in/a.png", both), imagefile.Write("in/b.png", both)); err != nil {
		t.Fatal(err)
	}
	stereoOf(t, "-o", "want.pfm").ok(t)
	for input, output := range map[string]string{"in/a.png": "a.pfm", "in": "./"} {
		if run := saddle(t, "stereo", input, "-o", output).ok(t); !strings.Contains(run.log, "split top-bottom") {
			t.Errorf("it said %q", run.log)
		}
		wantSameFile(t, "a.pfm", "want.pfm")
	}
	var rows rowReport
	if saddle(t, "calib", "check", "in/a.png", "--split=top-bottom", "--json").json(t, &rows); rows.Verdict != "good" {
		t.Errorf("got %+v", rows)
	}
}

func TestBatchOfFlowIsNamedAfterTheEarlierFrame(t *testing.T) {
	writeClip(t)
	saddle(t, "flow", "left/2.png", "left/10.png", "--range=8", "-o", "one.flo").ok(t)
	saddle(t, "flow", "left", "--range=8", "-o", "out/").ok(t)
	wantFiles(t, "out", "1.flo", "2.flo")
	wantSameFile(t, "out/2.flo", "one.flo")
	saddle(t, "flow", "left", "right", "--range=8", "-o", "two/").ok(t)
	wantFiles(t, "two", "left-1.flo", "left-2.flo", "right-1.flo", "right-2.flo")
	if run := saddle(t, "flow", "left/1.png", "both/2.png", "left/10.png", "-o", "none/"); run.status != 1 || !strings.Contains(run.log, "both/2.png has another size") {
		t.Errorf("got %+v", run)
	}
}

func TestBatchGoesOnPastABadPictureAndANewSize(t *testing.T) {
	writeClip(t)
	if os.WriteFile("left/3.png", []byte("\x89PNG"), 0o600) != nil || os.Rename("both/1.png", "left/4.png") != nil {
		t.Fatal("cannot spoil the clip")
	}
	run := saddle(t, "segment", "left", "--classes=2", "-o", "out/", "--regions", "out/", "--save-model", "out/model.json")
	if run.status != 1 || !strings.Contains(run.log, "1 of the 5 frames failed, the first being left/3.png") {
		t.Errorf("got %+v", run)
	}
	wantFiles(t, "out", "1.png", "2.png", "4.png", "10.png", "model.json", "1-regions.json", "2-regions.json", "4-regions.json", "10-regions.json")
	saddle(t, "segment", "left/10.png", "--classes=2", "-o", "one.png").ok(t)
	wantSameFile(t, "out/10.png", "one.png")
}

func TestBatchRefusals(t *testing.T) {
	writeClip(t)
	for line, want := range map[string]string{
		"segment left --classes=2 -o left/":                        "left/1.png is an input",
		"segment left --classes=2 -o labels.png":                   "name a folder",
		"segment left --classes=2 -o a/{}.png --overlay a/{}.png":  "two outputs",
		"segment left --scores=s.npy -o out/":                      "one picture",
		"flow left -o out/{}.txt":                                  "must end with .flo",
		"flow left":                                                "nothing to write",
		"flow left/1.png -o f.flo":                                 "one frame",
		"flow left -o out/ --repeat=2":                             "single map",
		"flow left -o out/ --fps=-1":                               "--fps",
		"stereo left/1.png right/1.png --split=top-bottom -o d/":   "leave out --split",
		"stereo left/1.png -o d.pfm":                               "--split side-by-side",
		"stereo both/1.png --split=diagonal -o d.pfm":              "top-bottom",
		"stereo left right --focal=1 --baseline=1 --depth all.mp4": "name a folder",
	} {
		saddle(t, strings.Fields(line)...).fails(t, 2, want)
	}
	wantFiles(t, ".", "both", "left", "right")
}

func TestBatchWritesAndReadsVideos(t *testing.T) {
	t.Setenv("SADDLE_OPENCV", workertest.Path(t))
	writeClip(t)
	saddle(t, "segment", "left", "--classes=2", "--overlay", "videos/a.mp4", "-o", "videos/b.avi", "--fps=10").ok(t)
	wantFiles(t, "videos", "a.mp4", "b.avi")
	saddle(t, "flow", "videos/a.mp4", "videos/b.avi", "--range=8", "--dense", "-o", "out/").ok(t)
	wantFiles(t, "out", "a-000001.flo", "a-000002.flo", "b-000001.flo", "b-000002.flo")
	if m, err := mapfile.Read("out/b-000002.flo", mapfile.Flow); err != nil || math.Abs(float64(m.U[clipCentre])+3) > 0.5 {
		t.Errorf("the video does not move by 3 px: %v", err)
	}
}

func TestProgressInWords(t *testing.T) {
	for total, want := range map[int]string{0: "frame 50, 25.0 a second", 200: "frame 50 of 200 (25%), 25.0 a second, 6s left"} {
		if got := describeProgress(50, total, 2*time.Second); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
