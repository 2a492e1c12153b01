package segment

import "github.com/saddle-vision/saddle/internal/kernel/team"

// learnedCap is the most that a network can say against a class, in nats. It outweighs the dearest
// place together with the boundary around a small thing that has an edge.
const learnedCap = 10

// learned is the source that labels by a model from marked frames: it corrects the light, runs the
// network on each cell, and adds the priors of the places.
type learned struct {
	*grid
	network  network
	features *features
	light    *light
	places   *places
	outliers *outliers
	volume   []float32 // the network's costs
	workers  []*activations

	networkJob team.Job
	byModel    costRow
}

func newLearned(g *grid, m *Model, o *outliers) *learned {
	l := &learned{
		grid: g, network: m.network, features: newFeatures(g), light: newLight(g.kernels, m), places: newPlaces(g, m), outliers: o,
		volume: make([]float32, g.classes*g.cells()),
	}
	for range g.team.Size() {
		l.workers = append(l.workers, newActivations(g.width))
	}
	l.networkJob, l.byModel = l.networkRows, l.modelCosts
	return l
}

func (l *learned) label(fresh bool) error {
	l.features.measure()
	l.places.begin(fresh)
	l.gains = l.light.follow(l.grid, l.places.costs, fresh)
	l.watch.Lap("light")
	l.team.Split(l.height, l.networkJob)
	l.watch.Lap("network")
	l.places.fit(l.volume)
	l.watch.Lap("places")
	return l.solve(l.byModel)
}

func (l *learned) networkRows(worker, from, to int) {
	a, raw := l.workers[worker], l.raw[worker]
	for y := from; y < to; y++ {
		l.features.describe(a.channels, y)
		l.network.costs(l.kernels, raw, a, l.gains)
		l.kernels.aboveLeast(0, l.width, rowsOf(l.grid, l.volume, y), raw, l.width, l.classes, learnedCap, 1)
	}
}

func (l *learned) modelCosts(dst []float32, worker, y int) {
	l.places.add(l.raw[worker], rowsOf(l.grid, l.volume, y), y)
	l.kernels.aboveLeast(0, l.width, dst, l.raw[worker], l.width, l.classes, learnedCap, 1)
	l.outliers.price(dst, worker, y, learnedCap)
}
