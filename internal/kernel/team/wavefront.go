package team

import "slices"

const (
	// The rows in flight get 7/8 of a worker's share of the last cache, and at most what suits a Raspberry Pi 4.
	mostCache, coresToACache = 1 << 20, 4
	mostInFlight             = 64 // stages; more would save next to nothing
)

// Wavefront runs the iterations of a solver as sweeps, with as many stages in each as fit the cache.
//
// A stage visits each row, and each edge once it has visited the rows on both sides. The next may
// visit a row once the edges on both sides are done.
type Wavefront struct {
	sweep     *Sweep
	visitRow  func(worker, stage, y int)
	visitEdge func(stage, y int) // between rows y and y+1
	reaches   []Reach            // of rows and edges in turn, for the most stages in flight
	first     int                // of the stages in flight
}

// NewWavefront binds the visits to a grid of the given height, whose stages touch rowBytes in a row.
func NewWavefront(pool *Team, height, rowBytes int, visitRow func(worker, stage, y int), visitEdge func(stage, y int)) *Wavefront {
	cache := min(pool.cache/min(bandsFor(pool, height), coresToACache), mostCache) / 8 * 7
	deepest := min(max(cache/rowBytes-1, 2), mostInFlight)
	w := &Wavefront{visitRow: visitRow, visitEdge: visitEdge, reaches: slices.Repeat([]Reach{{Above: 1}, {Below: 1}}, deepest)}
	w.sweep = NewSweep(pool, height, w.visit)
	return w
}

// Slots is Sweep.Slots for a whole Run.
func (w *Wavefront) Slots() []int { return w.sweep.Slots }

// Run visits stages 0 to stages-1.
func (w *Wavefront) Run(stages int) {
	deepest := len(w.reaches) / 2
	w.first = 0
	for passes := (stages + deepest - 1) / deepest; passes > 0; passes-- {
		depth := (stages - w.first) / passes
		w.sweep.run(w.reaches[:2*depth], depth == stages)
		w.first += depth
	}
}

func (w *Wavefront) visit(worker, step, y int) {
	if stage := w.first + step/2; step%2 == 0 {
		w.visitRow(worker, stage, y)
	} else if y < len(w.sweep.Slots)-1 {
		w.visitEdge(stage, y)
	}
}
