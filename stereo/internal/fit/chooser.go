package main

import (
	"math"
	"math/rand/v2"

	"github.com/saddle-vision/saddle/internal/eval/trust"
	"github.com/saddle-vision/saddle/internal/network"
	"github.com/saddle-vision/saddle/internal/network/perceptron"
	"github.com/saddle-vision/saddle/stereo/internal/match"
)

// What a dangerous pixel costs, beside the loss of a right one. The output for danger passes 0 where
// dropping a cell is expected to cost as much as keeping it.
const phantomCost, throughCost = 30, 2

// samples are cells with what is true of each of their candidates.
type samples struct {
	inputs  []int16   // [sample][input]
	shares  []float32 // [sample][output], of the cell's pixels
	weights []float32
	outputs int
}

// add takes the cells of a pair, and of those whose first candidate is right only some.
func (s *samples) add(rng *rand.Rand, p pair, g *grid, oneIn int, thinWeight float32) {
	const easyOneIn = 5
	truth, count := p.marks, len(g.inputs)/g.stride
	known := 10000
	for _, d := range truth.Disparity {
		if !math.IsNaN(float64(d)) {
			known++
		}
	}
	s.outputs = 2 * match.Candidates
	for i := range g.width * g.height {
		if rng.IntN(oneIn) > 0 {
			continue
		}
		var shares [2 * match.Candidates]float32
		var pixels float32
		g.pixels(p, i, func(pixel int) {
			want, weight := truth.Disparity[pixel], float32(1)
			if math.IsNaN(float64(want)) {
				return
			} else if truth.Thin[pixel] {
				weight = thinWeight
			}
			pixels += weight
			for k, candidates := range g.candidates {
				switch d := float32(candidates[i]) / match.Unit; {
				case d-want <= trust.Tolerance && want-d <= trust.Tolerance:
					shares[k] += weight
				case d > truth.TooNear[pixel]:
					shares[match.Candidates+k] += phantomCost
				case d < truth.TooFar[pixel]:
					shares[match.Candidates+k] += throughCost
				}
			}
		})
		weight := pixels * float32(oneIn) / float32(known)
		if pixels == 0 {
			continue
		} else if shares[0] == pixels || p.Name == blind {
			if rng.IntN(easyOneIn) > 0 {
				continue
			}
			weight *= easyOneIn
		}
		for k := range count {
			s.inputs = append(s.inputs, g.inputs[k*g.stride+i])
		}
		for _, share := range shares {
			s.shares = append(s.shares, share/pixels)
		}
		s.weights = append(s.weights, weight)
	}
}

func (s *samples) means() []float32 {
	count := len(s.inputs) / len(s.weights)
	sums, means := make([]float64, count), make([]float32, count)
	for row := range len(s.weights) {
		for i, v := range s.inputs[row*count:][:count] {
			sums[i] += float64(v)
		}
	}
	for i, sum := range sums {
		means[i] = float32(sum / network.One / float64(len(s.weights)))
	}
	return means
}

// fitChooser minimizes the cross entropy of every output.
func fitChooser(rng *rand.Rand, p *perceptron.Perceptron, s *samples, steps int) {
	const chunksAStep, rate = 4, 0.005
	count := len(s.inputs) / len(s.weights)
	a, inputs, errors := p.NewActivations(), make([]int16, count*chunk), make([]float32, s.outputs*chunk)
	var picked [chunk]int
	progress := newProgress(steps)
	for range steps {
		for range chunksAStep {
			for c := range picked {
				picked[c] = rng.IntN(len(s.weights))
			}
			for c, i := range picked {
				for k, v := range s.inputs[i*count:][:count] {
					inputs[k*chunk+c] = v
				}
			}
			p.Load(a, inputs, chunk)
			logits := p.Forward(a)
			var loss, total float32
			for c, i := range picked {
				for k, share := range s.shares[i*s.outputs:][:s.outputs] {
					chance := float32(1 / (1 + exp2(-logits[k*chunk+c])))
					e := chance - share
					if k >= match.Candidates {
						e = (chance*(s.shares[i*s.outputs+k-match.Candidates]+0.2) - (1-chance)*share) / 6
					}
					if k%match.Candidates > 0 {
						e /= 3 // the first candidate is chosen most often
					}
					errors[k*chunk+c] = e * s.weights[i]
					if k == 0 {
						loss, total = loss+e*e*s.weights[i], total+s.weights[i]
					}
				}
			}
			progress.add(math.Sqrt(float64(loss / total)))
			p.Backward(a, errors)
		}
		p.Step(steps, rate)
		progress.step()
	}
}
