package flow

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/saddle-vision/saddle/task"
)

var allPresets = []task.Preset{task.Fast, task.Balanced, task.Accurate}

// A pattern gives the grey value at any point of an endless surface.
type pattern func(x, y float64) float64

// rough has detail of every size from 3 to 48 pixels, and never repeats.
func rough(seed uint32) pattern {
	knot := func(x, y float64, octave uint32) float64 {
		hash := uint32(int32(x))*0x9e3779b1 ^ uint32(int32(y))*0x85ebca77 ^ (seed*8+octave)*0xc2b2ae3d
		hash = (hash ^ hash>>15) * 0x2c1b3c6d
		return float64((hash^hash>>12)*0x297a2d39>>24) - 128
	}
	return func(x, y float64) float64 {
		sum := 128.0
		for octave := range uint32(3) {
			size := float64(int(3) << (2 * octave))
			left, top := math.Floor(x/size), math.Floor(y/size)
			across, down := x/size-left, y/size-top
			upper := (1-across)*knot(left, top, octave) + across*knot(left+1, top, octave)
			lower := (1-across)*knot(left, top+1, octave) + across*knot(left+1, top+1, octave)
			sum += ((1-down)*upper + down*lower) / 3
		}
		return sum
	}
}

func flat(grey float64) pattern { return func(_, _ float64) float64 { return grey } }

func (p pattern) moved(u, v float64) pattern {
	return func(x, y float64) float64 { return p(x-u, y-v) }
}

func (p pattern) noisy(seed uint64, deviation float64) pattern {
	random := rand.New(rand.NewPCG(seed, 0))
	return func(x, y float64) float64 { return p(x, y) + deviation*random.NormFloat64() }
}

// behind shows a piece of another pattern in a box, which moves with that pattern.
func (p pattern) behind(front pattern, box image.Rectangle) pattern {
	return func(x, y float64) float64 {
		if image.Pt(int(x), int(y)).In(box) {
			return front(x-float64(box.Min.X), y-float64(box.Min.Y))
		}
		return p(x, y)
	}
}

func (p pattern) frame(width, height int) *image.Gray {
	frame := image.NewGray(image.Rect(0, 0, width, height))
	for i := range frame.Pix {
		frame.Pix[i] = uint8(min(max(p(float64(i%width), float64(i/width))+0.5, 0), 255))
	}
	return frame
}

func mustNew(t testing.TB, size image.Point, options Options) *Estimator {
	t.Helper()
	options.Threads = max(options.Threads, 1)
	e, err := New(size.X, size.Y, options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(e.Close)
	return e
}

func (e *Estimator) must(t testing.TB, first, second *image.Gray) *Map {
	t.Helper()
	m, err := e.Estimate(first, second)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func estimate(t testing.TB, first, second *image.Gray, options Options) *Map {
	t.Helper()
	return mustNew(t, first.Rect.Size(), options).must(t, first, second)
}

// mean averages a measure of each pixel of a box.
func (m *Map) mean(box image.Rectangle, measure func(i int) float64) (mean float64) {
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			mean += measure(y*m.Width+x) / float64(box.Dx()*box.Dy())
		}
	}
	return mean
}

// miss is the mean end-point error in a box that moves as one.
func (m *Map) miss(box image.Rectangle, u, v float64) float64 {
	return m.mean(box, func(i int) float64 { return math.Hypot(float64(m.U[i])-u, float64(m.V[i])-v) })
}

func (m *Map) share(box image.Rectangle, marks []uint8) float64 {
	return m.mean(box, func(i int) float64 { return float64(min(marks[i], 1)) })
}
