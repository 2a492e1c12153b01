package segment

import (
	"math"
	"slices"
)

// A model knows where its classes were on a grid of places, whatever the picture's size.
const (
	placeWidth, placeHeight = 32, 24
	placeCount              = placeWidth * placeHeight
)

// The guesses at where the classes are.
const (
	anywhere   = iota
	asMarked   // for a camera that is fixed
	nearMarked // for one that moves, but keeps the sky at the top
	asBefore   // as in the last frame
	guessCount
)

const (
	// leastAnywhere is added to the weight of that guess, so that no place says more than about 4 nats
	// against a class, and a thing is found where it has never been.
	leastAnywhere = 0.05
	// Passes of blurPlaces, of which n spread a place by √(n/2) places.
	markedBlur, nearBlur, beforeBlur = 1, 8, 3
	emSteps                          = 8
)

// places gives each class a prior at each place: a mixture of guesses, whose weights are fitted to each
// frame by expectation-maximization. So place counts only as far as the frame bears it out.
type places struct {
	*grid
	guesses  [guessCount][]float32 // [class][place]: probabilities
	evidence []float32             // [class][place]: likelihoods
	fits     [guessCount][placeCount]float32
	weights  [guessCount]float32
	costs    []float32 // [class][place]
	wide     []float32 // the costs, negated and stretched to [place row][class][x]
	left     []int32   // the place to the left of each column of cells
	shares   []float32 // and how near the column is to the next
	right    []int32
}

func newPlaces(g *grid, m *Model) *places {
	n := g.classes * placeCount
	p := &places{grid: g, evidence: make([]float32, n), costs: make([]float32, n), wide: make([]float32, placeHeight*g.classes*g.width)}
	for guess := range p.guesses {
		p.guesses[guess] = slices.Repeat([]float32{1 / float32(g.classes)}, n)
	}
	for place := range placeCount {
		sum := float32(0)
		for _, lesson := range m.lessons {
			sum += float32(lesson.places[place]) + 0.01
		}
		for class, lesson := range m.lessons {
			p.guesses[asMarked][class*placeCount+place] = (float32(lesson.places[place]) + 0.01) / sum
		}
	}
	copy(p.guesses[nearMarked], p.guesses[asMarked])
	blurPlaces(p.guesses[asMarked], markedBlur)
	blurPlaces(p.guesses[nearMarked], nearBlur)
	for x := range g.width {
		left, right, share := g.between(x, g.pyramid.levels[0].width, placeWidth)
		p.left, p.right, p.shares = append(p.left, int32(left)), append(p.right, int32(right)), append(p.shares, share)
	}
	return p
}

// cellAt returns the cell in the middle of a place.
func (g *grid) cellAt(place int) (x, y int) {
	return (2*(place%placeWidth) + 1) * g.width / (2 * placeWidth), (2*(place/placeWidth) + 1) * g.height / (2 * placeHeight)
}

// blurPlaces applies the binomial filter 1 2 1 in both directions, some times.
func blurPlaces(volume []float32, times int) {
	line := func(values []float32, n, step int) {
		before := values[0]
		for i := range n {
			own := values[i*step]
			values[i*step], before = 0.25*(before+values[min(i+1, n-1)*step])+0.5*own, own
		}
	}
	for ; len(volume) > 0; volume = volume[placeCount:] {
		for range times {
			for y := range placeHeight {
				line(volume[y*placeWidth:], placeWidth, 1)
			}
			for x := range placeWidth {
				line(volume[x:], placeHeight, placeWidth)
			}
		}
	}
}

// begin sets the costs as they stand before the frame is seen.
func (p *places) begin(fresh bool) {
	if fresh {
		fill(p.weights[:], 1.0/guessCount)
		copy(p.guesses[asBefore], p.guesses[asMarked])
	} else {
		before := p.guesses[asBefore]
		clear(before)
		for y := range 2 * placeHeight {
			labels := rowOf(p.grid, p.labels, (2*y+1)*p.height/(4*placeHeight))
			for x := range 2 * placeWidth {
				before[int(labels[(2*x+1)*p.width/(4*placeWidth)])*placeCount+y/2*placeWidth+x/2] += 0.25
			}
		}
		blurPlaces(before, beforeBlur)
	}
	p.mix()
}

// fit weighs the guesses by the costs that the frame gives the classes, as [row][class][x].
func (p *places) fit(volume []float32) {
	clear(p.fits[:])
	for place := range placeCount {
		x, y := p.cellAt(place)
		for class := range p.classes {
			likelihood := float32(math.Exp(-float64(classRow(p.grid, volume, y, class)[x])))
			for guess := range p.fits {
				p.fits[guess][place] += likelihood * p.guesses[guess][class*placeCount+place]
			}
		}
	}
	fill(p.weights[:], 1.0/guessCount)
	for range emSteps {
		var next [guessCount]float32
		for place := range placeCount {
			sum := float32(0)
			for guess, weight := range p.weights {
				sum += weight * p.fits[guess][place]
			}
			for guess, weight := range p.weights {
				next[guess] += weight * p.fits[guess][place] / sum * (1.0 / placeCount)
			}
		}
		p.weights = next
	}
	p.mix()
	for y := range placeHeight {
		for class := range p.classes {
			p.kernels.negatedBlend(0, p.width, classRow(p.grid, p.wide, y, class), p.costs[class*placeCount+y*placeWidth:][:placeWidth], p.left, p.right, p.shares)
		}
	}
}

func (p *places) mix() {
	for i := range p.costs {
		sum := leastAnywhere / float32(p.classes)
		for guess, weight := range p.weights {
			sum += weight * p.guesses[guess][i]
		}
		p.costs[i] = -math.Ln2 * log2(sum)
	}
}

// add adds the priors to a row of costs.
func (p *places) add(dst, costs []float32, y int) {
	above, below, share := p.between(y, p.pyramid.levels[0].height, placeHeight)
	p.kernels.addBlend(0, len(dst), dst, costs, rowsOf(p.grid, p.wide, above), rowsOf(p.grid, p.wide, below), share-1, -share)
}

//saddle:kernel float32
func addBlend(from, to int, dst, src, first, second []float32, firstShare, secondShare float32) {
	for x := from; x < to; x++ {
		dst[x] = src[x] + firstShare*first[x] + secondShare*second[x]
	}
}
