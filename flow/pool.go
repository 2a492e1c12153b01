package flow

import (
	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/internal/network"
	"github.com/saddle-vision/saddle/simd"
)

// A worker is the scratch space of one thread.
type worker struct {
	run        kernels
	candidates [mostCandidates]candidate
	windows    [mostCandidates]window
	slopes     struct{ x, y, errorX, errorY ring }
	lines      ring
	columnSums []uint8
	network    *network.Workspace
	// inputs are the network's, and support has the window's weights. Their rows have the network's stride.
	inputs, support []int16
}

// A stage does the items from..to-1, usually rows, of one motion. Stages are method expressions,
// which cost no allocation.
type stage func(m *motion, w *worker, from, to int)

// A pool shares out the items of a stage. With two motions and two threads each thread keeps one.
type pool struct {
	team    *team.Team
	workers []worker
	job     team.Job

	motions []*motion
	items   int
	stage   stage
}

func newPool(threads *team.Team, run kernels, width, ratedWidth, columnSums int) *pool {
	c := &pool{team: threads, workers: make([]worker, threads.Size())}
	c.job = c.work
	for i := range c.workers {
		w := &c.workers[i]
		rings := []*ring{&w.lines, &w.slopes.x, &w.slopes.y, &w.slopes.errorX, &w.slopes.errorY}
		for j := range w.windows {
			n := &w.windows[j]
			rings = append(rings, &n.differences, &n.scores, &n.mismatches)
		}
		store := grid{width, len(rings) * ringRows}.newPlane()
		for j := range len(rings) * ringRows {
			rings[j/ringRows][j%ringRows] = store.Line(j)
		}
		w.network = network.NewWorkspace(simd.Level(run), staggered(ratedWidth))
		w.inputs, w.support = w.network.Next(inputRows), make([]int16, supportLines*w.network.Stride)
		w.run, w.columnSums = run, make([]uint8, columnSums)
	}
	return c
}

// each runs a stage on so many items of each motion, and waits for it.
func (c *pool) each(motions []*motion, items int, do stage) {
	c.motions, c.items, c.stage = motions, items, do
	c.team.Split(len(motions)*items, c.job)
}

func (c *pool) work(worker, from, to int) {
	for i, m := range c.motions {
		if first, end := max(from-i*c.items, 0), min(to-i*c.items, c.items); first < end {
			c.stage(m, &c.workers[worker], first, end)
		}
	}
}
