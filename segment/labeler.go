package segment

import (
	"github.com/saddle-vision/saddle/internal/labeling"
	"github.com/saddle-vision/saddle/task"
)

// A labeler turns a grid's problem into its labels. Energies are in the problem's integers.
type labeler interface {
	solve() (task.Stats, error)
	SetIterations(n int) error
	IterationsFor(gapPerCell float64) (int, error)
	Close()
}

func newLabeler(g *grid, opts Options) (labeler, *labeling.Problem, error) {
	// Stillness carries a video's labels from frame to frame, and a cold solve keeps its bound.
	opts.WarmStart = false
	s, err := labeling.New(labeling.Shape{Width: g.width, Height: g.height, Labels: g.classes, Window: 1}, opts.Settings, g.team)
	if err != nil {
		return nil, nil, err
	}
	return potts{s, g}, &s.Problem, nil
}

type potts struct {
	*labeling.Solver
	grid *grid
}

func (p potts) solve() (task.Stats, error) {
	stats, err := p.Solve()
	for y := range p.Height {
		p.grid.kernels.narrow(0, p.Width, rowOf(p.grid, p.grid.labels, y), p.Chosen[y*p.Stride:])
	}
	return stats, err
}

//saddle:kernel int16
func narrow(from, to int, dst []uint8, src []int16) {
	for x := from; x < to; x++ {
		dst[x] = uint8(src[x])
	}
}
