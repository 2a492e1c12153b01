package segment

import (
	"cmp"
	"math"
	"slices"
)

const (
	leastSamples, samplesPerClass = 2048, 128 // cells that the centres are fitted to
	kMeansSteps                   = 6         // of Lloyd's algorithm, fixed so that every frame takes the same time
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
	centres  []rgb // of the classes that have been seen
	variance float64
	terms    []float32
}

func newKMeans(g *grid, refits int) *kMeans {
	return &kMeans{grid: g, refits: refits, sample: newSample(g.kernels, max(leastSamples, samplesPerClass*g.classes)),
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

// drawSample spreads over the grid by the golden ratio. It leaves out the cells on an edge, whose colour
// is a blend that no surface has.
func (k *kMeans) drawSample() {
	right, down, s := k.edges.right, k.edges.down, k.sample
	s.size = 0
	for i := range s.capacity {
		x, y := int(uint64(uint32(i)*0x9e3779b9)*uint64(k.width)>>32), i*k.height/s.capacity
		at := y*k.width + x
		if y == 0 || min(right[at], right[at-1]) <= mixedContrast && min(down[at], down[at-k.width]) <= mixedContrast {
			s.take(k.grid, x, y)
		}
	}
	s.unite()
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
	if all := k.sample.moments[0].gaussian(); all.scatter() < leastSplit {
		return // a covered lens says nothing about the classes
	}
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
			scatter += g.weight * g.scatter()
		}
	}
	k.variance = 4 + scatter/float64(3*k.sample.size)
}
