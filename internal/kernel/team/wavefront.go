package team

// The rows in flight should fit a Raspberry Pi 4's second-level cache of 1 MB, which its four cores share.
const cacheBytes, coresToACache = 900_000, 4

// Wavefront runs stages over the rows of a grid, each a row behind the one before, so that a row
// passes through many while it is in the cache.
//
// A stage visits each row, and each edge once it has visited the rows on both sides. The next may
// visit a row once the edges on both sides are done. Every order that keeps to this gives the same
// result. So each worker takes a band of rows, less one at each end with each stage, and then
// one of the wedges that this leaves between the bands. The two half wedges at the ends make one.
type Wavefront struct {
	team         *Team
	height       int
	visitRow     func(worker, stage, y int)
	visitEdge    func(stage, y int) // between rows y and y+1
	bands        int
	deepest      int // the most stages in flight
	first, depth int // of the stages in flight
	band, wedge  Job
}

// NewWavefront binds the visits to a grid of the given height, whose stages touch rowBytes in a row.
func NewWavefront(pool *Team, height, rowBytes int, visitRow func(worker, stage, y int), visitEdge func(stage, y int)) *Wavefront {
	w := &Wavefront{team: pool, height: height, visitRow: visitRow, visitEdge: visitEdge, bands: max(1, min(pool.Size(), height/4))}
	w.deepest = max(cacheBytes/min(w.bands, coresToACache)/rowBytes-1, 2)
	if w.bands > 1 {
		w.deepest = min(w.deepest, height/w.bands/2)
	}
	w.band, w.wedge = w.sweepBands, w.fillWedges
	return w
}

// Run visits stages 0 to stages-1.
func (w *Wavefront) Run(stages int) {
	w.first = 0
	for passes := (stages + w.deepest - 1) / w.deepest; passes > 0; passes-- {
		w.depth = (stages - w.first) / passes
		w.team.Split(w.bands, w.band)
		if w.bands > 1 {
			w.team.Split(w.bands, w.wedge)
		}
		w.first += w.depth
	}
}

func (w *Wavefront) border(band int) int { return w.height * band / w.bands }

func (w *Wavefront) sweepBands(worker, from, to int) {
	for band := from; band < to; band++ {
		for front := w.border(band); front < w.border(band+1)+w.depth; front++ {
			for lag := range w.depth {
				top, bottom, y := w.border(band), w.border(band+1), front-lag
				if w.bands > 1 {
					top, bottom = top+lag, bottom-lag
				}
				if top <= y && y < bottom {
					w.visitRow(worker, w.first+lag, y)
					if y > top {
						w.visitEdge(w.first+lag, y-1)
					}
				}
			}
		}
	}
}

func (w *Wavefront) fillWedges(worker, from, to int) {
	for wedge := from; wedge < to; wedge++ {
		w.fillWedge(worker, w.border(wedge))
		if wedge == 0 {
			w.fillWedge(worker, w.height)
		}
	}
}

func (w *Wavefront) fillWedge(worker, middle int) {
	for lag := range w.depth {
		for y := max(middle-lag, 0); y <= min(middle+lag, w.height-1); y++ {
			if y < middle+lag {
				w.visitRow(worker, w.first+lag, y)
			}
			if y > 0 {
				w.visitEdge(w.first+lag, y-1)
			}
		}
	}
}
