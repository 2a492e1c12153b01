package main

import (
	"log"
	"slices"

	"github.com/saddle-vision/saddle/internal/network"
	"github.com/saddle-vision/saddle/stereo/internal/match"
	"github.com/saddle-vision/saddle/task"
)

// grid is what a network saw of one pair.
type grid struct {
	width, height int
	stride        int     // the samples, in whole chunks
	inputs        []int16 // [input][stride]
	candidates    [match.Candidates][]int16
	// For a weigher: each cell's median disparity in pixels, and its share of the pair's truth.
	truth, weights []float32
}

// run matches a pair with a model.
func run(p pair, model *match.Model, least uint8, observe func(match.Observation)) *match.Matcher {
	settings, err := task.Settings{Threads: 1, Iterations: model.Iterations}.Resolve()
	if err != nil {
		log.Fatal(err)
	}
	m, err := match.New(match.Options{
		Settings: settings, Size: p.Left.Rect.Size(), Disparities: p.Disparities, Dense: true, LeastConfidence: least, Model: model, Observe: observe,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer m.Close()
	if _, err := m.Match(p.Left, p.Right); err != nil {
		log.Fatal(err)
	}
	return m
}

// observe returns what one of the model's networks sees of a pair.
func observe(p pair, model *match.Model, n *network.Network) (g *grid) {
	run(p, model, 1, func(o match.Observation) {
		if o.Network != n {
			return
		}
		count := len(o.Inputs) / o.Stride
		if g == nil {
			stride := (o.Width*o.Height + chunk - 1) / chunk * chunk
			g = &grid{width: o.Width, height: o.Height, stride: stride, inputs: make([]int16, count*stride)}
		}
		for i := range count {
			copy(g.inputs[i*g.stride+o.Y*o.Width:], o.Inputs[i*o.Stride:][:o.Width])
		}
		for i, row := range o.Candidates {
			if row != nil {
				g.candidates[i] = append(g.candidates[i], row[:o.Width]...)
			}
		}
	})
	return g
}

// pixels visits those of sample i that the pair has.
func (g *grid) pixels(p pair, i int, visit func(pixel int)) {
	size := p.Left.Rect.Size()
	side := (size.X + g.width - 1) / g.width
	for y := i / g.width * side; y < min((i/g.width+1)*side, size.Y); y++ {
		for x := i % g.width * side; x < min((i%g.width+1)*side, size.X); x++ {
			visit(y*size.X + x)
		}
	}
}

// addTruth leaves out what lies beyond the range, which no surface can reach.
func (g *grid) addTruth(p pair) {
	g.truth, g.weights = make([]float32, g.width*g.height), make([]float32, g.width*g.height)
	var total float32
	var known, thin []float32
	for i := range g.truth {
		known, thin = known[:0], thin[:0]
		g.pixels(p, i, func(pixel int) {
			if d := p.Truth[pixel]; d > 0 && d < float32(p.Disparities) {
				known = append(known, d)
				if p.marks.Thin[pixel] {
					thin = append(thin, d)
				}
			}
		})
		if n := len(known); n > 0 {
			g.weights[i], total = float32(n), total+float32(n)
			if len(thin) > match.Cell*match.Cell/4 {
				known, n = thin, len(thin) // the edge stages can trim a thin thing, but not bring it back
				g.weights[i] *= 1.5
			}
			slices.Sort(known)
			g.truth[i] = known[n/2]
			if known[n/2]-known[(n-1)/2] < 1 {
				g.truth[i] = (known[n/2] + known[(n-1)/2]) / 2
			}
		}
	}
	for i := range g.weights {
		g.weights[i] /= max(total, 10000)
	}
}

// inputMeans averages each input over some grids.
func inputMeans(grids []*grid) []float32 {
	means := make([]float32, len(grids[0].inputs)/grids[0].stride)
	for i := range means {
		var sum, count float64
		for _, g := range grids {
			for s := 0; s < g.width*g.height; s += 61 {
				sum, count = sum+float64(g.inputs[i*g.stride+s])/network.One, count+1
			}
		}
		means[i] = float32(sum / count)
	}
	return means
}

// progress logs the mean loss five times in a fit.
type progress struct {
	steps, done, count int
	loss               float64
}

func newProgress(steps int) *progress { return &progress{steps: steps} }

func (p *progress) add(loss float64) { p.loss, p.count = p.loss+loss, p.count+1 }

func (p *progress) step() {
	if p.done++; p.done%max(p.steps/5, 1) == 0 {
		log.Printf("step %d of %d: loss %.4f", p.done, p.steps, p.loss/float64(p.count))
		p.loss, p.count = 0, 0
	}
}
