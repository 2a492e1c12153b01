package stereo

import (
	"errors"
	"fmt"
	"image"

	"github.com/saddle-vision/saddle/internal/kernel/plane"
	"github.com/saddle-vision/saddle/internal/kernel/team"
	"github.com/saddle-vision/saddle/internal/labeling"
	"github.com/saddle-vision/saddle/internal/system/stopwatch"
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

// Matcher measures disparity in pairs of one size. It is for one goroutine at a time.
type Matcher struct {
	options       Options
	preset        preset
	run           kernels
	team          *team.Team
	width, height int // in cells
	labels        int

	left, right *image.Gray
	filters     [2]rowFilter // of left and right
	sight       sight
	solver      *labeling.Solver
	workspace

	probe         team.Job
	before, after []stage // the solver
	watch         stopwatch.Watch
	result        Map
}

// New allocates all that pairs of the given size need. Close stops its threads.
func New(width, height int, options Options) (*Matcher, error) {
	options, err := options.resolve()
	if err == nil {
		err = options.checkSize(width, height)
	}
	if err != nil {
		return nil, err
	}
	m := &Matcher{
		options: options, preset: presets[options.Preset], run: kernels(options.SIMD), team: team.New(options.Threads),
		width: (width + cell - 1) / cell, height: (height + cell - 1) / cell, labels: max((options.Disparities+pool-1)/pool, 2),
		result: Map{Width: width, Height: height, Disparity: make([]float32, width*height), Confidence: make([]uint8, width*height)},
	}
	shape := labeling.Shape{Width: m.width, Height: m.height, Labels: m.labels, Window: window}
	if m.solver, err = labeling.New(shape, options.Settings, m.team); err != nil {
		m.team.Close()
		return nil, err
	}
	m.workspace = newWorkspace(m.width, m.height, m.labels, m.team.Size())
	m.plan()
	return m, m.SetMasks(nil, nil)
}

// nearest is the largest disparity that a plane may hold.
func (m *Matcher) nearest() int16 { return int16(unit * (m.options.Disparities - 1)) }

// Match measures a pair. It does not allocate, and the next call overwrites the map.
func (m *Matcher) Match(left, right *image.Gray) (*Map, error) {
	if err := errors.Join(m.checkImage("left image", left), m.checkImage("right image", right)); err != nil {
		return nil, err
	}
	m.left, m.right = left, right
	m.watch.Start()
	m.chooseFilters()
	m.watch.Lap("probe")
	m.runStages(m.before)
	stats, err := m.solver.Solve()
	if err != nil {
		return nil, err
	}
	m.watch.Lap("labeling")
	m.runStages(m.after)
	m.left, m.right = nil, nil
	stats.Energy, stats.LowerBound, stats.APrioriBound = stats.Energy/energyUnit, stats.LowerBound/energyUnit, stats.APrioriBound/energyUnit
	stats.Stages = m.watch.Stages
	m.result.Stats = stats
	return &m.result, nil
}

func (m *Matcher) checkImage(name string, img *image.Gray) error {
	if img == nil {
		return fmt.Errorf("the %s is missing", name)
	}
	if size := img.Rect.Size(); size.X != m.result.Width || size.Y != m.result.Height {
		return fmt.Errorf("the %s has %dx%d pixels, but the matcher was made for %dx%d", name, size.X, size.Y, m.result.Width, m.result.Height)
	}
	if img.Stride < m.result.Width || len(img.Pix) < (m.result.Height-1)*img.Stride+m.result.Width {
		return fmt.Errorf("the %s has %d bytes and a stride of %d, too few for its size", name, len(img.Pix), img.Stride)
	}
	return nil
}

// Iterations returns the number that the solver runs for each pair.
func (m *Matcher) Iterations() int { return m.solver.Iterations() }

// SetIterations changes the number for later pairs.
func (m *Matcher) SetIterations(n int) error { return m.solver.SetIterations(n) }

// IterationsFor returns the fewest iterations whose a priori bound is at most gap for each cell of
// 4×4 pixels, whatever the images show. A cell's cost lies between 0 and 1. The Realtime solver has
// no such bound.
func (m *Matcher) IterationsFor(gap float64) (int, error) {
	return m.solver.IterationsFor(gap * energyUnit)
}

// Reset does nothing, as no pair depends on an earlier one. It lets a program treat all tasks alike.
func (m *Matcher) Reset() {}

// Close stops the matcher's threads.
func (m *Matcher) Close() {
	m.solver.Close()
	m.team.Close()
}
