package runtime

import (
	"cmp"
	"context"
	"image"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/config"
	"github.com/saddle-vision/saddle/internal/eval/scene"
	"github.com/saddle-vision/saddle/internal/pipeline"
	"github.com/saddle-vision/saddle/segment"
)

const (
	demoNoise = 1.5 // grey levels
	// Rendering a frame costs more than solving it, so the demo keeps this much of the scene and plays
	// it back and forth.
	demoBytes = 24 << 20
)

// withDemo replaces the source by a camera that looks at the built-in scene.
func withDemo(o capture.Options, stereo bool) capture.Options {
	o.Width, o.Height, o.Freeze = cmp.Or(o.Width, 640), cmp.Or(o.Height, 480), -1
	camera, interval, color := scene.NewCamera(o.Width, o.Height), period(cmp.Or(o.FPS, 30)), o.Color || stereo
	frameBytes := 2 * o.Width * o.Height
	if color {
		frameBytes *= 2
	}
	o.Custom = []capture.Source{{Name: o.Source, Live: true, Open: func(ctx context.Context) (capture.Reader, error) {
		ctx, stop := context.WithCancel(ctx)
		c := &demoCamera{ctx: ctx, stop: stop, ticker: time.NewTicker(interval), rendered: make(chan capture.Picture, scene.Period), direction: 1}
		go func() {
			defer close(c.rendered)
			renderer := scene.New(scene.Courtyard(), camera)
			for frame := 0; frame < min(max(demoBytes/frameBytes, 2), scene.Period) && ctx.Err() == nil; frame++ {
				c.rendered <- shoot(renderer, frame, stereo, color)
			}
		}()
		return c, nil
	}}}
	return o
}

// demoCamera plays the frames that are rendered so far, so it has its full rate from the start.
type demoCamera struct {
	ctx      context.Context
	stop     context.CancelFunc
	ticker   *time.Ticker
	rendered chan capture.Picture

	pictures      []capture.Picture
	at, direction int
}

func (c *demoCamera) Read() (capture.Picture, error) {
	for len(c.pictures) == 0 || len(c.rendered) > 0 {
		picture, open := <-c.rendered
		if !open {
			return picture, c.ctx.Err()
		}
		c.pictures = append(c.pictures, picture)
	}
	if next := c.at + c.direction; next < 0 || next >= len(c.pictures) {
		c.direction = -c.direction
	}
	c.at = min(max(c.at+c.direction, 0), len(c.pictures)-1)
	select {
	case <-c.ticker.C:
		return c.pictures[c.at], nil
	case <-c.ctx.Done():
		return capture.Picture{}, c.ctx.Err()
	}
}

func (c *demoCamera) Close() error {
	c.stop()
	c.ticker.Stop()
	for range c.rendered { // until the renderer has stopped
	}
	return nil
}

func shoot(r *scene.Renderer, frame int, stereo, color bool) (picture capture.Picture) {
	shot := scene.Shot{Frame: frame, Noise: demoNoise}
	if color {
		picture.Image = r.Color(nil, shot)
	} else {
		picture.Image = r.Gray(nil, shot)
	}
	if shot.Right = true; stereo {
		picture.Right = r.Gray(nil, shot)
	}
	return picture
}

// sampleFrame renders a frame that every task can be timed on.
func sampleFrame(size image.Point) *capture.Frame {
	r := scene.New(scene.Courtyard(), scene.NewCamera(size.X, size.Y))
	left, right := r.Pair(0)
	return &capture.Frame{Left: left, Right: right, Color: r.Color(nil, scene.Shot{})}
}

// demoModel fits the scene's classes to one marked frame, as a user would.
func demoModel() (*segment.Model, error) {
	const width, height = 320, 240
	r := scene.New(scene.Courtyard(), scene.NewCamera(width, height))
	marks := &image.Gray{Pix: r.Truth(nil, 0).Scribbles(), Stride: width, Rect: image.Rect(0, 0, width, height)}
	names := map[uint8]string{}
	for i, name := range scene.ClassNames() {
		names[uint8(i+1)] = name
	}
	return segment.Learn(nil, names, segment.MarkedFrame{Picture: r.Color(nil, scene.Shot{Noise: demoNoise}), Scribbles: marks})
}

// namesNoClasses reports whether the settings leave it to the demo what its classes are.
func namesNoClasses(s config.Segment) bool {
	return s.Names == nil && !s.Change && s.Model+s.Metric == "" && len(s.Colors)+s.Classes == 0
}

// forSize gives the demo's camera its geometry, unless the settings have another.
func (r recipe) forSize(size image.Point) pipeline.Recipe {
	if r.demo && r.Cameras.Rig == nil && r.Cameras.Focal == 0 {
		c := scene.NewCamera(size.X, size.Y)
		r.Cameras = pipeline.Cameras{Focal: c.Focal, Baseline: c.Baseline}
	}
	return r.Recipe
}
