package obstacle

import (
	"image"
	"math"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/simd"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/stereo"
	"github.com/saddle-vision/saddle/task"
)

var (
	vga    = scene.NewCamera(640, 480) // a focal length of 512 and a baseline of 0.12 m
	search = stereo.Options{Disparities: 64, Settings: task.Settings{SIMD: simd.Best(), Threads: 1}}
)

// panel is a rectangle in level coordinates: x right, y down, z forward from the left lens.
type panel struct {
	corner, across, down r3.Vec
	pattern              scene.Pattern
}

func upright(left, right, top, bottom, z float64) panel {
	return panel{corner: r3.Vec{X: left, Y: top, Z: z}, across: r3.Vec{X: right - left}, down: r3.Vec{Y: bottom - top}}
}

func wall(z float64) panel { return upright(-4*z, 4*z, -4*z, 4*z, z) }

func floor(below float64) panel {
	return panel{corner: r3.Vec{X: -100, Y: below, Z: -100}, across: r3.Vec{X: 200}, down: r3.Vec{Z: 200}}
}

// ramp rises from a floor, from z on.
func ramp(below, z, degrees float64) panel {
	sin, cos := math.Sincos(degrees * degree)
	return panel{corner: r3.Vec{X: -20, Y: below, Z: z}, across: r3.Vec{X: 40}, down: r3.Vec{Y: -6 * sin, Z: 6 * cos}}
}

// box is the front and the top of one that is 30 cm wide and deep.
func box(below, z, height float64) []panel {
	return []panel{upright(-0.15, 0.15, below-height, below, z), {corner: r3.Vec{X: -0.15, Y: below - height, Z: z}, across: r3.Vec{X: 0.3}, down: r3.Vec{Z: 0.3}}}
}

// lean is in degrees. The camera first turns to the right, then looks down, then rolls to the right.
type lean struct{ yaw, down, roll float64 }

func (l lean) toCamera(v r3.Vec) scene.Vec {
	v = r3.Rotate(r3.Rotate(r3.Rotate(v, -l.yaw*degree, r3.Vec{Y: 1}), l.down*degree, r3.Vec{X: 1}), -l.roll*degree, r3.Vec{Z: 1})
	return scene.Vec(v)
}

// shoot renders panels with sensor noise, and matches the pair.
func shoot(t testing.TB, l lean, panels ...panel) *sink.Map {
	var world scene.Scene
	for _, p := range panels {
		world.Objects = append(world.Objects, scene.Object{
			Shape: scene.Plane(l.toCamera(p.corner), l.toCamera(p.across), l.toCamera(p.down)), Texture: scene.Texture{Pattern: p.pattern},
		})
	}
	renderer := scene.New(world, vga)
	return matched(t, renderer.Gray(nil, scene.Shot{Noise: 1.5}), renderer.Gray(nil, scene.Shot{Right: true, Noise: 1.5}), vga.Focal, vga.Baseline)
}

func matched(t testing.TB, left, right *image.Gray, focal, baseline float64) *sink.Map {
	t.Helper()
	width, height := left.Rect.Dx(), left.Rect.Dy()
	matcher, err := stereo.New(width, height, search)
	if err != nil {
		t.Fatal(err)
	}
	defer matcher.Close()
	out, err := matcher.Match(left, right)
	if err != nil {
		t.Fatal(err)
	}
	return &sink.Map{
		Width: width, Height: height, Disparity: out.Disparity, Confidence: out.Confidence, Depth: out.Depth(nil, focal, baseline, 0),
		Views:  [2]sink.View{{Width: width, Height: height, Channels: 1, Pix: left.Pix}, {Width: width, Height: height, Channels: 1, Pix: right.Pix}},
		Camera: &sink.Camera{Focal: focal, Baseline: baseline, Cx: float64(width-1) / 2, Cy: float64(height-1) / 2, MinDepth: focal * baseline / 63},
	}
}

func monitor(alter func(*config.Obstacles)) *Monitor {
	settings := config.Default().Obstacles
	if alter != nil {
		alter(&settings)
	}
	return NewMonitor(settings, search)
}

// bin returns the range of the 5° around a bearing.
func bin(m *sink.Map, bearing int) float64 {
	return float64(m.Scan.Span(bearing-2-m.Scan.First, bearing+2-m.Scan.First))
}
