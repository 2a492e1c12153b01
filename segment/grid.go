package segment

import (
	"cmp"

	"github.com/saddle-vision/saddle/internal/team"
	"github.com/saddle-vision/saddle/task"
)

// Costs are negative log-likelihoods.
const (
	// colorCap is the most that one cell's colour can say against a class.
	colorCap = 4
	// forbidden outweighs every other cost of a cell together with its boundaries.
	forbidden = 40
	// colorBoundary is the price of one cell's side of boundary where the image has no edge.
	colorBoundary = 6
	// unbounded is a cost beyond that of any colour.
	unbounded = 1e30
)

// grid is the labeling problem on cells of one size. Its volumes are [row][class][x], and it counts
// classes from 0.
type grid struct {
	*workspace
	*planes    // the colours of the cells
	level      int
	classes    int
	edges      *edges
	costs      []float32
	labels     []uint8
	stats      task.Stats
	labeler    labeler
	smoothness float32
	stillness  *stillness // nil without WarmStart

	scratch        [][]float32 // one row of a volume for each worker
	outlier, share float32     // arguments of colorJob
	colorJob       team.Job
}

func newGrid(w *workspace, level int, opts Options) (*grid, error) {
	g := &grid{workspace: w, planes: w.pyramid.level(level), level: level, classes: len(w.colors), smoothness: float32(cmp.Or(opts.Smoothness, 1))}
	g.edges = newEdges(g)
	g.costs = make([]float32, g.classes*g.cells())
	g.labels = make([]uint8, g.cells())
	g.scratch = perWorker[float32](w, g.classes*g.width)
	g.colorJob = g.colorRows
	var err error
	g.labeler, err = newLabeler(g, opts)
	return g, err
}

func perWorker[T any](w *workspace, n int) [][]T {
	buffers := make([][]T, w.team.Size())
	for i := range buffers {
		buffers[i] = make([]T, n)
	}
	return buffers
}

func (g *grid) cells() int { return g.width * g.height }

// rowOf returns a row of a plane of the grid.
func rowOf[T any](g *grid, plane []T, y int) []T { return plane[y*g.width:][:g.width] }

// rowsOf returns a row of a volume, with all its classes.
func rowsOf[T any](g *grid, volume []T, y int) []T {
	return volume[y*g.classes*g.width:][:g.classes*g.width]
}

func (g *grid) measureEdges() {
	g.edges.measure()
	g.watch.Lap("edges")
}

func (g *grid) labelByColor() error {
	g.setColorCosts(unbounded, 1)
	return g.solve(colorBoundary)
}

// setColorCosts sets the costs to a share of how much worse each class explains a cell's colour than
// the best does. No class's own cost counts as more than outlier.
func (g *grid) setColorCosts(outlier, share float32) {
	g.outlier, g.share = outlier, share
	g.team.Split(g.height, g.colorJob)
}

func (g *grid) colorRows(worker, from, to int) {
	raw := g.scratch[worker]
	for y := from; y < to; y++ {
		for class := range g.colors {
			m := &g.colors[class]
			g.kernels.mixtureCost(0, g.width, rowOf(g, raw, class), g.row(y), g.stride, m.terms[:], m.count, g.outlier)
		}
		costs := rowsOf(g, g.costs, y)
		g.kernels.aboveLeast(0, g.width, costs, raw, g.width, g.classes, colorCap, g.share)
		for class := range g.colors {
			if g.colors[class].count == 0 && g.outlier == unbounded {
				fill(rowOf(g, costs, class), forbidden)
			}
		}
	}
}

// solve labels the cells by their costs and a price for each side of boundary.
func (g *grid) solve(boundary float32) (err error) {
	if g.stillness != nil {
		g.stillness.favorLabels()
	}
	g.watch.Lap("costs")
	g.stats, err = g.labeler.solve(boundary)
	g.watch.Lap("solve")
	return err
}

func fill[T any](dst []T, value T) {
	for i := range dst {
		dst[i] = value
	}
}

// aboveLeast sets dst to a share of the amount, up to most, by which src exceeds its least class.
//
//saddle:kernel float32
func aboveLeast(from, to int, dst, src []float32, width, classes int, most, share float32) {
	for x := from; x < to; x++ {
		least := src[x]
		for class := 1; class < classes; class++ {
			least = min(least, src[class*width+x])
		}
		for class := range classes {
			dst[class*width+x] = share * min(src[class*width+x]-least, most)
		}
	}
}
