package main

import (
	"math"
	"math/rand/v2"

	"github.com/saddle-vision/saddle/internal/eval/trust"
	"github.com/saddle-vision/saddle/internal/network"
	"github.com/saddle-vision/saddle/internal/network/perceptron"
	"github.com/saddle-vision/saddle/stereo/internal/match"
)

// stakes are what a pixel is worth, as multiples of one that is right. The output for danger passes 0
// where dropping a cell is expected to cost as much as keeping it.
type stakes struct {
	phantom, through float32 // lost by one that is far too near or far too far
	unseen           float32 // lost by one that is wrong and out of the right camera's view or nearer than the range
	thin             float32 // won by one that is right on a thin thing
}

// lost returns what a pixel costs that is valid at a wrong disparity.
func (s stakes) lost(p pair, pixel int, d float32) (loss float32) {
	const nearMiss = 1 // px; phantoms alone are too few to learn from
	truth := p.marks
	if want := truth.Disparity[pixel]; float32(pixel%truth.Width) < max(d, want) || want > float32(p.Disparities+trust.Tolerance) {
		loss = s.unseen
	}
	if d > truth.TooNear[pixel]-nearMiss {
		loss += s.phantom
	} else if d < truth.TooFar[pixel] {
		loss += s.through
	}
	return loss
}

// samples are cells with what is true of each of their candidates.
type samples struct {
	inputs   []int16 // [sample][input]
	outcomes [][match.Candidates]outcome
	weights  []float32
	// The last network's chances must be true ones. The others count thin things higher, to keep them.
	calibrated bool
}

// outcome is what a candidate brings, for each pixel of its cell.
type outcome struct{ right, won, lost float32 }

// add takes the cells of a pair, and of those whose first candidate is right only some.
func (s *samples) add(rng *rand.Rand, p pair, g *grid, oneIn int, worth stakes) {
	const easyOneIn = 5
	truth, count := p.marks, len(g.inputs)/g.stride
	known := 10000
	for _, d := range truth.Disparity {
		if !math.IsNaN(float64(d)) {
			known++
		}
	}
	for i := range g.width * g.height {
		if rng.IntN(oneIn) > 0 {
			continue
		}
		var outcomes [match.Candidates]outcome
		var pixels float32
		g.pixels(p, i, func(pixel int) {
			want, weight, gain := truth.Disparity[pixel], float32(1), float32(1)
			if math.IsNaN(float64(want)) {
				return
			} else if truth.Thin[pixel] {
				gain = worth.thin
			}
			if !s.calibrated {
				weight = gain
			}
			pixels += weight
			for k, candidates := range g.candidates {
				d := float32(candidates[i]) / match.Unit
				if d-want <= trust.Tolerance && want-d <= trust.Tolerance {
					outcomes[k].right += weight
					outcomes[k].won += gain
				} else {
					outcomes[k].lost += worth.lost(p, pixel, d)
				}
			}
		})
		weight := pixels * float32(oneIn) / float32(known)
		if pixels == 0 {
			continue
		} else if outcomes[0].right == pixels || p.Name == blind {
			if rng.IntN(easyOneIn) > 0 {
				continue
			}
			weight *= easyOneIn
		}
		for k := range count {
			s.inputs = append(s.inputs, g.inputs[k*g.stride+i])
		}
		for k, o := range outcomes {
			outcomes[k] = outcome{o.right / pixels, o.won / pixels, o.lost / pixels}
		}
		s.outcomes, s.weights = append(s.outcomes, outcomes), append(s.weights, weight)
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
	a, inputs, errors := p.NewActivations(), make([]int16, count*chunk), make([]float32, chooserUnits*chunk)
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
				for k := range chooserUnits {
					o, chance := s.outcomes[i][k%match.Candidates], float32(1/(1+exp2(-logits[k*chunk+c])))
					e := chance - o.right
					if k >= match.Candidates {
						e = (chance*(o.won+0.2) - (1-chance)*o.lost) / 6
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
