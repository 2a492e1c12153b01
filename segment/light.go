package segment

import "math"

const (
	// Colours outside this range, in levels, are drowned in noise or clipped, and say nothing about the light.
	darkest, brightest = 6, 250
	leastLit           = 32  // places within that range, below which the light is left as it was
	mostGain           = 2.1 // as a natural logarithm: three stops
	// gainPrice, in nats a place, is paid for each unit of a gain's size and of its change. It settles
	// ties. White balance varies a third as much as exposure does, and so counts balanceWeight times.
	gainPrice, balanceWeight = 0.1, 3
)

// gain is a correction of the light, as natural logarithms: the exposure, red against blue, and green against both.
type gain [3]float64

func (g gain) factors() rgb {
	return rgb{math.Exp(g[0] + g[1] - g[2]/2), math.Exp(g[0] + g[2]), math.Exp(g[0] - g[1] - g[2]/2)}
}

func gainOf(logs rgb) gain {
	exposure := (logs[0] + logs[1] + logs[2]) / 3
	return gain{exposure, (logs[0] - logs[2]) / 2, logs[1] - exposure}
}

func (g gain) plus(h gain, times float64) gain {
	return gain{g[0] + times*h[0], g[1] + times*h[1], g[2] + times*h[2]}
}

func (g gain) size() float64 { return math.Abs(g[0]) + balanceWeight*math.Hypot(g[1], g[2]) }

// light finds the gains of red, green and blue under which a frame is likeliest in a model's colours
// (a von Kries correction). The colours never change, so errors do not add up from frame to frame.
type light struct {
	kernels kernels
	colors  []mixture
	gain    gain
	mean    gain // of the last frame's colours
	usual   gain // of the marked frames' colours

	lit    int       // places whose colours are in use
	seen   []uint8   // [channel][lit place]
	priors []float32 // [class][lit place]
	costs  []float32
	best   gain // of the search, and its cost
	least  float64
}

func newLight(k kernels, m *Model) *light {
	l := &light{kernels: k, colors: m.colors, seen: make([]uint8, 3*placeCount), priors: make([]float32, len(m.colors)*placeCount), costs: make([]float32, placeCount)}
	var logs rgb
	var sum float64
	for _, lesson := range m.lessons {
		area := lesson.area()
		for _, c := range lesson.samples() {
			if isLit(c[0], c[1], c[2]) {
				weight := area / float64(len(lesson.marked)+len(lesson.grown))
				sum += weight
				for i := range logs {
					logs[i] += weight * logOf[c[i]]
				}
			}
		}
	}
	l.usual = gain{}.plus(gainOf(logs), 1/max(sum, 1e-9))
	return l
}

var logOf = func() (logs [256]float64) {
	for i := range logs {
		logs[i] = math.Log(float64(max(i, 1)))
	}
	return logs
}()

func isLit(r, g, b uint8) bool { return min(r, g, b) >= darkest && max(r, g, b) <= brightest }

// follow returns the gains for a frame. Priors has the cost of each class at each place.
//
// It starts from the best of four guesses: the last gain, none, and those that bring the mean colour
// back to the last frame's and to the marked frames'. A pattern search refines that in a fixed number of steps.
func (l *light) follow(g *grid, priors []float32, fresh bool) rgb {
	if fresh {
		l.gain, l.mean = gain{}, l.usual
	}
	mean := l.look(g, priors)
	if l.lit < leastLit {
		return l.gain.factors()
	}
	l.best, l.least = l.gain, l.cost(l.gain)
	l.try(gain{})
	l.try(l.gain.plus(l.mean, 1).plus(mean, -1))
	l.try(l.usual.plus(mean, -1))
	for _, step := range []float64{0.24, 0.12, 0.06, 0.03} {
		for _, direction := range []gain{{1, 0, 0}, {0, 0.25, 0}, {0, 0, 0.125}} {
			if !l.try(l.best.plus(direction, step)) {
				l.try(l.best.plus(direction, -step))
			}
		}
	}
	l.gain, l.mean = l.best, mean
	return l.gain.factors()
}

// look takes the colour at each place, and returns their mean.
func (l *light) look(g *grid, priors []float32) gain {
	var logs rgb
	l.lit = 0
	for place := range placeCount {
		x, y := g.cellAt(place)
		color := g.row(y)[x:]
		if !isLit(color[0], color[g.stride], color[2*g.stride]) {
			continue
		}
		for c := range 3 {
			l.seen[c*placeCount+l.lit] = color[c*g.stride]
			logs[c] += logOf[color[c*g.stride]]
		}
		for class := range l.colors {
			l.priors[class*placeCount+l.lit] = priors[class*placeCount+place]
		}
		l.lit++
	}
	return gain{}.plus(gainOf(logs), 1/float64(max(l.lit, 1)))
}

func (l *light) try(g gain) bool {
	if g.size() > mostGain {
		return false
	}
	cost := l.cost(g)
	if cost >= l.least {
		return false
	}
	l.best, l.least = g, cost
	return true
}

// cost is the mean negative log-likelihood of the frame's colours, plus the price of the gain.
func (l *light) cost(g gain) float64 {
	// A gain stretches the colours' space, and so thins their density by its determinant.
	stretch, f, costs := 3*g[0], g.factors(), l.costs[:l.lit]
	fill(costs, anyColorCost+float32(stretch))
	for class := range l.colors {
		m := &l.colors[class]
		l.kernels.lowerToMixture(0, (l.lit+15)&^15, l.costs, l.priors[class*placeCount:], l.seen, placeCount, m.terms[:], m.count, float32(f[0]), float32(f[1]), float32(f[2]))
	}
	return float64(total(costs))/float64(l.lit) - stretch + gainPrice*(g.size()+g.plus(l.gain, -1).size())
}

// lowerToMixture lowers each cost to that of the colour under the gains, plus its prior.
//
//saddle:kernel float32
func lowerToMixture(from, to int, costs, priors []float32, colors []uint8, stride int, terms []float32, components int, red, green, blue float32) {
	for x := from; x < to; x++ {
		r, g, b := red*float32(colors[x]), green*float32(colors[stride+x]), blue*float32(colors[2*stride+x])
		least := float32(unbounded)
		for i := range components {
			least = min(least, gaussianCost(r, g, b, terms, i*termCount))
		}
		costs[x] = min(costs[x], least+priors[x])
	}
}
