package segment_test

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/segment"
	"github.com/saddle-vision/saddle/task"
)

// tally counts pixels for the F-measure of class 2.
type tally struct{ right, told, present float64 }

func (c *tally) add(labels, truth []uint8) {
	for i, want := range truth {
		if want == 2 {
			c.present++
		}
		if want != 0 && labels[i] == 2 {
			c.told++
			c.right += float64(want - 1)
		}
	}
}

func (c *tally) f() float64 { return 2 * c.right / (c.told + c.present) }

// lamp lights a picture unevenly and warmly, at a quarter to a half of its brightness.
func lamp(picture *image.RGBA) *image.RGBA {
	out := relit(picture, [3]float64{1, 0.9, 0.8})
	for i, v := range out.Pix {
		out.Pix[i] = uint8(float64(v) * (0.25 + 0.3*float64(i%out.Stride)/float64(out.Stride)))
	}
	return out
}

func TestChangeOnRealClips(t *testing.T) {
	for clip, floors := range map[string][2]float64{"cdnet-highway": {0.94, 0.93}, "cdnet-traffic": {0.85, 0.85}, "wallflower-wavingtrees": {0.96, 0.96}} {
		pictures, truths := readClip(t, "change", clip)
		var segmenters [2]*segment.Segmenter // as filmed, and with a light that is switched on half way
		var tallies [2]tally
		for frame, picture := range pictures {
			for i := range segmenters {
				if frame == 0 {
					segmenters[i] = segmenter(t, picture, segment.Options{Settings: live, Change: true})
				}
				if i == 1 && frame < len(pictures)/2 {
					picture = lamp(picture)
				}
				if out := must(segmenters[i].Segment(picture)); truths[frame] != nil {
					tallies[i].add(out.Labels, truths[frame].Pix)
				}
			}
		}
		t.Logf("%s: F is %.3f, and %.3f with a light switched on", clip, tallies[0].f(), tallies[1].f())
		if !(tallies[0].f() >= floors[0] && tallies[1].f() >= floors[1]) {
			t.Errorf("%s should reach %v", clip, floors)
		}
	}
}

// yard films a still scene, in which a test can place things.
type yard struct {
	*segment.Segmenter
	photo  *image.RGBA
	frames uint64
}

var crate = image.Rect(140, 130, 190, 180)

func newYard(t *testing.T, opts segment.Options) *yard {
	y := &yard{photo: scene.New(scene.Courtyard(), scene.NewCamera(320, 240)).Color(nil, scene.Shot{})}
	opts.Change = true
	y.Segmenter = segmenter(t, y.photo, opts)
	y.SetInterval(100 * time.Millisecond)
	return y
}

func (y *yard) with(area image.Rectangle, c color.Color) *image.RGBA {
	picture := noisy(y.photo, 0, 0)
	draw.Draw(picture, area, image.NewUniform(c), image.Point{}, draw.Over)
	return picture
}

func (y *yard) withCrate() *image.RGBA { return y.with(crate, color.RGBA{20, 30, 220, 255}) }

// film returns the changed area of each of some frames, in crates.
func (y *yard) film(picture *image.RGBA, frames int) (areas []float64) {
	for range frames {
		y.frames++
		labels := must(y.Segment(noisy(picture, 3, y.frames))).Labels
		areas = append(areas, float64(bytes.Count(labels, []uint8{2}))/float64(crate.Dx()*crate.Dy()))
	}
	return areas
}

func wantAreas(t *testing.T, what string, areas []float64, want float64) {
	t.Helper()
	if slices.ContainsFunc(areas, func(area float64) bool { return math.Abs(area-want) > 0.1*want }) {
		t.Errorf("%s: the changed areas are %.2f; want %v", what, areas, want)
	}
}

