// Package match holds the stages of stereo matching. Package stereo is its public face, and the
// command in ../fit makes its networks.
package match

//go:generate go run github.com/saddle-vision/saddle/internal/kernel/kernelgen

import (
	"image"

	"github.com/saddle-vision/saddle/internal/kernel/plane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/internal/labeling"
	"github.com/saddle-vision/saddle/internal/system/stopwatch"
	"github.com/saddle-vision/saddle/task"
)

// What fitting must know of the stages' units.
const (
	Cell = cell
	Unit = unit
)

const (
	cell   = 4 // pixels along a side of a cell
	pool   = 4 // disparities of a label
	window = 2 // a jump between labels costs no more than one of this many
	// Planes count disparity from the minimum, in steps of which unit make a pixel.
	unitBits = 5
	unit     = 1 << unitBits
	shade    = 4       // steps of a grey plane to a grey level
	whole    = 1 << 15 // the divisor of lane.MulQ15
	pad      = plane.Pad
)

// Options are complete and checked: the settings are resolved and name an iteration count.
type Options struct {
	task.Settings
	Size                      image.Point
	Disparities, MinDisparity int
	Dense                     bool
	LeastConfidence           uint8 // of a valid pixel
	Model                     *Model
	// Observe, if set, sees the inputs of every network. It is for fitting, on one thread.
	Observe func(Observation)
}

// Matcher measures disparity in pairs of one size.
type Matcher struct {
	Solver *labeling.Solver
	// Disparity and Confidence are the last pair's map.
	Disparity  []float32
	Confidence []uint8

	options       Options
	run           kernels
	team          *team.Team
	width, height int // in cells
	labels        int

	left, right *image.Gray
	filters     [2]rowFilter // of left and right
	noise       int16        // the mean least cost of a cell
	sight       sight
	workspace

	probe  team.Job
	before pass // the solver
	after  []pass
	watch  stopwatch.Watch
}

// New allocates all that a pair needs. Close stops its threads.
func New(options Options) (m *Matcher, err error) {
	size := options.Size
	m = &Matcher{
		Disparity: make([]float32, size.X*size.Y), Confidence: make([]uint8, size.X*size.Y),
		options: options, run: kernels(options.SIMD), team: team.New(options.Threads),
		width: (size.X + cell - 1) / cell, height: (size.Y + cell - 1) / cell, labels: max((options.Disparities+pool-1)/pool, 2),
	}
	shape := labeling.Shape{Width: m.width, Height: m.height, Labels: m.labels, Window: window, Unit: worstCost * costScale}
	if m.Solver, err = labeling.New(shape, options.Settings, m.team); err != nil {
		m.team.Close()
		return nil, err
	}
	m.allocate()
	m.plan()
	m.SetMasks(nil, nil)
	return m, nil
}

// Size returns that of the pairs.
func (m *Matcher) Size() image.Point { return m.options.Size }

// nearest is the largest disparity that a plane may hold.
func (m *Matcher) nearest() int16 { return int16(unit * (m.options.Disparities - 1)) }

// Match measures a pair of the matcher's size, without allocating.
func (m *Matcher) Match(left, right *image.Gray) (task.Stats, error) {
	m.left, m.right = left, right
	m.watch.Start()
	m.chooseFilters()
	m.watch.Lap("probe")
	m.runPasses(m.before)
	stats, err := m.Solver.Solve()
	if err != nil {
		return stats, err
	}
	m.watch.Lap("labeling")
	m.runPasses(m.after...)
	m.left, m.right = nil, nil
	stats.Stages = m.watch.Stages
	return stats, nil
}

// Close stops the matcher's threads.
func (m *Matcher) Close() {
	m.Solver.Close()
	m.team.Close()
}
