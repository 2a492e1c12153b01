package pipeline

import (
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/saddle-vision/saddle/capture"
	"github.com/saddle-vision/saddle/sink"
	"github.com/saddle-vision/saddle/task"
)

// Pipeline makes the maps of frames of one size. It is for one goroutine at a time, and after its
// first maps it does not allocate.
//
// Beside the methods below it has these of its task. Reset forgets all earlier frames, and Close
// stops the threads. Notes lists what the user should know about all maps, and Warnings what looks
// wrong in the latest, which can take longer than the map did. The rest are a [planner.Solver]'s.
type Pipeline struct {
	mapper
	Recipe Recipe
	Size   image.Point

	pool  sink.Pool
	epoch uint64

	// Of the latest frame that was solved.
	begun, captured time.Time
	stats           task.Stats
}

// Open prepares for frames of one size.
func Open(r Recipe, size image.Point) (*Pipeline, error) {
	d, err := lookUp(r.Task)
	if err != nil {
		return nil, err
	}
	r.Stereo.Settings, r.Flow.Settings, r.Segment.Settings = r.Settings, r.Settings, r.Settings
	m, err := d.open(r, size)
	if err != nil {
		return nil, err
	}
	return &Pipeline{mapper: m, Recipe: r, Size: size}, nil
}

// Compute returns the map of a video's next frame, held once, or nil if the task needs another frame
// first, as flow does at the start and after a gap.
func (p *Pipeline) Compute(frame *capture.Frame) (*sink.Map, error) {
	if frame.Epoch != p.epoch {
		p.epoch = frame.Epoch
		p.Interrupt()
	}
	if done, err := p.step(frame); !done || err != nil {
		return nil, err
	}
	return p.Map(), nil
}

// Consume is Compute for a frame that is not needed afterwards. The map takes its pictures instead of
// copying them, and leaves it older ones of the same size. Warnings cannot follow.
func (p *Pipeline) Consume(frame *capture.Frame) (*sink.Map, error) {
	if s, ok := p.mapper.(*stereoMapper); ok {
		s.keep = moveGray
		defer func() { s.keep = copyGray }()
	}
	return p.Compute(frame)
}

// Solve does the task's work on the frames of one map, which are two for flow and otherwise one. It
// is the part that the commands time. [Pipeline.Map] then returns the result.
func (p *Pipeline) Solve(frames ...*capture.Frame) (_ task.Stats, err error) {
	if len(frames) > 1 {
		p.Interrupt()
	}
	done := false
	for _, frame := range frames {
		if done, err = p.step(frame); err != nil {
			return task.Stats{}, err
		}
	}
	if !done {
		return task.Stats{}, fmt.Errorf("%s needs another frame", p.Recipe.Task)
	}
	return p.stats, nil
}

func (p *Pipeline) step(frame *capture.Frame) (done bool, err error) {
	p.begun, p.captured = time.Now(), frame.Time
	p.stats, done, err = p.solve(frame)
	return done, err
}

// Map returns the result of a successful Solve, held once. The frames must still be unchanged.
func (p *Pipeline) Map() *sink.Map {
	m := p.pool.Get()
	m.Task, m.Width, m.Height, m.Captured, m.Stats = p.Recipe.Task, p.Size.X, p.Size.Y, p.captured, p.stats
	p.fill(m)
	m.Stats.Stages, m.Compute = nil, time.Since(p.begun)
	return m
}

// TaskTime is the part of the latest map's time that the task's own stages took.
func (p *Pipeline) TaskTime() (sum time.Duration) {
	for _, stage := range p.stats.Stages {
		sum += stage.Time
	}
	return sum
}

// ColorWanted reports whether a reader of the maps would like the frames to have colour.
func (p *Pipeline) ColorWanted() bool { return p.Recipe.Task == sink.Stereo && p.pool.ColorWanted() }

// Interrupt says that the next frame does not follow on from the last.
func (p *Pipeline) Interrupt() {
	if !tasks[p.Recipe.Task].keepsState {
		p.Reset()
	}
}

// copyPlane copies values into the memory of a map's plane.
func copyPlane[T any](dst *[]T, values []T) { *dst = append((*dst)[:0], values...) }

func copyGray(dst *sink.View, picture *image.Gray) {
	copyView(dst, picture.Rect.Size(), 1, picture.Pix, picture.Stride)
}

// moveGray exchanges a picture's memory with the view's, once that has some.
func moveGray(dst *sink.View, picture *image.Gray) {
	if size := picture.Rect.Size(); dst.Width != size.X || dst.Height != size.Y || len(dst.Pix) != len(picture.Pix) {
		copyGray(dst, picture)
		return
	}
	dst.Pix, picture.Pix = picture.Pix, dst.Pix
}

func copyColor(dst *sink.View, picture *image.RGBA) {
	copyView(dst, picture.Rect.Size(), 4, picture.Pix, picture.Stride)
}

func copyView(dst *sink.View, size image.Point, channels int, pix []uint8, stride int) {
	row := size.X * channels
	*dst = sink.View{Width: size.X, Height: size.Y, Channels: channels, Pix: slices.Grow(dst.Pix[:0], row*size.Y)}
	for y := range size.Y {
		dst.Pix = append(dst.Pix, pix[y*stride:][:row]...)
	}
}