func TestWhatStopsFadesAfterTheSetTime(t *testing.T) {
	y := newYard(t, segment.Options{Fade: 3 * time.Second})
	wantAreas(t, "still", y.film(y.photo, 3), 0)
	areas := y.film(y.withCrate(), 40)
	wantAreas(t, "before fading", areas[:29], 1)
	wantAreas(t, "after fading", areas[32:], 0)
}

func TestWhatLeavesLeavesNoGhost(t *testing.T) {
	y := newYard(t, segment.Options{})
	y.film(y.withCrate(), 20)
	wantAreas(t, "gone", y.film(y.photo, 10)[4:], 0)
}

func TestAPlainThingBeforeLeavesIsNoShadow(t *testing.T) {
	pictures, _ := readClip(t, "change", "wallflower-wavingtrees")
	pictures, thing := pictures[:60], image.Rect(60, 40, 100, 80)
	draw.Draw(pictures[59], thing, image.NewUniform(color.RGBA{127, 138, 142, 255}), image.Point{}, draw.Src) // the leaves' mean, darkened
	s := segmenter(t, pictures[0], segment.Options{Settings: live, Change: true})
	var labels []uint8
	for _, picture := range pictures {
		labels = must(s.Segment(picture)).Labels
	}
	wantAreas(t, "the thing", []float64{float64(bytes.Count(labels, []uint8{2})) / float64(thing.Dx()*thing.Dy())}, 1)
}

func TestLightShadowsAndShakingAreNoChange(t *testing.T) {
	y := newYard(t, segment.Options{})
	shaken := func(picture *image.RGBA, by image.Point) *image.RGBA {
		out := image.NewRGBA(picture.Rect)
		for i := range 320 * 240 {
			out.SetRGBA(i%320, i/320, picture.RGBAAt(min(i%320+by.X, 319), max(i/320+by.Y, 0)))
		}
		return out
	}
	for name, disturb := range map[string]func(*image.RGBA) *image.RGBA{
		"exposure":      func(p *image.RGBA) *image.RGBA { return relit(p, [3]float64{0.6, 0.6, 0.6}) },
		"white balance": func(p *image.RGBA) *image.RGBA { return relit(p, [3]float64{1.15, 1, 0.85}) },
		"a lamp":        lamp,
		"shaking":       func(p *image.RGBA) *image.RGBA { return shaken(p, image.Pt(6, -4)) },
		"a shadow": func(p *image.RGBA) *image.RGBA {
			out := noisy(p, 0, 0)
			draw.Draw(out, image.Rect(10, 190, 110, 235), image.NewUniform(color.RGBA{A: 100}), image.Point{}, draw.Over)
			return out
		},
	} {
		y.Reset()
		y.film(y.photo, 8)
		wantAreas(t, name, y.film(disturb(y.photo), 3), 0)
		wantAreas(t, "a crate after "+name, y.film(disturb(y.withCrate()), 3), 1)
	}
	y.Reset()
	y.film(image.NewRGBA(y.photo.Rect), 5)
	wantAreas(t, "out of the dark", y.film(y.photo, 3), 0)
}

func TestChangeIsTheSameOnAnyThreadsAndAtAnySize(t *testing.T) {
	for _, size := range []image.Point{{1, 1}, {3, 300}, {131, 67}, {515, 333}} {
		var results [2][]uint8
		for i := range results {
			s := must(segment.New(size.X, size.Y, segment.Options{Settings: task.Settings{Threads: 1 + 2*i}, Change: true}))
			var picture *image.RGBA
			for frame := range 6 {
				picture = noisy(paint(shapes(size.X, size.Y, 9*frame), palette), 4, uint64(frame))
				results[i] = append(results[i], must(s.Segment(picture)).Labels...)
			}
			if n := testing.AllocsPerRun(2, func() { must(s.Segment(picture)) }); n > 0 {
				t.Errorf("a frame of %v allocates %v times", size, n)
			}
			s.Close()
		}
		if !bytes.Equal(results[0], results[1]) {
			t.Errorf("at %v the threads change the result", size)
		}
	}
}
