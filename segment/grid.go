package segment

import (
	"math"
	"slices"

	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/task"
)

// Costs are negative log-likelihoods.
const (
	// colorCap is the most that one cell's colour can say against a class.
	colorCap = 4
	// colorBoundary is the price of one cell's side of boundary where the image has no edge.
	colorBoundary = 6
	// forbidden outweighs every other cost of a cell together with its boundaries.
	forbidden = 1e5
	// unbounded is a cost beyond that of any colour.
	unbounded = 1e30
)

const noClass = 255

// A costRow writes the costs of row y of a grid, as [class][x].
type costRow func(dst []float32, worker, y int)

// grid is the labeling problem on cells of one size. Its volumes are [row][class][x], and it counts
// classes from 0.
type grid struct {
	*workspace
	*planes              // the colours of the cells
	level                int
	classes              int
	edges                *edges
	labels, labelsAround []uint8
	stats                task.Stats
	stillness            *stillness // nil without WarmStart

	labeler labeler

	raw, posed [][]float32 // one row of a volume for each worker
	costs      costRow     // the argument of poseJob
	poseJob    team.Job
	byColor    costRow
}

// newGrid prices one side of a cell at boundary, before the options' smoothness.
func newGrid(w *workspace, level int, boundary float32, opts Options) (g *grid, err error) {
	g = &grid{workspace: w, planes: w.pyramid.level(level), level: level, classes: len(w.colors)}
	g.edges = newEdges(g)
	g.labels, g.labelsAround = g.newMargined(noClass)
	g.raw, g.posed = perWorker[float32](w, g.classes*g.width), perWorker[float32](w, g.classes*g.width)
	g.poseJob, g.byColor = g.poseRows, g.knownColorCosts
	g.labeler, err = newLabeler(g, boundary, opts)
	return g, err
}

func perWorker[T any](w *workspace, n int) [][]T {
	const cacheLine = 128 // elements, so that no two workers share one
	buffers := make([][]T, w.team.Size())
	for i := range buffers {
		buffers[i] = make([]T, n, n+cacheLine)
	}
	return buffers
}

func (g *grid) cells() int { return g.width * g.height }

// newMargined returns a plane, and the same with a margin from the cell above and left of the first, for
// kernels that read 3×3 cells. To those, the end of a row is next to the start of the next.
func (g *grid) newMargined(value uint8) (plane, around []uint8) {
	around = slices.Repeat([]uint8{value}, g.cells()+2*(g.width+1))
	return around[g.width+1:][:g.cells()], around
}

// between finds the two places of a coarser grid between which a cell's centre lies, along one axis.
func (g *grid) between(cell, pixels, places int) (before, after int, share float32) {
	at := math.Ldexp(float64(cell)+0.5, g.level)*float64(places)/float64(pixels) - 0.5
	at = min(max(at, 0), float64(places-1))
	return int(at), min(int(at)+1, places-1), float32(at - math.Floor(at))
}

// rowOf returns a row of a plane of the grid, or one class of a row of a volume.
func rowOf[T any](g *grid, plane []T, y int) []T { return plane[y*g.width:][:g.width] }

// rowsOf returns a row of a volume, with all its classes.
func rowsOf[T any](g *grid, volume []T, y int) []T {
	return volume[y*g.classes*g.width:][:g.classes*g.width]
}

// classRow returns one class of a row of a volume.
func classRow[T any](g *grid, volume []T, y, class int) []T {
	return rowOf(g, volume, y*g.classes+class)
}

// colorCosts writes how much worse each class explains a cell's colour than the best does, times
// share. No class's own cost counts as more than outlier.
func (g *grid) colorCosts(dst []float32, worker, y int, outlier, share float32) {
	raw := g.raw[worker]
	for class := range g.colors {
		m := &g.colors[class]
		g.kernels.mixtureCost(0, g.width, rowOf(g, raw, class), g.row(y), g.stride, m.terms[:], m.count, outlier)
	}
	g.kernels.aboveLeast(0, g.width, dst, raw, g.width, g.classes, colorCap, share)
}

// knownColorCosts goes by colour alone, and rules out the classes that have none.
func (g *grid) knownColorCosts(dst []float32, worker, y int) {
	g.colorCosts(dst, worker, y, unbounded, 1)
	for class := range g.colors {
		if g.colors[class].count == 0 {
			fill(rowOf(g, dst, class), forbidden)
		}
	}
}

// solve labels the cells by their costs and the contrast between them.
func (g *grid) solve(costs costRow) (err error) {
	g.costs = costs
	g.team.Split(g.height, g.poseJob)
	g.watch.Lap("costs")
	g.stats, err = g.labeler.solve()
	g.watch.Lap("solve")
	return err
}

func (g *grid) poseRows(worker, from, to int) {
	costs := g.posed[worker]
	for y := from; y < to; y++ {
		g.costs(costs, worker, y)
		if g.stillness != nil {
			g.stillness.favorLabels(costs, y)
		}
		g.labeler.pose(y, costs)
	}
}

func fill[T any](dst []T, value T) {
	for i := range dst {
		dst[i] = value
	}
}

// aboveLeast sets dst to a share of the amount, up to most, by which each cost exceeds its cell's least.
//
//saddle:kernel float32
func aboveLeast(from, to int, dst, costs []float32, width, classes int, most, share float32) {
	for x := from; x < to; x++ {
		least := costs[x]
		for class := 1; class < classes; class++ {
			least = min(least, costs[class*width+x])
		}
		for class := range classes {
			dst[class*width+x] = share * min(costs[class*width+x]-least, most)
		}
	}
}
