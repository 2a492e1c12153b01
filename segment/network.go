package segment

import (
	"math"
	"math/rand/v2"
)

const (
	hiddenUnits = 16 // fixed by version 2 of the model file
	// The hidden layer's weights come first, then those of each class. A unit's last weight is its bias.
	hiddenWeights = hiddenUnits * (channelCount + 1)
)

// network is a perceptron with one hidden layer, from a cell's channels to each class's cost: its
// negative log-likelihood, up to a constant.
type network []float32

func networkSize(classes int) int { return hiddenWeights + classes*(hiddenUnits+1) }

// activations holds a network's layers for a row of cells, each as [unit][x].
type activations struct {
	width          int
	channels       []uint8
	inputs, hidden []float32
}

func newActivations(width int) *activations {
	return &activations{width, make([]uint8, channelCount*width), make([]float32, channelCount*width), make([]float32, hiddenUnits*width)}
}

// costs runs the network on a's channels, after multiplying their colours by gains.
func (n network) costs(k kernels, dst []float32, a *activations, gains rgb) {
	for at := 0; at < len(a.inputs); at += ownChannels * a.width {
		k.toInputs(0, a.width, a.inputs[at:], a.channels[at:], a.width, float32(gains[0]), float32(gains[1]), float32(gains[2]))
	}
	k.hiddenLayer(0, a.width, a.hidden, a.inputs, a.width, n)
	k.outputLayer(0, a.width, dst, a.hidden, a.width, n[hiddenWeights:], (len(n)-hiddenWeights)/(hiddenUnits+1))
}

//saddle:kernel float32
func hiddenLayer(from, to int, dst, inputs []float32, width int, weights []float32) {
	for x := from; x < to; x++ {
		for group := 0; group < hiddenUnits; group += 8 {
			var sums [8]float32
			for unit := range 8 {
				sums[unit] = weights[(group+unit)*(channelCount+1)+channelCount]
			}
			for i := range channelCount {
				input := inputs[i*width+x]
				for unit := range 8 {
					sums[unit] += weights[(group+unit)*(channelCount+1)+i] * input
				}
			}
			for unit := range 8 {
				dst[(group+unit)*width+x] = max(sums[unit], 0)
			}
		}
	}
}

//saddle:kernel float32
func outputLayer(from, to int, dst, hidden []float32, width int, weights []float32, classes int) {
	for x := from; x < to; x++ {
		for class := range classes {
			even, odd := weights[class*(hiddenUnits+1)+hiddenUnits], float32(0)
			for i := range hiddenUnits / 2 {
				even += weights[class*(hiddenUnits+1)+2*i] * hidden[2*i*width+x]
				odd += weights[class*(hiddenUnits+1)+2*i+1] * hidden[(2*i+1)*width+x]
			}
			dst[class*width+x] = even + odd
		}
	}
}

// These were chosen on real clips, where the score is flat within a factor of two of each
// (docs/segmentation.md names the clips).
const (
	trainingSteps, batchSize = 600, 64
	learningRate             = 0.02
	weightDecay              = 0.0005

	// Each sample is shown with random changes of these relative deviations.
	exposureJitter, balanceJitter, textureJitter = 0.2, 0.06, 0.3
	// These shares of the samples are shown among other surroundings, and clipped.
	movedShare, clippedShare = 0.3, 0.2
)

// train fits a network by Adam (Kingma and Ba, 2015) to the cross-entropy of batches that hold all
// classes equally often. The same samples give the same network.
func train(k kernels, samples [][]cell) network {
	random := rand.New(rand.NewPCG(1, 2))
	n := make(network, networkSize(len(samples)))
	for i := range n {
		n[i] = float32(0.3 * random.NormFloat64())
	}
	gradient, mean, square := make(network, len(n)), make([]float64, len(n)), make([]float64, len(n))
	a, costs := newActivations(batchSize), make([]float32, len(samples)*batchSize)
	var truth [batchSize]int
	for step := range trainingSteps {
		for x := range truth {
			truth[x] = (step*batchSize + x) % len(samples)
			own, other := samples[truth[x]], samples[random.IntN(len(samples))]
			for c, value := range vary(random, own[random.IntN(len(own))], other[random.IntN(len(other))]) {
				a.channels[c*batchSize+x] = value
			}
		}
		n.costs(k, costs, a, rgb{1, 1, 1})
		n.backpropagate(gradient, a, costs, truth[:])
		rate := learningRate * (1 - float64(step)/trainingSteps) * math.Sqrt(1-math.Pow(0.99, float64(step+1)))
		for i := range n {
			g := float64(gradient[i])/batchSize + weightDecay*float64(n[i])
			mean[i] += 0.1 * (g - mean[i])
			square[i] += 0.01 * (g*g - square[i])
			n[i] -= float32(rate * mean[i] / (math.Sqrt(square[i]) + 1e-8))
		}
	}
	return n
}

// vary returns a cell as another frame might show it: in shade or sun, more or less sharp, clipped
// by a longer exposure, or as a small thing among the surroundings of another cell.
func vary(random *rand.Rand, c, other cell) cell {
	if random.Float64() < movedShare {
		share := random.Float64()
		for i := ownChannels; i < channelCount; i++ {
			c[i] = uint8(float64(c[i]) + share*(float64(other[i])-float64(c[i])) + 0.5)
		}
	}
	exposure, texture := math.Exp(exposureJitter*random.NormFloat64()), math.Exp(textureJitter*random.NormFloat64())
	ceiling := 255.0
	if random.Float64() < clippedShare {
		ceiling /= 1 + 0.5*random.Float64() // up to half as much light again
	}
	for i := range 3 {
		gain, limit := exposure*(1+balanceJitter*random.NormFloat64()), ceiling*(1-2*balanceJitter*random.Float64())
		for _, at := range []int{i, ownChannels + i} {
			c[at] = uint8(min(gain*float64(c[at])+0.5, limit))
			c[textureChannel+at] = uint8(min(exposure*texture*float64(c[textureChannel+at])+0.5, 255))
		}
	}
	return c
}

// backpropagate sets the gradient of the cross-entropy, summed over a batch. It overwrites the costs.
func (n network) backpropagate(gradient network, a *activations, costs []float32, truth []int) {
	clear(gradient)
	classes := len(costs) / a.width
	for x, wanted := range truth {
		least, sum := costs[x], float32(0)
		for class := range classes {
			least = min(least, costs[class*a.width+x])
		}
		for class := range classes {
			costs[class*a.width+x] = float32(math.Exp(float64(least - costs[class*a.width+x])))
			sum += costs[class*a.width+x]
		}
		var blame [hiddenUnits]float32
		for class := range classes {
			slope, at := float32(count(class == wanted))-costs[class*a.width+x]/sum, hiddenWeights+class*(hiddenUnits+1)
			for unit := range hiddenUnits {
				gradient[at+unit] += slope * a.hidden[unit*a.width+x]
				blame[unit] += slope * n[at+unit]
			}
			gradient[at+hiddenUnits] += slope
		}
		for unit, slope := range blame {
			if a.hidden[unit*a.width+x] == 0 {
				continue
			}
			weights := gradient[unit*(channelCount+1):][:channelCount+1]
			for i := range channelCount {
				weights[i] += slope * a.inputs[i*a.width+x]
			}
			weights[channelCount] += slope
		}
	}
}
