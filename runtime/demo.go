package runtime

import (
	"cmp"
	"context"
	"image"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/internal/scene"
)

const (
	demoNoise = 1.5 // grey levels
	// Rendering a frame costs more than solving it, so the demo keeps this much of the scene and plays
	// it back and forth.
	demoBytes = 24 << 20
)

// withDemo replaces the source by a camera that looks at the built-in scene.
func withDemo(o capture.Options, stereo bool) capture.Options {
	o.Width, o.Height = cmp.Or(o.Width, 640), cmp.Or(o.Height, 480)
	o.Freeze, o.Timeout = -1, time.Minute // the first round is rendered, which is slow on a small board
	camera, interval, color := scene.NewCamera(o.Width, o.Height), period(cmp.Or(o.FPS, 30)), o.Color
	o.Custom = []capture.Source{{Name: o.Source, Live: true, Open: func(ctx context.Context) (capture.Reader, error) {
		frameBytes := 2 * camera.Width * camera.Height
		if color {
			frameBytes *= 2
		}
		return &demoCamera{
			ctx: ctx, ticker: time.NewTicker(interval), renderer: scene.New(scene.Courtyard(), camera), stereo: stereo, color: color,
			pictures: make([]capture.Picture, min(max(demoBytes/frameBytes, 2), scene.Period)),
		}, nil
	}}}
	return o
}

type demoCamera struct {
	ctx           context.Context
	ticker        *time.Ticker
	renderer      *scene.Renderer
	stereo, color bool
	pictures      []capture.Picture
	step          int
}

func (c *demoCamera) Read() (capture.Picture, error) {
	round := 2 * (len(c.pictures) - 1)
	frame := min(c.step, round-c.step)
	c.step = (c.step + 1) % round
	if c.pictures[frame].Image == nil {
		c.pictures[frame] = shoot(c.renderer, frame, c.stereo, c.color)
	}
	select {
	case <-c.ticker.C:
		return c.pictures[frame], nil
	case <-c.ctx.Done():
		return capture.Picture{}, c.ctx.Err()
	}
}

func (c *demoCamera) Close() error {
	c.ticker.Stop()
	return nil
}

func shoot(r *scene.Renderer, frame int, stereo, color bool) capture.Picture {
	shot := scene.Shot{Frame: frame, Noise: demoNoise}
	if color {
		return capture.Picture{Image: r.Color(nil, shot)}
	}
	picture := capture.Picture{Image: r.Gray(nil, shot)}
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
