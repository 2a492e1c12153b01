package papers

import (
	"image"
	"math"
	"math/rand/v2"

	"github.com/saddle-vision/saddle/solver"
)

// grid returns a problem whose costs the function sets, pixel by pixel in reading order. They start at 0.
func grid(size image.Point, labels int, r solver.Regularizer, pixel func(x, y int, costs []float64)) solver.Problem {
	p := solver.Problem{Width: size.X, Height: size.Y, Factors: []solver.Factor{{Labels: labels, Regularizer: r}}, Costs: make([]float32, size.X*size.Y*labels)}
	costs := make([]float64, labels)
	for y := range size.Y {
		for x := range size.X {
			clear(costs)
			pixel(x, y, costs)
			for label, cost := range costs {
				p.Costs[(y*labels+label)*size.X+x] = float32(cost)
			}
		}
	}
	return p
}

// square is grid with coordinates from -1 to 1, and the same random numbers on every run.
func square(size, labels int, r solver.Regularizer, pixel func(x, y float64, random *rand.Rand, costs []float64)) solver.Problem {
	random := rand.New(rand.NewPCG(1, 1))
	return grid(image.Pt(size, size), labels, r, func(x, y int, costs []float64) { pixel(coordinate(x, size), coordinate(y, size), random, costs) })
}

func coordinate(pixel, size int) float64 { return float64(2*pixel+1)/float64(size) - 1 }

// noisy adds Gaussian noise to a value, and cuts it to [0, 1].
func noisy(value, sigma float64, random *rand.Rand) float64 {
	return min(max(value+sigma*random.NormFloat64(), 0), 1)
}

// shapeAt draws a ring, a triangle and a tilted square, which overlap, on background 0.
func shapeAt(x, y float64) int {
	ring := math.Hypot(x+0.35, y+0.3)
	switch {
	case ring > 0.18 && ring < 0.5:
		return 1
	case y < 0.8 && y > 1.6*math.Abs(x+0.15)-0.15:
		return 2
	case math.Abs(0.9*(x-0.42)+0.4*(y+0.25)) < 0.36 && math.Abs(0.9*(y+0.25)-0.4*(x-0.42)) < 0.36:
		return 3
	}
	return 0
}

// FourColours is the segmentation problem of Lellmann and Schnörr §7.1: red, green and blue shapes
// on white under noise of σ = 1, with the ℓ1 distance to each colour as its cost.
func FourColours(size int) solver.Problem {
	colours := [4][3]float64{{1, 1, 1}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	r := solver.Regularizer{Kind: solver.PottsEuclidean, Weight: 2 * float64(size) / 256}
	return square(size, len(colours), r, func(x, y float64, random *rand.Rand, costs []float64) {
		for channel, clean := range colours[shapeAt(x, y)] {
			seen := noisy(clean, 1, random)
			for label, colour := range colours {
				costs[label] += math.Abs(seen - colour[channel])
			}
		}
	})
}
