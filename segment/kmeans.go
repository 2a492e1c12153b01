package segment

import (
	"cmp"
	"math"
	"slices"
)

const (
	kMeansSamples = 4096
	kMeansSteps   = 6
	// leastSplit is the variance below which a class counts as one colour.
	leastSplit = 16
	// A centre follows its class all the way once one in followRate of its cells changes.
	followRate = 4
	// mixedContrast, on both sides of a cell, shows that it straddles an edge.
	mixedContrast = 2.5
)

// splitDirections are the channels and the diagonals of the colour cube, of length 1.
var splitDirections = func() []rgb {
	d := 1 / math.Sqrt(3)
	return []rgb{{d, d, d}, {d, d, -d}, {d, -d, d}, {-d, d, d}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
}()

// kMeans is the source that finds its classes by their colours alone. In a video each centre moves
// on from where it was, so a class keeps its number.
type kMeans struct {
	*grid
	refits   int
	sample   *sample
	weights  []uint8
	centres  []rgb // of the classes that have been seen
	variance float64
	terms    []float32
}

func newKMeans(g *grid, refits int) *kMeans {
	return &kMeans{grid: g, refits: refits, sample: newSample(g.kernels, kMeansSamples), weights: make([]uint8, g.cells()),
		centres: make([]rgb, 0, g.classes), terms: make([]float32, 0, g.classes*termCount)}
}

func (k *kMeans) label(fresh bool) error {
	k.drawSample()
	refits := 0
	if fresh || len(k.centres) == 1 { // blank frames have no numbers to keep
		refits, k.centres = k.refits*count(fresh), k.centres[:0]
		k.cluster()
		slices.SortStableFunc(k.centres, func(a, b rgb) int { return cmp.Compare(a.dot(axes[0]), b.dot(axes[0])) })
	} else {
		k.follow()
	}
	for round := 0; ; round++ {
		for class := range k.colors {
			k.colors[class].count = 0
		}
		for class, centre := range k.centres {
			k.colors[class].set(roundGaussian(centre, k.variance))
		}
		k.watch.Lap("fit")
		if err := k.solve(k.byColor); err != nil || round == refits {
			return err
		}
		k.groupByLabel()
		k.moveCentres()
	}
}

// drawSample leaves out the cells on an edge, whose colour is a blend that no surface has.
func (k *kMeans) drawSample() {
	fill(k.weights, 255)
	right, down := k.edges.right, k.edges.down
	for i := k.width; i < len(right); i++ {
		if right[i] > mixedContrast && right[i-1] > mixedContrast || down[i] > mixedContrast && down[i-k.width] > mixedContrast {
			k.weights[i] = 0
		}
	}
	k.sample.draw(k.grid, k.weights)
}

// cluster runs Lloyd's algorithm, and gives each class without cells half of the widest one.
func (k *kMeans) cluster() {
	if len(k.centres) == 0 {
		k.centres = append(k.centres, rgb{})
	}
	k.step()
	for class := range k.classes {
		if k.sample.moments[class].n > 0 {
			continue
		}
		if !k.sample.split(class, splitDirections, leastSplit) {
			break
		}
		k.centres = k.centres[:max(len(k.centres), class+1)]
		k.moveCentres()
		k.step()
	}
	for range kMeansSteps {
		k.step()
	}
}

// follow refits the centres to the next frame of a video. Each moves only as far as its class has
// changed, so that a still scene keeps them still. If they no longer fit, it clusters anew from them.
func (k *kMeans) follow() {
	var before [MaxClasses]rgb
	var changed [MaxClasses]float64
	copy(before[:], k.centres)
	k.groupByCentre()
	for i, cell := range k.sample.cells[:k.sample.size] {
		if k.stillness.still[cell] != 0 {
			k.sample.group[i] = k.labels[cell]
		} else {
			changed[k.sample.group[i]]++
		}
	}
	k.sample.sum()
	variance := k.variance
	k.moveCentres()
	if k.variance > 1.5*variance || k.stillness.cut || len(k.centres) < k.classes && slices.Max(changed[:]) > 0 {
		k.cluster()
		return
	}
	follow := func(old, now, cells, of float64) float64 { return old + (now-old)*min(followRate*cells/max(of, 1), 1) }
	k.variance = follow(variance, k.variance, slices.Max(changed[:]), float64(k.sample.size))
	for class := range k.centres {
		for c, now := range k.centres[class] {
			k.centres[class][c] = follow(before[class][c], now, changed[class], float64(k.sample.moments[class].n))
		}
	}
}

func (k *kMeans) step() {
	k.groupByCentre()
	k.moveCentres()
}

func (k *kMeans) groupByCentre() {
	k.terms = k.terms[:0]
	for _, centre := range k.centres {
		g := roundGaussian(centre, 1)
		terms := g.terms()
		k.terms = append(k.terms, terms[:]...)
	}
	k.sample.regroup(k.terms)
}

func (k *kMeans) groupByLabel() {
	for i, cell := range k.sample.cells[:k.sample.size] {
		k.sample.group[i] = k.labels[cell]
	}
	k.sample.sum()
}

// moveCentres takes each centre to the mean of its group. That of an empty group stays, in case its
// colour returns.
func (k *kMeans) moveCentres() {
	scatter := 0.0
	for class := range k.centres {
		if g := k.sample.moments[class].gaussian(); g.weight > 0 {
			k.centres[class] = g.mean
			scatter += g.weight * (g.covariance[0][0] + g.covariance[1][1] + g.covariance[2][2])
		}
	}
	k.variance = 4 + scatter/float64(3*k.sample.size)
}
