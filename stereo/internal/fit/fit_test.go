package main

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/saddle-vision/saddle/stereo/internal/match"
)

func TestErrorsAreTheSurfaceLossGradient(t *testing.T) {
	const width, height, cells = 7, 5, 7 * 5
	rng, g := rand.New(rand.NewPCG(3, 4)), &grid{width: width, height: height}
	for i := range cells {
		d := 10 + 0.5*float64(i/width) + 0.1*float64(i%width)
		g.truth, g.weights = append(g.truth, float32(d)), append(g.weights, 1)
		g.candidates[0] = append(g.candidates[0], int16(match.Unit*(d+rng.NormFloat64())))
	}
	outputs, errors := make([]float32, weigherUnits*cells), make([]float32, weigherUnits*cells)
	for i := range outputs {
		outputs[i] = float32(rng.NormFloat64())
	}
	f := newSurfaceFit(cells)
	f.loss(g, outputs, errors, cells)
	for output := range match.WeigherOutputs {
		var product, exact, claimed float64
		for i := output * cells; i < (output+1)*cells; i++ {
			const step = 1.0 / 256
			lossAt := func(change float32) float64 {
				defer func(was float32) { outputs[i] = was }(outputs[i])
				outputs[i] += change
				return f.loss(g, outputs, make([]float32, len(errors)), cells)
			}
			slope, e := (lossAt(step)-lossAt(-step))/(2*step), float64(errors[i])
			product, exact, claimed = product+slope*e, exact+slope*slope, claimed+e*e
		}
		// The errors take exp2 for a true power, so they agree only in direction and rough size.
		if cosine, ratio := product/math.Sqrt(exact*claimed), math.Sqrt(claimed/exact); !(cosine > 0.95 && ratio > 0.7 && ratio < 1.4) {
			t.Errorf("output %d: the cosine to the true gradient is %.3f, and the ratio of their sizes %.2f", output, cosine, ratio)
		}
	}
}

func TestShortFitIsRepeatableAndLearns(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	corpus := makeCorpus(rng, nil, 0, 2)
	d := design{iterations: 2, rounds: 1, edges: 1, steps: 150, stakes: stakes{30, 2, 8, 2}, weigher: []int{4}, chooser: []int{4}, snapper: []int{4}}
	model := d.fit(corpus)
	first, err := sourceOf("fast", model)
	if second, _ := sourceOf("fast", d.fit(corpus)); err != nil || !bytes.Equal(first, second) {
		t.Fatal("two fits differ, or give no Go source:", err)
	}
	bad2 := func(model *match.Model) (sum float64) {
		for _, p := range corpus {
			m := run(p, model, 1, nil)
			sum += p.marks.Score(m.Disparity, m.Confidence).Bad2
		}
		return sum
	}
	d.steps = 0
	if before, after := bad2(d.fit(corpus)), bad2(model); after > 0.9*before {
		t.Errorf("fitting took bad2 only from %.1f to %.1f", before, after)
	}
}
